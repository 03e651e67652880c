"""Columns of dates. The order of day and month is decided from the whole column."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import Blamed, bad_value
from fitrel.options import ReadOptions
from fitrel.tables.cells import MISSING, Cells, Mask, as_text
from fitrel.tables.date_shapes import DateShape, date_shape

Dates = NDArray[np.datetime64]
_Integers = NDArray[np.int64]

_ORDERS = {
    "dmy": ("day", "month", "year"),
    "mdy": ("month", "day", "year"),
    "ymd": ("year", "month", "day"),
}
_NO_DATE = np.datetime64("NaT", "us")
_SECOND = 1_000_000
_DAY = 86_400 * _SECOND
_EXCEL_EPOCH = 25_569  # the serial number of 1970-01-01
_SERIALS = (18_264, 73_051)  # 1950 to 2100
_YEARS = (1800, 2200)


@dataclass
class ParsedDates:
    """Per value of a column: the time as written, and its zone's minutes east of UTC.

    `rivals` are the orders that fit equally well and give other dates, with those dates.
    """

    values: Dates
    offsets: NDArray[np.int16]
    invalid: Mask
    zones: set[int] = field(default_factory=set)
    order: str | None = None
    rivals: dict[str, Dates] = field(default_factory=dict)
    decisive: bool = False  # no other order fits
    serial: bool = False
    swapped: bool = False  # some had day and month the wrong way round

    def in_utc(self) -> Dates:
        """Times that are all in one zone are in order as they stand, and stay in it."""
        if len(self.zones) < 2:
            return self.values
        return self.values - self.offsets.astype("timedelta64[m]")


def check_date_format(asked: str | None) -> str | None:
    """An order such as dmy, or a strptime pattern. DD.MM.YYYY counts as an order."""
    if asked is None:
        return None
    if "%" in asked:
        try:
            pd.to_datetime(["?"], format=asked, errors="coerce")
        except (ValueError, re.error):
            pass
        else:
            if re.search("%[Yy]|%G", asked):
                return asked
    elif (order := _order_in(re.split(r"(?i)[ t]h", asked)[0])) and not re.search(
        r"(?i)[^dmyjthsap\W]", asked
    ):
        return order
    problem = "is not known. Use dmy, mdy, ymd, or a pattern such as %d/%m/%Y"
    raise bad_value(asked, ReadOptions.date_format, problem)


def _order_in(pattern: str) -> str | None:
    letters = re.findall(r"%([dmyYbB])", pattern) if "%" in pattern else pattern
    initials = "".join(letters).casefold().translate(str.maketrans("btj", "mdy"))
    order = "".join(dict.fromkeys(letter for letter in initials if letter in "dmy"))
    return order if order in _ORDERS else None


def parse_dates(cells: Cells, date_format: str | None = None) -> ParsedDates:
    size = len(cells.values)
    parsed = ParsedDates(np.full(size, _NO_DATE), np.zeros(size, np.int16), np.zeros(size, bool))
    asked = _order_in(date_format) if date_format else None
    readings: dict[str, Dates] = {}
    open_order, dotted, short_years = np.zeros(size, dtype=bool), True, True
    for text, members, matrix in cells.by_shape(typed=True):
        shape = date_shape(text)
        if shape is None:
            parsed.invalid[members] = text.strip().casefold() not in MISSING
            continue
        numbers = {name: _integers(matrix[:, span]) for name, span in shape.fields.items()}
        _record_zone(parsed, shape, numbers, members)
        if "first" in numbers:
            open_order[members] = True
            dotted &= shape.dotted
            short_years &= _width(shape, "last") == 2
            for order in [asked] if asked else _ORDERS:
                if order not in readings:
                    readings[order] = np.full(size, _NO_DATE)
                readings[order][members] = _in_order(shape, numbers, order)
        else:
            if asked == "ymd" and shape.month and _width(shape, "year") == 2 and "day" in numbers:
                numbers["day"], numbers["year"] = numbers["year"], numbers["day"]
            parsed.values[members] = dates = _assemble(shape, numbers, _width(shape, "year"))
            parsed.invalid[members] = np.isnat(dates)
            parsed.serial |= "serial" in numbers
    if readings:
        _settle_order(parsed, readings, open_order, dotted=dotted, short_years=short_years)
        if not date_format:
            _undo_conversion(parsed, open_order)
    if date_format and "%" in date_format:
        _apply_pattern(parsed, cells, date_format)
    return parsed


def _width(shape: DateShape, name: str) -> int:
    span = shape.fields.get(name, slice(0, 0))
    return int(span.stop - span.start)


def _integers(digits: NDArray[np.uint8]) -> _Integers:
    # Most fields have two or four digits, and narrow numbers are quicker.
    total: NDArray[np.integer] = np.zeros(
        len(digits), dtype=np.uint16 if digits.shape[1] <= 4 else np.int64
    )
    for column in digits.T[:15]:
        total *= 10
        total += column - 48
    return total.astype(np.int64, copy=False)


def _record_zone(
    parsed: ParsedDates, shape: DateShape, numbers: dict[str, _Integers], members: NDArray[np.intp]
) -> None:
    if shape.zone is not None:
        written = 60 * numbers.get("zone_hour", 0) + numbers.get("zone_minute", 0)
        parsed.offsets[members] = offsets = shape.zone + shape.zone_sign * np.asarray(written)
        parsed.zones |= {int(offsets.min()), int(offsets.max())}


def _in_order(shape: DateShape, numbers: dict[str, _Integers], order: str) -> Dates:
    places = dict(zip(_ORDERS[order], ("first", "middle", "last"), strict=True))
    year_width = _width(shape, places["year"])
    if year_width == 1 or _width(shape, places["day"]) > 2:
        return np.full(len(numbers["first"]), _NO_DATE)
    return _assemble(
        shape, numbers | {name: numbers[at] for name, at in places.items()}, year_width
    )


def _assemble(shape: DateShape, numbers: dict[str, _Integers], year_width: int) -> Dates:
    if "serial" in numbers:
        return _from_serial(shape, numbers)
    year = numbers["year"]
    if year_width == 2:
        year = year + np.where(year < 69, 2000, 1900)
    days, valid = _week_days(year, numbers) if "week" in numbers else _days(year, shape, numbers)
    hour, minute, second = (numbers.get(name, np.int64(0)) for name in ("hour", "minute", "second"))
    if shape.afternoon is not None:
        valid &= (hour <= 12) | shape.afternoon
        hour = np.where(hour > 12, hour, hour % 12 + 12 * shape.afternoon)
    valid &= (year >= _YEARS[0]) & (year <= _YEARS[1]) & (minute < 60) & (second <= 60)
    seconds = (hour * 60 + minute) * 60 + second
    micros = days * _DAY + seconds * _SECOND
    if "fraction" in numbers:
        scale = _SECOND / 10 ** min(15, _width(shape, "fraction"))
        micros += (numbers["fraction"] * scale).astype(np.int64)
    return np.where(valid & (seconds <= 86_400), micros.astype("datetime64[us]"), _NO_DATE)


def _first_days(months_since_1970: _Integers) -> _Integers:
    low = int(months_since_1970.min())
    months = np.arange(low, months_since_1970.max() + 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)[months_since_1970 - low]


def _days(
    year: _Integers, shape: DateShape, numbers: dict[str, _Integers]
) -> tuple[_Integers, Mask]:
    month = numbers.get("month", np.int64(shape.month or 1))
    if "quarter" in numbers:
        month = 3 * numbers["quarter"] - 2
    day = numbers.get("day", np.int64(1))
    months = (year - 1970) * 12 + month - 1
    days = _first_days(months) + day - 1
    return days, (month >= 1) & (month <= 12) & (day >= 1) & (days < _first_days(months + 1))


def _week_days(year: _Integers, numbers: dict[str, _Integers]) -> tuple[_Integers, Mask]:
    """ISO weeks: the first holds 4 January, and a week belongs to the year of its Thursday."""
    week, weekday = numbers["week"], numbers.get("weekday", np.int64(1))
    fourth = _first_days((year - 1970) * 12) + 3
    monday = fourth - (fourth + 3) % 7 + 7 * (week - 1)
    valid = (week >= 1) & (monday + 3 < _first_days((year - 1969) * 12))
    return monday + weekday - 1, valid & (weekday >= 1) & (weekday <= 7)


def _from_serial(shape: DateShape, numbers: dict[str, _Integers]) -> Dates:
    """Five digits are a spreadsheet's days; more are Unix seconds or milliseconds."""
    digits = _width(shape, "serial")
    fraction = numbers.get("serial_fraction", 0) / 10 ** min(15, _width(shape, "serial_fraction"))
    value = numbers["serial"] + fraction
    if digits == 5:
        micros = np.round((value - _EXCEL_EPOCH) * 86_400) * _SECOND
    else:
        micros = value * (_SECOND if digits <= 10 else 1000)
    serial = micros / _DAY + _EXCEL_EPOCH
    valid = (serial >= _SERIALS[0]) & (serial < _SERIALS[1])
    return np.where(valid, micros.astype(np.int64).astype("datetime64[us]"), _NO_DATE)


def _settle_order(
    parsed: ParsedDates, readings: dict[str, Dates], where: Mask, *, dotted: bool, short_years: bool
) -> None:
    misfits = {order: int(np.isnat(dates[where]).sum()) for order, dates in readings.items()}
    best = [order for order in readings if misfits[order] == min(misfits.values())]
    if len(readings) > 1 and "ymd" in best and len(best) > 1:
        # 25/07/13 and 25/08/30 lie 17 years apart unless the year comes first.
        spans = {order: _span_in_years(readings[order][where]) for order in best}
        year_first = spans.pop("ymd")
        if not (short_years and min(spans.values()) > max(10, 3 * year_first)):
            best.remove("ymd")
    elif best == ["ymd"] and len(readings) > 1 and misfits["ymd"] + 2 >= misfits["dmy"]:
        # One mistyped day, such as 32/01/25, must not turn the column round.
        spans = {order: _span_in_years(readings[order][where]) for order in ("ymd", "dmy")}
        best = [min(spans, key=spans.__getitem__)]
    if dotted and best[:2] == ["dmy", "mdy"]:
        best.remove("mdy")  # No country writes the month first with dots.
    parsed.order, chosen = best[0], readings[best[0]]
    parsed.decisive = len(best) == 1
    parsed.values[where] = chosen[where]
    parsed.invalid[where] = np.isnat(chosen[where])
    for order in best[1:]:
        if not np.array_equal(readings[order], chosen, equal_nan=True):
            parsed.rivals[order] = np.where(where, readings[order], parsed.values)


def _undo_conversion(parsed: ParsedDates, written: Mask) -> None:
    """A spreadsheet of the other order converts 03/07 wrongly, and leaves 25/07 as text."""
    converted = ~written & ~np.isnat(parsed.values)
    if min(converted.sum(), written.sum()) < 4 or parsed.invalid.any():
        return
    texts, dates = pd.DatetimeIndex(parsed.values[written]), parsed.values[converted]
    day, month = (getattr(pd.DatetimeIndex(dates), part).to_numpy() for part in ("day", "month"))
    if texts.day.min() <= 12 or day.max() > 12:
        return
    months = dates.astype("datetime64[Y]") + (day - 1).astype("timedelta64[M]")
    time_of_day = dates - dates.astype("datetime64[D]")
    swapped = months + (month - 1).astype("timedelta64[D]") + time_of_day
    # The right reading lies among the dates that stayed text.
    known = np.sort(parsed.values[written])

    def distance(reading: Dates) -> float:
        after = np.searchsorted(known, reading).clip(1, len(known) - 1)
        nearest = np.minimum(abs(known[after] - reading), abs(known[after - 1] - reading))
        return float(np.sum(nearest / np.timedelta64(1, "D")))

    # In a record of whole years both lie equally near, and chance would not split at the 12th.
    margin = 1.5 if len(known) >= 20 and _span_in_years(known) > 0.5 else 1
    if distance(swapped) < margin * distance(dates):
        parsed.values[converted], parsed.swapped = swapped, True


def _span_in_years(dates: Dates) -> float:
    known = dates[~np.isnat(dates)].astype(np.int64)
    return float(np.ptp(known)) / _DAY / 365 if len(known) else 0.0


def _apply_pattern(parsed: ParsedDates, cells: Cells, pattern: str) -> None:
    """The user's pattern decides for every value that it matches."""
    if "%z" in pattern.casefold() and not parsed.invalid.any():
        return
    texts = [as_text(value) for value in cells.values]
    matched = pd.to_datetime(texts, format=pattern, errors="coerce", utc=True).tz_localize(None)
    found = ~np.asarray(matched.isna())
    parsed.values[found] = matched[found].to_numpy().astype("datetime64[us]")
    parsed.offsets[found] = 0
    parsed.invalid[found] = False


def parse_date(text: str, option: Blamed, date_format: str | None = None) -> np.datetime64:
    """One date as typed in an option."""
    parsed = parse_dates(Cells.of([text]), check_date_format(date_format))
    if parsed.rivals or np.isnat(parsed.values[0]):
        problem = "could be day first or month first" if parsed.rivals else "is not a date"
        raise bad_value(text, option, f"{problem}. Write it like 2025-07-31")
    return parsed.values[0]
