"""Two columns that are the ends of an interval, whatever they are called."""

import numpy as np

from fitrel.life.reading.columns import ROLES
from fitrel.tables.advice import Remedy
from fitrel.tables.evidence import FAIR, STRONG, Candidate, decide
from fitrel.tables.measures import header_unit
from fitrel.tables.names import key_of, quoted, words_of
from fitrel.tables.reader import Table
from fitrel.tables.roles import bound_pairs

_TIME = next(role for role in ROLES if role.name == "time")


def find_bounds(table: Table) -> tuple[str, str] | None:
    """A pair such as "Hours Lower" and "Hours Upper", "L" and "U", or "HoursL" and "HoursU"."""
    # An upper end that is mostly "Inf" looks like text.
    free = [*(x for x in table.spare() if table.kind(x) != "date"), *table.headers_of("time")]
    by_key = {key_of(header): header for header in free}
    run_together = [
        (header, by_key[f"{key[:-1]}u"])
        for key, header in by_key.items()
        if key.endswith("l") and f"{key[:-1]}u" in by_key
    ]
    ordered = (pair for pair in [*bound_pairs(free), *run_together] if _are_ordered(table, *pair))
    return max(ordered, key=lambda pair: _names_a_clock(pair[0]), default=None)


def _are_ordered(table: Table, lower: str, upper: str) -> bool:
    low, high = (table.numbers_or_nan(header) for header in (lower, upper))
    return bool(np.sum(low < high) > np.sum(low > high))


def stem(lower: str) -> str:
    """The "Hours" of "HoursL"."""
    return lower[:-1] if lower.endswith(("l", "L")) else lower


def _names_a_clock(header: str) -> bool:
    return any(header_unit(text) or _TIME.rank(text) is not None for text in (header, stem(header)))


def settle_bounds(table: Table) -> None:
    """Give the pair the roles left and right, unless another column is clearly the age."""
    if any(map(table.was_named, ("time", "left", "right"))) or table.has("right"):
        return
    if not (pair := find_bounds(table)):
        return
    ends = dict(zip(("left", "right"), pair, strict=True))
    time = next((header for header in table.headers_of("time") if header not in pair), None)
    is_bare = len(words_of(pair[0])) == 1 and len(pair[0]) <= 5
    signs = {
        f"the ends {quoted(pair[0])} and {quoted(pair[1])}": FAIR * (is_bare or not time),
        "a unit of time in their headers": STRONG * _names_a_clock(pair[0]),
    }
    candidates = [Candidate("intervals", "inspections", signs, Remedy(ends, "for inspections"))]
    if time:
        ages = Remedy({"time": time}, "if that is the age at failure")
        candidates.append(Candidate("times", "ages", {quoted(time): FAIR}, ages))
    if (winner := decide(table, candidates)) and winner.kind == "intervals":
        table.assign("time", None)
        for role, header in ends.items():
            table.assign(role, header)
