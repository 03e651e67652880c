"""Test cycles that stand side by side, each with a result for every test case."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fitrel.growth.reading.columns import HEADERS, ROLES
from fitrel.growth.reading.signs import holds_verdicts
from fitrel.tables.cells import Cells
from fitrel.tables.grids import Grid
from fitrel.tables.names import key_of, quoted_list, words_of
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table, build_table
from fitrel.tables.roles import assign_roles

_MOST_CYCLES = 50


def stack_cycles(table: Table) -> Table:
    """The log with one cycle below the other, or the table itself if it has just one."""
    if table.was_named("result") or not table.has("result"):
        return table
    results = _results(table)
    if not 1 < len(results) <= _MOST_CYCLES:
        return table
    families = _families(table, results)
    kinds = {name: table.kind(headers[0]) for name, headers in families.items()}
    roles = assign_roles(ROLES, kinds, {}, table.source)
    columns: dict[str, str] = {
        r: families[roles[r][0]][0] for r in ("signature", "error", "date") if r in roles
    }
    # One date for all cycles would shuffle them.
    dates = [headers[0] for name, headers in families.items() if kinds[name] == "date"]
    columns = {"date": next(iter(dates), ""), **columns, "result": results[0]}
    grids = [
        _one_cycle(grid, {own: headers[0] if at == cycle else None
                          for headers in families.values() for at, own in enumerate(headers)})
        for cycle in range(len(results))
        for grid in table.store.grids
    ]  # fmt: skip
    options = table.options.changed(columns={**columns, **table.options.columns})
    stacked = build_table(grids, ROLES, options, table.source, table.provenance().paths)
    is_numbered = all(re.search(r"\d", header) for header in results[1:])
    (stacked.note if is_numbered else stacked.warn)(
        f"{quoted_list(results)} were read as test cycles, one after the other, so each test case "
        "has a row for each."
    )
    return stacked


def _results(table: Table) -> list[str]:
    """The columns of results that are named alike, such as "Cycle 1" and "Cycle 2", in order."""
    chosen = table.header("result")
    own = set(words_of(chosen))
    found = [
        header
        for header in table.headers
        if header == chosen
        or (holds_verdicts(profile(table, header)) and not HEADERS["overall"].occur_in(header))
        if own & set(words_of(header)) or (_digits(header) and _digits(chosen))
    ]
    if len(found) > 2 and HEADERS["overall"].occur_in(chosen):
        found.remove(chosen)
    elif HEADERS["overall"].occur_in(chosen):
        return []
    return sorted(found, key=_digits)


def _digits(header: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", header)]


def _families(table: Table, results: Sequence[str]) -> dict[str, list[str]]:
    """The columns that every cycle has, under their name without the cycle's."""
    shared = set.intersection(*(set(words_of(header)) for header in results))
    tags = [set(words_of(header)) - shared for header in results]
    by_cycle = [
        {
            " ".join(word for word in words_of(header) if word not in tag): header
            for header in table.headers
            if tag <= set(words_of(header)) and header not in results
        }
        for tag in tags
    ]
    names = [name for name in by_cycle[0] if all(name in own for own in by_cycle)]
    group = shared.intersection(*(name.split() for name in names))
    families = {
        " ".join(word for word in name.split() if word not in group): [
            own[name] for own in by_cycle
        ]
        for name in names
    }
    return {**families, "": list(results)}


def _one_cycle(grid: Grid, renamed: Mapping[str, str | None]) -> Grid:
    """The grid with these columns renamed, or left out where the new name is None."""
    by_key = {key_of(header): name for header, name in renamed.items()}
    names = {at: by_key.get(key_of(header), header) for at, header in enumerate(grid.headers)}
    kept = [at for at, name in names.items() if name is not None]

    def fetch(positions: Sequence[int]) -> list[Cells]:
        return grid.fetch([kept[at] for at in positions])

    return replace(
        grid,
        headers=[str(names[at]) for at in kept],
        head=[[row[at] for at in kept] for row in grid.head],
        fetch=fetch,
        shared={kept.index(at): rows for at, rows in grid.shared.items() if at in kept},
    )
