"""A ticket, and the file of them."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from fitrel.text import printable

COLUMNS = (
    *("key", "type", "created", "closed", "state", "resolution"),
    *("severity", "version", "component", "fetched"),
)
# A spreadsheet runs a cell that starts so. In many countries it starts a cell at each semicolon.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')


@dataclass(kw_only=True, slots=True)
class Ticket:
    """`closed` is set exactly when the tracker counts the ticket as closed.

    `priority` and `target`, the version planned for the fix, stand in for the `severity` and the
    `version` in projects that do not use those.
    """

    key: str
    type: str
    created: datetime
    closed: datetime | None = None
    closed_is_last_change: bool = False
    state: str
    resolution: str = ""
    severity: str = ""
    priority: str = ""
    version: str = ""
    target: str = ""
    component: str = ""

    def close(self, when: str | None, last_change: str | None) -> None:
        """Imports and some workflows close a ticket without a date."""
        self.closed, self.closed_is_last_change = moment(when or last_change), not when


def moment(text: Any) -> datetime:
    """A time in ISO 8601, as every tracker writes it. One without a zone is in UTC."""
    parsed = datetime.fromisoformat(text)
    return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def name_of(value: Any) -> str:
    """The text of a field, which may be missing, an object with a name, or a list of either."""
    if isinstance(value, list):
        return ", ".join(filter(None, map(name_of, value)))
    if isinstance(value, dict):
        return name_of(value.get("name") or value.get("title") or value.get("value"))
    text = "" if value is None else str(value).strip()
    return text if text.strip("-") else ""


def to_csv(tickets: Sequence[Ticket], fetched: datetime, hide: Callable[[str], str]) -> bytes:
    """`hide` takes secrets out of a text."""

    def cell(value: str | datetime | None) -> str:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%dT%H:%M:%SZ}"
        return _FORMULA.sub(r"\1'", printable(hide(value))) if value else ""

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for ticket in sorted(tickets, key=lambda ticket: ticket.created):
        writer.writerow(map(cell, (*(getattr(ticket, name) for name in COLUMNS[:-1]), fetched)))
    return text.getvalue().encode()
