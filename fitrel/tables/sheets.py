"""Which sheets of a workbook hold the records."""

from collections.abc import Callable, Collection, Sequence

from fitrel.errors import InputError, choose
from fitrel.options import ReadOptions
from fitrel.tables.grids import Grid
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.roles import CellKind, Role, assign_roles, column_kind

ALL_ALIKE = "*"
_CLEAR_LEAD = 1.5  # times the merit of the next best sheet
_ALIKE = 0.75  # the share of their headers that the parts of one log have in common


def named_sheets(asked: Sequence[str] | None, names: Collection[str]) -> list[str]:
    """The sheets that the user means, by name or by position; none if fitrel is to choose."""
    by_position = {str(at): name for at, name in enumerate(names, 1) if str(at) not in names}
    if not asked or ALL_ALIKE in asked:
        return []
    chosen = (choose(by_position.get(n, n), names, option=ReadOptions.sheet) for n in asked)
    return list(dict.fromkeys(chosen))


def choose_sheets(
    source: str, grids: list[Grid], asked: Sequence[str] | None, merit: Callable[[Grid], float]
) -> list[Grid]:
    """The named sheets, all that are alike, or the one that clearly has the most `merit`.

    A merit below 0 marks records that lack something. If no sheet is better, the lowest is chosen,
    so that its reader says what it lacks.
    """
    filled = [grid for grid in grids if grid.head]
    if len(filled) <= 1:
        return filled or grids[:1]
    if asked and ALL_ALIKE not in asked:
        return _joined(filled)
    merits = {grid.name: merit(grid) for grid in filled}
    ranked = sorted((g for g in filled if merits[g.name] > 0), key=lambda g: -merits[g.name])
    if not ranked and min(merits.values()) < 0:
        return [min(filled, key=lambda grid: (merits[grid.name], -_size(grid)))]
    if not ranked:
        raise InputError(
            f"{source}: no sheet has the columns needed: {_names(filled)}. To see what one of them "
            f"lacks, choose it, as in {ReadOptions.sheet.set_to(max(filled, key=_size).sheet)}.",
            option=ReadOptions.sheet,
        )
    close = [g for g in ranked if merits[g.name] * _CLEAR_LEAD > merits[ranked[0].name]]
    keys = {grid: _layout(grid) for grid in filled}
    alike = ([g for g in filled if _are_alike(keys[g], keys[best])] for best in close)
    parts = max(alike, key=_total_size)
    if not asked and (len(close) > 1 or any(g in ranked for g in parts if g is not close[0])):
        raise _several(source, [g for g in ranked if g in close or g in parts], parts)
    chosen = _joined(parts) if asked else close
    if others := [grid for grid in filled if grid not in chosen]:
        chosen[0].notes.append(
            f"The records are in {_names(chosen)}; {_names(others)} "
            f"{'were' if len(others) > 1 else 'was'} passed over. {ReadOptions.sheet} chooses."
        )
    if rivals := [g for g in others if abs(merits[g.name]) > merits[ranked[0].name] / 2]:
        chosen[0].warnings.append(
            f"Other sheets seem to hold records too, and were left out: {_names(rivals)}."
        )
    return chosen


def _several(source: str, grids: list[Grid], parts: list[Grid]) -> InputError:
    advice = f"Choose one, as in {ReadOptions.sheet.set_to(grids[0].sheet)}"
    if len(parts) > 1:
        advice += (
            f", or join those with the same columns ({_names(parts)}) with "
            f"{ReadOptions.sheet.set_to(ALL_ALIKE)}"
        )
    return InputError(
        f"{source}: several sheets hold usable data: {_names(grids)}. {advice}.",
        option=ReadOptions.sheet,
    )


def _joined(grids: list[Grid]) -> list[Grid]:
    for grid in grids[1:]:
        if not _keys(grid) & _keys(grids[0]):
            raise InputError(
                f"{grid.name} has no column in common with {quoted(grids[0].sheet)}, so they "
                f"cannot be joined. Give only {ReadOptions.sheet.set_to(grids[0].sheet)}.",
                option=ReadOptions.sheet,
            )
    if len(grids) > 1:
        grids[0].notes.append(f"The sheets {_names(grids)} were joined.")
    return grids


def match_date_headers(grids: Sequence[Grid], roles: Sequence[Role]) -> None:
    """Where the parts of one log call a date differently, the first part's name holds for all."""
    known: dict[str, str] = {}
    headers = [set(map(key_of, grid.headers)) for grid in grids]
    for grid, own in zip(grids, headers, strict=True):
        for header, role in _date_headers(grid, roles).items():
            name = known.setdefault(role, header)
            pair = {key_of(name), key_of(header)}
            # Two names that stand side by side anywhere mean different things.
            if key_of(name) not in own and not any(pair <= keys for keys in headers):
                grid.headers[grid.headers.index(header)] = name
                grid.warnings.append(f"{quoted(header)} was joined with {quoted(name)}.")


def _date_headers(grid: Grid, roles: Sequence[Role]) -> dict[str, str]:
    """The role of each column of dates that is the only one for its role."""
    kinds = _kinds(grid)
    assigned = assign_roles(roles, kinds, {}, grid.name)
    dated = {role.name: assigned.get(role.name, []) for role in roles if role.kind == "date"}
    return {own[0]: role for role, own in dated.items() if [kinds[h] for h in own] == ["date"]}


def _kinds(grid: Grid) -> dict[str, CellKind]:
    return {h: column_kind(row[at] for row in grid.head) for at, h in enumerate(grid.headers)}


def _layout(grid: Grid) -> tuple[set[str], set[str]]:
    """The headers, and the same with the columns of dates numbered in place of their names."""
    dates = [key_of(header) for header, kind in _kinds(grid).items() if kind == "date"]
    return _keys(grid), _keys(grid) - set(dates) | {f"date {n}" for n in range(len(dates))}


def _keys(grid: Grid) -> set[str]:
    named = [header for at, header in enumerate(grid.headers, 1) if header != f"column {at}"]
    return {key_of(header) for header in named or grid.headers}


def _are_alike(one: Sequence[set[str]], other: Sequence[set[str]]) -> bool:
    """A column with two names counts once, where enough others agree."""
    return any(
        len(a & b) >= _ALIKE * len(a | b) or len(a & b) > _ALIKE * max(len(a), len(b))
        for a, b in zip(one, other, strict=True)
    )


def _size(grid: Grid) -> int:
    return len(grid.head)


def _total_size(grids: list[Grid]) -> int:
    return sum(map(_size, grids))


def _names(grids: Sequence[Grid]) -> str:
    return quoted_list([grid.sheet for grid in grids], 30)
