"""The table of estimates as people read it. The JSON and the workbook keep the plain numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping

from fitrel.growth.formats import chance_text, length_text, readable_unit, whole
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number
from fitrel.units import plural

# The text of a value with its unit, and of its interval.
Row = tuple[str, str]
_UNKNOWN = "not determined"


def worded_rows(
    estimates: Mapping[str, Estimate], span: float, unit: str | None, gate: float | None = None
) -> dict[str, Row]:
    """Units that suit a record of length `span`, and words in place of infinity."""
    rows: dict[str, Row | None] = {}
    for key, estimate in estimates.items():
        if estimate.value is None:
            continue
        match key:
            case "current_rate" | "future_rate":
                rows[key] = _rate_row(estimate, span, unit)
            case "next_failures" | "next_faults" | "remaining_faults":
                rows[key] = _count_row(estimate)
            case "target_probability":
                rows[key] = chance_text(estimate.value, gate), ""
            case "time_to_target" | "release_time":
                rows[key] = _further_row(estimate, unit)
            case "k":
                rows[key] = _k_row(estimate)
            case "n0":
                rows[key] = _prior_row(estimate, unit)
    return {key: row for key, row in rows.items() if row}


def _rate_row(rate: Estimate, span: float, unit: str | None) -> Row | None:
    name, scale = readable_unit(span, unit)
    if scale == 1 or rate.low is None or rate.high is None or rate.high == math.inf:
        return None
    value, low, high = format_interval(float(rate) / scale, rate.low / scale, rate.high / scale)
    return f"{value} per {name}", f"{low} to {high}"


def _count_row(count: Estimate) -> Row | None:
    """Only a forecast's counts are whole. A fitted curve gives expected numbers."""
    if not count.method.startswith("forecast"):
        return None
    value, low, high = format_interval(whole(count), count.low, count.high)
    noun = count.unit or ""
    return f"{value} {noun.removesuffix('s') if value == '1' else noun}", f"{low} to {high}"


def _further_row(time: Estimate, unit: str | None) -> Row | None:
    if time.low is None or time.high is None:
        return ("out of reach", "") if time.value == math.inf else None
    value, interval = _length_row(time, unit)
    if time.low == 0 and time.high == math.inf:
        interval = "could be far longer"
    return {0.0: "no more needed", math.inf: "out of reach"}.get(float(time), value), interval


def _prior_row(n0: Estimate, unit: str | None) -> Row | None:
    if n0.low is None or n0.high is None:
        return None
    if n0.low == 0 and n0.high == math.inf:
        return _UNKNOWN, ""
    value, interval = _length_row(n0, unit)
    return (_UNKNOWN if n0.value == math.inf else value), interval


def _k_row(k: Estimate) -> Row | None:
    if k.low == -math.inf and k.high == math.inf:
        return _UNKNOWN, ""
    if k.value == math.inf:
        return "exponential decay", f"{format_number(k.low, 2)} or more"
    if k.value == -math.inf:
        return "exponential rise", f"at most {format_number(k.high, 2)}"
    return None


def _length_row(length: Estimate, unit: str | None) -> Row:
    value, low, high = float(length), length.low or 0.0, length.high or 0.0
    sizes = [size for size in (value, high, low) if 0 < size < math.inf]
    name, scale = readable_unit(sizes[0] if sizes else 0.0, unit)
    middle, shortest, longest = (format_number(it * scale, 2) for it in (value, low, high))
    units = plural(name)
    text = f"{middle} {name if middle == '1' else units}"
    if low == high:
        return text, ""
    if high == math.inf:
        return text, f"{length_text(low, unit, rough=True)} or more"
    return text, f"{shortest} to {longest} {units}"
