"""The account of what was read, which travels from a table through the data to the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

Detail = str | int | float | bool | None


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where data came from, and what became of every row.

    `dropped` counts the rows left out by reason, and `columns` maps each role to its header.
    `unused` lists the headers that got no role.
    `details` become further keys of the JSON's `input`. `notes` say in sentences how the file was
    read; `warnings` are those among them that may change the answer, and every output shows them.
    `paths` are the files that an output must never overwrite.
    """

    source: str = "data"
    rows_used: int = 0
    dropped: Mapping[str, int] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    details: Mapping[str, Detail] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()

    @property
    def rows_read(self) -> int:
        return self.rows_used + sum(self.dropped.values())

    def with_details(self, **details: Detail) -> Self:
        return replace(self, details={**self.details, **details})

    def with_notes(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def with_warnings(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def without_rows(self, rows: int, reason: str) -> Self:
        """The account after `rows` of the used rows are left out."""
        if not rows:
            return self
        dropped = {**self.dropped, reason: self.dropped.get(reason, 0) + int(rows)}
        return replace(self, rows_used=self.rows_used - int(rows), dropped=dropped)
