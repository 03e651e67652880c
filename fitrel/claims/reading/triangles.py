"""Counts by period of loss and delay: a triangle as it stands in a sheet, or a row to a cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitrel.claims.counted import Triangle
from fitrel.claims.forecasting.late import ChainLadder
from fitrel.claims.options import Options
from fitrel.claims.reading.columns import WORDS, says
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.measures import header_unit
from fitrel.tables.names import quoted, words_of
from fitrel.tables.periods import label_numbers, names_date, period_starts
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table
from fitrel.tables.roles import Header

_MOST_PERIODS = 1000
_NUMBER = re.compile(r"\d+(?:st|nd|rd|th)?")
_DIGIT = re.compile(r"\d")
_YEAR = re.compile(r"(?i)\D*((?:19|20)\d\d)(?:[-/](?:\d\d){1,2}|\W?[hs]([12]))?\D*")
# Cumulative counts may fall a little as claims are withdrawn. New claims fall far more.
_KEPT = 0.7
# Counts vary some 1 to 50 times as much as Poisson counts, and amounts by their size of a claim.
_LIKE_AMOUNTS, _SURELY_AMOUNTS = 100, 500
_NO_RESERVING = (
    "fitrel develops numbers of claims, not their amounts: use a reserving package for those, such "
    "as chainladder in Python or R."
)


@dataclass(frozen=True)
class _Periods:
    """Where labels lie: in months since 1970 if they are `dated`, or else as they are numbered."""

    places: Floats
    dated: bool


@dataclass(frozen=True)
class _Cells:
    """The value of each cell, the table's row that holds it, and the index of its column."""

    values: Floats
    rows: np.ndarray
    columns: np.ndarray
    delays: _Periods
    headers: Sequence[str]


def delay_columns(table: Table) -> list[str]:
    """The columns of a triangle in a sheet: numbered ones, beside one of periods or in stairs."""
    origin = _origin_column(table)
    filled = [h for h in table.headers if h != origin and table.kind(h) in ("number", "empty")]
    by_stem: dict[object, list[str]] = {}
    for header in filled:
        if len(header) < 40 and _DIGIT.search(header):
            stem = tuple(word.removesuffix("s") for word in words_of(_NUMBER.sub(" ", header)))
            by_stem.setdefault(stem, []).append(Header(header))
    columns = max(by_stem.values(), key=len, default=[])
    if columns and columns[0].startswith("column "):
        # The delays stand in the first row, or nowhere.
        columns = [Header(h) for h in table.headers[bool(origin) :] if table.kind(h) != "text"]
    if len(columns) < 2 or len(table) > _MOST_PERIODS:
        return []
    lengths = np.sum([~table.blank(header) for header in columns], axis=0)
    if len(lengths) > 2 and lengths[-1] == 1 and np.all(np.diff(lengths[1:]) < 0):
        return columns
    is_headed = not columns[-1].startswith("column ") or _first_row_heads(table, origin)
    if not origin or not is_headed:
        return []
    # A list with the columns "Cost 1" and "Cost 2" has neither even periods nor a short row.
    known = np.sum([table.numbers_or_nan(header) > 0 for header in columns], axis=0)
    labels = sorted({*filter(_DIGIT.search, table.text(origin))})
    is_triangle = _are_even(labels, table) and min(known[0], known[-1]) < len(columns)
    is_named = table.has("origin") and len(labels) == len(table) and len(columns) > 2
    return columns if is_triangle or is_named else []


def count_column(table: Table) -> str | None:
    """In a table with a row to a cell, the column of reported claims."""
    if table.was_named("count"):
        return table.header("count") if table.has("count") else None
    keys = {header for role in ("origin", "date", "delay") for header in table.headers_of(role)}
    numbers = [h for h in table.headers if h not in keys and table.kind(h) == "number"]
    numbers = [h for h in numbers if not says(h, "money") and not says(h, "settled")]
    counts = [h for h in numbers if says(h, "counts") or h in table.headers_of("count")]
    for found in ([h for h in counts if says(h, "reports")], counts):
        if len(found) == 1:
            return found[0]
    bare = [h for h in numbers if set(words_of(h)) <= WORDS["reports"]]
    return next(iter(bare or (numbers if len(numbers) == 1 else [])), None)


def read_triangle(table: Table, columns: Sequence[str]) -> Triangle:
    """From the `columns` of a sheet, or without any from the roles origin, delay and count."""
    origin = _origin_column(table)
    table.assign("origin", origin)
    cells = _wide_cells(table, columns) if columns else _long_cells(table)
    labels = table.text("origin") if origin else np.arange(1, len(table) + 1).astype(str)
    origins = _column_periods(table, "origin") if origin else _Periods(labels.astype(float), False)
    places, first, row = np.unique(origins.places, return_index=True, return_inverse=True)
    cell_origins = origins.places[cells.rows]
    delays = _delays(table, cells, _Periods(cell_origins, origins.dated))
    kept = delays >= 0
    if not kept.any() or places.size < 2:
        raise InputError(f"{table.source}: a triangle needs the counts of two periods or more.")
    column, delay_step = _steps(table, delays[kept])
    position, origin_step = _steps(table, places)
    counts = np.zeros((places.size, column.max() + 1))
    entries = np.zeros(counts.shape, dtype=int)
    at = (row[cells.rows[kept]], column)
    np.add.at(counts, at, cells.values[kept])
    np.add.at(entries, at, 1)
    if entries.max() > 1:
        table.warn(
            "Several rows have the same period of loss, and were added up. To take one part, use "
            f"{Options.where}."
        )
    names = [str(label) for label in labels[first]]
    cumulative, steps = _cumulated(table, np.where(entries, counts, np.nan), position, first)
    is_yearly = bool(origin) and "year" in {header_unit(h) for h in (origin or "", *cells.headers)}
    triangle = Triangle(
        cumulative,
        names,
        [f"{delays[kept].min() + delay_step * at:g}" for at in range(cumulative.shape[1])],
        months=origin_step if origins.dated else 12 if is_yearly else None,
        starts=places.astype(int).astype("datetime64[M]") if origins.dated else None,
        steps=steps,
    )
    _check_that_it_counts(table, triangle, [origin or "", *cells.headers])
    return triangle


def _origin_column(table: Table) -> str | None:
    for role in ("origin", "date"):
        if len(table.headers_of(role)) == 1 and (table.was_named(role) or _is_periods(table, role)):
            return table.header(role)
    first = Header(table.headers[0])
    is_even = _is_periods(table, first) and _are_even(profile(table, first).texts[-3:], table)
    return first if is_even else None


def _are_even(labels: Sequence[str], table: Table) -> bool:
    """Whether the labels are periods that follow each other."""
    found = _periods(list(labels), table)
    if not found or len(labels) < 2:
        return False
    steps = np.diff(np.sort(found.places))
    return bool(np.ptp(steps) == 0 and (steps[0] == 1 or (found.dated and steps[0])))


def _is_periods(table: Table, key: str) -> bool:
    texts = profile(table, key).texts
    return 2 * sum(bool(_DIGIT.search(text)) for text in texts) > len(texts)


def _first_row_heads(table: Table, origin: str | None) -> bool:
    """Whether the delays stand below the header, as they do under a title or an empty corner."""
    cells = [profile(table, Header(h)) for h in table.headers if h != origin]
    first = label_numbers([column.texts[0] for column in cells if column.texts][:4])
    if first is None or first.size < 2 or not len(table):
        return False
    is_even = np.ptp(np.diff(first)) == 0 and first[1] > first[0]
    if origin is None:
        return bool(is_even) and first.size > 2 and table.headerless and first[0] <= 12
    return bool(is_even) and not _DIGIT.search(table.text(origin)[0])


def _wide_cells(table: Table, columns: Sequence[str]) -> _Cells:
    labels = list(columns)
    if _first_row_heads(table, table.header("origin") if table.has("origin") else None):
        tops = {header: str(table.text(header)[0]) for header in columns}
        columns = [header for header in columns if _DIGIT.search(tops[header])]
        labels = [tops[header] for header in columns]
        table.drop(np.arange(len(table)) == 0, "header")
    delays = _periods(labels, table) or _Periods(np.arange(len(columns), dtype=float), False)
    empty = np.all([table.blank(header) for header in columns], axis=0)
    _refuse_stray_delay(table, columns, empty)
    table.drop(empty, "no count")
    values = np.column_stack([_counts(table, header) for header in columns])
    table.consume(*columns)
    rows, at = np.nonzero(~np.isnan(values))
    return _Cells(values[rows, at], rows, at, _Periods(delays.places[at], delays.dated), columns)


def _refuse_stray_delay(table: Table, columns: Sequence[str], empty: np.ndarray) -> None:
    """A column among the delays, or one before them that alone has the newest period's count."""
    first, last = (table.headers.index(columns[at]) for at in (0, -1))
    for header in map(Header, table.headers[max(first - 1, 0) : last]):
        if header in (*columns, *table.headers_of("origin")) or table.kind(header) != "number":
            continue
        if table.headers.index(header) > first or np.any(empty & ~table.blank(header)):
            raise InputError(
                f"{table.source}: the column {quoted(header)} seems to be one of the delays. Head "
                f"it like the others, such as {quoted(columns[0])}, or move it to the end."
            )


def _long_cells(table: Table) -> _Cells:
    if not (header := count_column(table)):
        numbers = [h for h in table.spare("number") if not says(h, "money")]
        raise refusal(
            table,
            f"{table.source} is a triangle, but no column is clearly its number of reported "
            f"claims. {_NO_RESERVING}",
            [Remedy({"count": each}, "if it counts the claims") for each in numbers],
        )
    table.assign("count", header)
    table.drop(np.isnan(_counts(table, "count")), "no count")
    rows, headers = np.arange(len(table)), [Header(header), Header(table.header("delay"))]
    return _Cells(table.numbers("count"), rows, 0 * rows, _column_periods(table, "delay"), headers)


def _counts(table: Table, key: str) -> Floats:
    values = table.numbers(key)
    marked = [text for text in profile(table, key).texts if re.fullmatch(r"\d+[.,]\d{3}", text)]
    if marked and not table.options.decimal and not table.has(key):
        # Counts are whole, so 1.200 is twelve hundred.
        values = table.numbers_or_nan(key)
    remedy = "A triangle counts reported claims. Correct the cell"
    table.refuse(values < 0, key, "is negative", remedy)
    table.refuse((values % 1 > 0) | (values > 1e12), key, "is no number of claims", _NO_RESERVING)
    if table.currency(key):
        raise InputError(f"{table.source} is a triangle of amounts. {_NO_RESERVING}")
    return values


def _periods(labels: list[str], table: Table) -> _Periods | None:
    if labels and all(map(names_date, labels)):
        days = period_starts(labels, table.options.date_format)
        months = max((d.astype("datetime64[M]") for d in days), key=lambda m: np.unique(m).size)
        # 2009/10 and 2010/11 are years, although they pass for months.
        if not np.isnat(months).any() and set(np.diff(np.unique(months)).astype(int)) != {13}:
            return _Periods(months.astype(int).astype(float), True)
    years = [found for label in labels if (found := _YEAR.fullmatch(label))]
    if labels and len(years) == len(labels):
        places = [12 * (int(each[1]) - 1970) + 6 * (each[2] == "2") for each in years]
        return _Periods(np.array(places, dtype=float), True)
    numbers = label_numbers([label.removesuffix(".0") for label in labels]) if labels else None
    return (
        None if numbers is None or any("-" in s[:1] for s in labels) else _Periods(numbers, False)
    )


def _column_periods(table: Table, role: str) -> _Periods:
    codes, labels = table.categories(role)
    used, codes = np.unique(codes, return_inverse=True)
    labels = [labels[code] for code in used]
    if found := _periods(labels, table):
        return _Periods(found.places[codes], found.dated)
    shapes = np.array([re.sub(r"\d+", "0", label) for label in labels])[codes]
    usual, rows = np.unique(shapes, return_counts=True)
    odd = shapes != usual[rows.argmax()]
    remedy = "Write it like 2024, 2024-03, 2024Q1 or 3, and keep other rows out of the triangle"
    table.refuse(odd if odd.any() else ~odd, role, "is not a period", remedy)
    raise InputError(f"{table.source} has no counts.")


def _delays(table: Table, cells: _Cells, origins: _Periods) -> Floats:
    """The delays, also where the cells are labelled with the period of their report."""
    labels, starts = cells.delays.places, origins.places
    if not labels.size:
        return labels
    if not (cells.delays.dated and origins.dated):
        ends = (starts.min(), starts.max())
        shifts = {labels[starts == start].min() - start for start in ends}
        return labels - starts if shifts == {0} and np.all(labels >= starts) else labels
    early = (labels < starts) & (cells.values > 0)
    for column in np.unique(cells.columns[early]):
        rows = np.isin(np.arange(len(table)), cells.rows[early & (cells.columns == column)])
        problem = "counts claims that were reported before their loss"
        table.refuse(rows, cells.headers[column], problem, "Correct the row")
    return labels - starts


def _steps(table: Table, places: Floats) -> tuple[np.ndarray, int]:
    """The places counted from zero, in the longest step that reaches all of them."""
    offsets = (places - places.min()).astype(np.int64)
    step = int(np.gcd.reduce(offsets)) or 1
    if offsets.max() // step >= _MOST_PERIODS:
        raise InputError(
            f"{table.source}: the triangle spans over {_MOST_PERIODS:,} periods. Correct the "
            "stray label, or count by months, quarters or years."
        )
    return offsets // step, step


def _cumulated(
    table: Table, counts: Floats, position: np.ndarray, rows: np.ndarray
) -> tuple[Floats, int]:
    """The counts so far, NaN beyond the last diagonal; and the delays to a period of loss."""
    filled = ~np.isnan(counts)
    if filled[-1].all():
        # A full rectangle has zeros where nothing is known yet.
        filled &= counts > 0
    delays = np.arange(counts.shape[1])
    lengths = (filled * (delays + 1)).max(axis=1)
    falls = -np.diff(lengths)[lengths[:-1] < delays.size]
    steps = int(falls[0]) if falls.size > 1 and falls[0] > 1 and np.ptp(falls[:-1]) == 0 else 1
    diagonal = max(
        (lengths + steps * position)[lengths > 0].max(initial=0), 1 + steps * position[-1]
    )
    known = delays < (diagonal - steps * position)[:, None]
    older = lengths > 1
    latest = np.nan_to_num(counts[np.arange(lengths.size), lengths - 1])[older].sum()
    is_cumulative = latest > _KEPT * np.nan_to_num(counts[older]).max(axis=1, initial=0).sum()
    stated = {
        kind for kind in ("cumulative", "incremental") for h in table.headers if says(h, kind)
    }
    if stated == {"cumulative"} or (is_cumulative and stated != {"incremental"}):
        table.note("The counts of a period grow with the delay, so they are taken as cumulative.")
        counts = np.where(delays < lengths[:, None], counts, np.nan)
        counts[lengths == 0] = np.where(known[lengths == 0], 0.0, np.nan)
        if (fallen := np.flatnonzero(np.any(np.diff(counts) < 0, axis=1))).size:
            table.warn(
                f"{table.place(int(rows[fallen[0]]))}: the cumulative count of this period falls, "
                "as if claims were withdrawn. The claims to come are net of such falls."
            )
    else:
        table.note("Each cell is taken as the new reports at its delay, and an empty one as none.")
        counts = np.where(known, np.nan_to_num(counts).cumsum(axis=1), np.nan)
    return counts[:, ~np.isnan(counts).all(axis=0)], steps


def _check_that_it_counts(table: Table, triangle: Triangle, headers: Sequence[str]) -> None:
    if table.was_named("count") or any(says(header, "counts") for header in headers):
        return
    dispersion = ChainLadder(triangle).pooled_dispersion
    corner = quoted(headers[0]) if headers[0] else "a header"
    advice = f"If they do count claims, add the word 'counts' to {corner}."
    problem = f"{table.source}: the cells vary as amounts of money do. {_NO_RESERVING}"
    if dispersion > _SURELY_AMOUNTS or any(says(header, "money") for header in headers):
        counted = [Remedy({"count": h}, "if it counts claims") for h in table.headers_of("count")]
        raise refusal(table, problem, counted, advice)
    if dispersion > _LIKE_AMOUNTS:
        table.warn(f"{problem} {advice}")
