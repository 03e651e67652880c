"""The answer in plain sentences."""

import math
from collections.abc import Callable, Mapping, Sequence

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number, format_percent
from fitrel.system.definition.definition import Definition
from fitrel.text import listed
from fitrel.units import plural

_MOST_NAMED = 4


def duration(time: float, unit: str) -> str:
    return f"{format_number(time, 5)} {unit if time == 1 else plural(unit)}"


def some_of(names: Sequence[str], last: str = "and") -> str:
    """`a, b, c and 12 more`."""
    if len(names) <= _MOST_NAMED:
        return listed(names, last)
    return listed([*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"], last)


def chance(estimate: Estimate) -> str:
    """A percentage, or for a very small probability the number itself."""
    if _is_bounded(estimate):
        small = (estimate.high or 0.0) < 1e-4
        return _between(estimate, lambda x: (format_number if small else format_percent)(x, 3))
    if estimate.value is None or 0 < estimate.value < 1e-4:
        return _ranged(estimate, 3)
    if estimate.low is None or estimate.high is None:
        return format_percent(estimate.value, 3)
    value, low, high = (format_percent(x) for x in (estimate.value, estimate.low, estimate.high))
    if low == high:
        return format_percent(estimate.value, 3)
    return f"{value} ({low} to {high})"


def verdict(found: Mapping[str, Estimate], definition: Definition, time: float) -> str:
    if is_mostly_up(found):
        return f"Up {chance(found['availability'])} of the time"
    failure = found.get("unreliability")
    if failure is None or failure.value is None:
        return "No exact reliability for this model"
    if definition.recovering:
        return f"Down at {duration(time, definition.time_unit)} with probability {chance(failure)}"
    within = f" within {duration(time, definition.time_unit)}" if definition.is_timed else ""
    return f"Fails{within} with probability {chance(failure)}"


def answer(found: Mapping[str, Estimate], definition: Definition, time: float) -> list[str]:
    """The first findings: availability, reliability and MTTF, and safety."""
    sentences = []
    if is_mostly_up(found):
        sentences.append(_availability(found))
    if survival := _survival(found, definition, time):
        sentences.append(survival)
    if "danger" in found and found["danger"].value is not None:
        by = " in that time" if definition.is_timed else ""
        sentences[-1] += f" The chance of a dangerous state{by} is {chance(found['danger'])}."
    return sentences


def weakness(single_points: Sequence[str], top: tuple[str, float] | None, long_run: bool) -> str:
    if not single_points:
        text = "No single failure brings it down"
    elif len(single_points) == 1:
        text = f"Its single point of failure is {single_points[0]}"
    else:
        text = f"Its single points of failure are {some_of(single_points)}"
    if top is None:
        return f"{text}."
    gain = f"{format_percent(top[1])} of the {'downtime' if long_run else 'risk'}"
    return f"{text}. Improve {top[0]} first: one that never failed would remove {gain}."


def data_advice(shares: Sequence[tuple[str, float]], level: float) -> str:
    name, share = shares[0]
    ranges = f"Ranges are {format_level(level)} intervals"
    if len(shares) == 1:
        return f"{ranges} from the data on {name}; more of those data would narrow them."
    return (
        f"{ranges}. Collect more data on {name}: it causes {format_percent(share)} of their width."
    )


def improvement(factor: Estimate, other: str) -> str:
    if factor.value is None:
        return f"It cannot be compared with {other}: {factor.method}."
    if _is_infinite(factor):
        return f"It cannot fail by then, whereas {other} can."
    if factor.low is not None and factor.high is not None and factor.low < 1 < factor.high:
        judgement = f"the {'data' if factor.level else 'bounds'} cannot tell which is better"
    elif math.isclose(factor.value, 1, rel_tol=1e-9):
        judgement = "the two are equally reliable"
    else:
        judgement = f"this model is the {'better' if factor.value > 1 else 'worse'} one"
    return (
        f"The other model, {other}, is {_ranged(factor, 3)} times as likely to fail: {judgement}."
    )


def is_mostly_up(found: Mapping[str, Estimate]) -> bool:
    """Whether the long run is worth a word: it is not if the system ends down for good."""
    return "availability" in found and bool(found["availability"].value)


def _availability(found: Mapping[str, Estimate]) -> str:
    text = f"In the long run the system is up {chance(found['availability'])} of the time"
    if "downtime_per_year" in found:
        text += f" and down {_ranged(found['downtime_per_year'], 3)}"
    if "steady_performance" in found:
        text += f", with a mean performance of {_ranged(found['steady_performance'], 5)}"
    return f"{text}."


def _survival(found: Mapping[str, Estimate], definition: Definition, time: float) -> str:
    sentences, failure, mttf = [], found.get("unreliability"), found.get("mttf")
    if failure is not None and failure.value is not None:
        span = f" within {duration(time, definition.time_unit)}" if definition.is_timed else ""
        once = " at least once" if definition.has_repair else ""
        event = f"fails{once}{span}"
        if definition.recovering:
            event = f"is down at {duration(time, definition.time_unit)}"
        sentences.append(f"The chance that the system {event} is {chance(failure)}.")
    if mttf is not None and _is_infinite(mttf):
        sentences.append("It may never fail, so its mean time to failure is unbounded.")
    elif mttf is not None and mttf.value is not None:
        sentences.append(f"Its first failure comes after {_ranged(mttf, 3)} on average.")
    if not sentences and failure is not None:
        sentences.append(f"The reliability has no exact value: {failure.method}.")
    return " ".join(sentences)


def _is_infinite(estimate: Estimate) -> bool:
    return estimate.value == math.inf and estimate.low in (None, math.inf)


def _is_bounded(estimate: Estimate) -> bool:
    """Whether its range is a pair of bounds, rather than an interval from data."""
    return estimate.low is not None and estimate.level is None


def _between(estimate: Estimate, show: Callable[[float], str]) -> str:
    low, high = show(estimate.low or 0.0), show(estimate.high or 0.0)
    if low != high and estimate.high == math.inf:
        return f"at least {low}"
    return low if low == high else f"between {low} and {high}"


def _ranged(estimate: Estimate, digits: int) -> str:
    if _is_bounded(estimate) or (estimate.value == math.inf and estimate.low is not None):
        text = _between(estimate, lambda x: format_number(x, digits))
        return " ".join(filter(None, (text, estimate.unit)))
    if estimate.low is not None or estimate.value is None:
        return str(estimate)
    return " ".join(filter(None, (format_number(estimate.value, digits), estimate.unit)))
