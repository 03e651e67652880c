"""Which kind of record a table is, decided on all the evidence of its headers and values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.table import Table

K = TypeVar("K")

# A weak sign decides nothing alone. What the user has named outweighs whatever else is found.
WEAK, FAIR, STRONG, NAMED = 1, 2, 4, 100


@dataclass(frozen=True)
class Candidate(Generic[K]):
    """One way to read a table.

    name: for the user, such as "a list of bugs".
    signs: the weight of each thing that was looked for: 0 if it is absent, and below 0 if it
        speaks against. `{"a title": FAIR * has_title}`
    remedy: what the user gives to choose this reading, if anything can.
    """

    kind: K
    name: str
    signs: Mapping[str, float]
    remedy: Remedy | None = None

    @property
    def score(self) -> float:
        return sum(self.signs.values())

    def __str__(self) -> str:
        found = [sign for sign, weight in self.signs.items() if weight > 0]
        return f"{self.name} (it has {', '.join(found)})"


def decide(table: Table, candidates: Iterable[Candidate[K]]) -> Candidate[K] | None:
    """The clear winner, or None if nothing has fair evidence. A tie is put to the user."""
    ranked = sorted((c for c in candidates if c.score >= FAIR), key=lambda c: -c.score)
    close = [candidate for candidate in ranked if ranked[0].score - candidate.score < WEAK]
    if len(close) <= 1:
        return next(iter(close), None)
    raise refusal(
        table,
        f"{table.source} could be {' or '.join(map(str, close))}.",
        [candidate.remedy for candidate in close if candidate.remedy],
        "Remove the columns that do not belong to the record.",
    )
