"""What a table of claims is: amounts, a triangle of counts, or only dates."""

from enum import Enum, auto

import numpy as np

from fitrel.claims.reading.amounts import may_be_money
from fitrel.claims.reading.columns import says
from fitrel.claims.reading.dates import choose_dates
from fitrel.claims.reading.triangles import delay_columns
from fitrel.tables.advice import Remedy
from fitrel.tables.evidence import FAIR, NAMED, STRONG, WEAK, Candidate, decide
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table

# Lines of business may share a triangle's cells, but single claims crowd them far more.
_MOST_ROWS_A_CELL = 12


class Kind(Enum):
    AMOUNTS = auto()
    WIDE = auto()
    LONG = auto()
    DATES = auto()


def is_counted(table: Table) -> bool:
    """Whether a sheet may count claims by their delay."""
    has_origin = table.has("origin") or table.has("date")
    return (has_origin and (table.has("delay") or table.has("reported"))) or bool(
        delay_columns(table)
    )


def find_kind(table: Table) -> Kind:
    """The roles that belong to other kinds are freed."""
    if _counts_by_report(table):
        table.assign("delay", table.header("reported"))
    sizes = ("amount", "band", "left", "right")
    has_sizes = any(map(table.has, sizes))
    amounts = {
        "amounts": (FAIR + WEAK) * has_sizes,
        "a named amount": NAMED * any(table.was_named(r) and table.has(r) for r in sizes),
    }
    cells = {
        "a row for each period and delay": STRONG * _has_cells(table, "delay"),
        "a named delay": NAMED * (table.was_named("delay") and table.has("delay")),
    }
    found = decide(
        table,
        [
            Candidate(Kind.AMOUNTS, "a list of claims", amounts, _naming(table, "amount")),
            Candidate(Kind.LONG, "a triangle", cells, _naming(table, "count")),
            Candidate(Kind.WIDE, "a triangle", {"delays": 2 * STRONG * bool(delay_columns(table))}),
        ],
    )
    if found and found.kind is not Kind.AMOUNTS:
        return found.kind
    choose_dates(table)
    for role in ("origin", "delay"):
        table.assign(role, None)
    numbers = [profile(table, header) for header in table.spare("number")]
    may_be_amounts = any(
        may_be_money(each) and not (each.is_identifier or each.is_numbering or each.is_flag)
        for each in numbers
    )
    if found or not (table.has("date") and table.has("reported")):
        return Kind.AMOUNTS
    return Kind.AMOUNTS if may_be_amounts and not table.was_named("amount") else Kind.DATES


def _naming(table: Table, role: str) -> Remedy | None:
    return Remedy({role: table.headers_of(role)[0]}) if table.has(role) else None


def _counts_by_report(table: Table) -> bool:
    """Under "Claims" beside the years of loss and of report stands their number, once for each."""
    headers = table.headers_of("amount")
    is_vague = len(headers) == 1 and says(headers[0], "claims", only=True)
    return is_vague and not table.was_named("amount") and _has_cells(table, "reported")


def _has_cells(table: Table, delay: str) -> bool:
    """Whether the pairs of period and delay form a grid, with as many rows in most cells."""
    origins = table.headers_of("origin") or table.headers_of("date")
    delays = table.headers_of(delay)
    has_values = table.spare("number") or any(map(table.has, ("count", "amount", "reported")))
    if len(origins) != 1 or len(delays) != 1 or not has_values:
        return False
    first, second = (
        table.store.cells(h).categories(table.positions())[0] for h in origins + delays
    )
    _, rows = np.unique(first.astype(np.int64) * (second.max() + 1) + second, return_counts=True)
    usual = np.bincount(rows).argmax()
    repeats = 1.5 * max(np.unique(first).size, np.unique(second).size) <= rows.size
    if not table.has("amount"):
        return bool(repeats or table.has("count"))
    is_dense = 4 * rows.size > np.unique(first).size * np.unique(second).size
    return bool(
        repeats and is_dense and usual <= _MOST_ROWS_A_CELL and np.mean(rows == usual) > 0.9
    )
