"""How ages and rates are written."""

from dataclasses import replace

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number
from fitrel.life.data import Observations
from fitrel.units import convert, plural, time_unit

LIFE_LABELS = {"b10": "B10 life", "median": "Median life", "mttf": "MTTF"}
_HOURS_IN_A_FIT = 1e9


def ages_unit(data: Observations) -> str | None:
    # Symbols such as km take no plural.
    return plural(data.unit) if data.unit and len(data.unit) > 2 else data.unit


def rate_unit(data: Observations) -> str | None:
    return f"per {data.unit}" if data.unit else None


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def labelled(name: str, unit: str | None) -> str:
    """The heading of an axis or a column."""
    return f"{name} ({unit})" if unit else name


def age_text(age: float, data: Observations) -> str:
    return with_unit(format_number(age, 4), data.unit if age == 1 else ages_unit(data))


def share_text(share: Estimate) -> str:
    """`3.1% (2.2% to 4.4%)`."""
    shares = [x or 0.0 for x in (share.value, share.low, share.high)]
    value, low, high = format_interval(*(100 * x for x in shares))
    return f"{'almost ' * (value == '100' and shares[1] < 1)}{value}% ({low}% to {high}%)"


def p_text(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {format_number(chance, 2)}"


def parameter_label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def in_fit(rate: Estimate, data: Observations) -> Estimate | None:
    """A rate in failures per billion hours, if the data's unit is one of time."""
    unit = time_unit(data.unit)
    if unit is None or rate.value is None or rate.low is None or rate.high is None:
        return None
    factor = _HOURS_IN_A_FIT / convert(1.0, unit, "hour")
    return replace(
        rate, value=rate.value * factor, low=rate.low * factor, high=rate.high * factor, unit="FIT"
    )
