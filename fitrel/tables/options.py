"""What a user can say about how a table is to be read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from fitrel.errors import InputError

# Called with what is being done, the work done so far and the work in all.
Progress = Callable[[str, float, float], None]


def no_progress(task: str, done: float, total: float) -> None:
    """The library never prints, so by default progress goes nowhere."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`columns` maps roles to headers, and `where` holds filters such as `Type=Bug,Defect`."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Sequence[str] = ()
    by: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    progress: Progress = no_progress

    @classmethod
    def from_keywords(
        cls,
        *,
        columns: Mapping[str, str] | None = None,
        where: str | Sequence[str] = (),
        **settings: Any,
    ) -> Self:
        """From the keywords of a subject's `load`, where one filter may stand for a list."""
        filters = (where,) if isinstance(where, str) else tuple(where)
        return cls(columns=dict(columns or {}), where=filters, **settings)


def parse_columns(pairs: Sequence[str]) -> dict[str, str]:
    """Roles and headers from `ROLE=NAME` pairs. An empty name leaves the role without a column."""
    columns = {}
    for pair in pairs:
        role, equals, name = pair.partition("=")
        if not equals or not role.strip():
            raise InputError(
                f"--column '{pair}' must be ROLE=NAME, such as date=Created.", option="--column"
            )
        columns[role.strip().casefold()] = name.strip()
    return columns
