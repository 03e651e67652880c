"""Warnings about columns that got no role, but could change the answer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fitrel.tables.advice import Remedy, tried
from fitrel.tables.names import quoted_list
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.table import Table


@dataclass(frozen=True)
class Doubt:
    """A column that `fits` could play `role`. `meaning` ends "If it ...": "counts the units"."""

    role: str
    fits: Callable[[Profile], bool]
    meaning: str


def warn_of_unused(
    table: Table, doubts: Iterable[Doubt], among: Iterable[str] | None = None
) -> None:
    """One warning for each doubt, with advice that works. Call it when the table has been read.

    A role whose column the user has named, or ruled out, is beyond doubt. Before all values
    have been read, `among` names the columns that will stay unused.
    """
    if table.is_trial:
        return
    columns = [profile(table, header) for header in (table.unused() if among is None else among)]
    for doubt in doubts:
        if table.was_named(doubt.role):
            continue
        suspects = [column.header for column in columns if column.texts and doubt.fits(column)]
        for remedy in tried(table, (Remedy({doubt.role: h}) for h in suspects), most=1):
            verb, subject = ("were", "one") if len(suspects) > 1 else ("was", "it")
            table.warn(
                f"{quoted_list(suspects, 5)} {verb} not used. If {subject} {doubt.meaning}, give "
                f"{remedy}."
            )
            columns = [column for column in columns if column.header not in suspects]
