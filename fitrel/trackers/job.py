"""What the module of a tracker is given to work with."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import parse_qs, quote

from fitrel.errors import bad_value
from fitrel.options.declaration import Progress
from fitrel.trackers.connection import Connection
from fitrel.trackers.options import Options

# Says whether a word means "bug", "not_bug", "duplicate" or "rejected", and else gives None.
Meaning = Callable[[str], str | None]
_QUOTED_OR_ORDER = re.compile(
    r""""(?:\\.|[^"\\])*"|'[^']*'|(?P<order>\border\s+by\b.*)""", re.IGNORECASE | re.DOTALL
)


@dataclass(frozen=True)
class Job:
    connection: Connection
    project: str
    query: str
    meaning: Meaning
    progress: Progress
    tell: Callable[[str], None]

    @property
    def token(self) -> str:
        return self.connection.login.token

    def project_path(self, *, slashes: bool) -> str:
        """The project as part of an address."""
        return quote(self.project, safe="/" * slashes)

    def query_parameters(self) -> dict[str, list[str]]:
        """A filter that is written like the end of an address."""
        try:
            return parse_qs(self.query.lstrip("?"), keep_blank_values=True, strict_parsing=True)
        except ValueError:
            problem = "must be NAME=VALUE, or several of those joined by &"
            raise bad_value(self.query, Options.query, problem) from None

    def query_condition(self) -> str:
        """A filter in JQL or WIQL, to append to another. Paging needs an order of its own."""
        condition = _QUOTED_OR_ORDER.sub(lambda at: "" if at["order"] else at[0], self.query)
        return f" AND ({condition.strip()})" if condition.strip() else ""
