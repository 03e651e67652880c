"""Advice on how to read a table, which is tried before it is given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.options.common import Headers, columns_advice
from fitrel.tables.columns import MOST_TRIED
from fitrel.tables.table import Table

_MOST_OFFERED = 4


@dataclass(frozen=True)
class Remedy:
    """Options to add, and when they are right: "if it holds the failures of each period"."""

    columns: Mapping[str, Headers] = field(default_factory=dict)
    meaning: str = ""
    where: str | None = None

    def __str__(self) -> str:
        parts = [columns_advice(self.columns)] if self.columns else []
        parts += [ReadOptions.where.set_to(self.where)] if self.where else []
        return " ".join(filter(None, [*parts, self.meaning]))

    def added_to(self, options: ReadOptions) -> ReadOptions:
        where = (*options.where, *filter(None, [self.where]))
        return options.changed(columns={**options.columns, **self.columns}, where=where)


def tried(table: Table, remedies: Iterable[Remedy], most: int = _MOST_OFFERED) -> list[Remedy]:
    """The first few remedies that lead on."""
    working = (
        remedy
        for remedy in islice(remedies, MOST_TRIED)
        if table.leads_on(remedy.added_to(table.options))
    )
    return list(islice(working, most))


def refusal(
    table: Table, problem: str, remedies: Iterable[Remedy] = (), otherwise: str = ""
) -> InputError:
    """The `problem`, a sentence, with the remedies that work. `otherwise` says what to export."""
    working = tried(table, remedies)
    if not working:
        return InputError(f"{problem} {otherwise}".strip(), option=ReadOptions.columns)
    option = ReadOptions.columns if working[0].columns else ReadOptions.where
    return InputError(f"{problem} Give {'; or '.join(map(str, working))}.", option=option)


def missing_column(table: Table, roles: Mapping[str, str], what: str, otherwise: str) -> InputError:
    """No column plays any of the `roles`, which map to when each is right. Numbers are tried."""
    numbers = [h.removeprefix("column ") for h in table.spare("number")]
    remedies = (Remedy({role: h}, meaning) for h in numbers for role, meaning in roles.items())
    problem = f"{table.source} has no column for {what}. {table.column_list()}"
    return refusal(table, problem, remedies, otherwise)
