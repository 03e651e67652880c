"""What a user may assume, read the same way by the fit, the forecast and the command."""

import numpy as np

from fitrel.errors import bad_value
from fitrel.units import parse_duration, parse_range, parse_share

AssumedK = float | tuple[float, float] | str | None


def parse_k(k: AssumedK, lowest: float, highest: float) -> tuple[float, float] | None:
    """The ends of the assumed range of k. A single value is both."""
    if k is None:
        return None
    text = "..".join(map(str, np.ravel(k)))
    low, high = parse_range(text, "--k")
    if low < lowest or high > highest:
        rule = f"must lie between {lowest:g} and {highest:g}. Values from 0.2 to 1 are usual"
        raise bad_value(text, "--k", rule)
    return low, high


def parse_prior_tests(length: float | str | None, unit: str | None) -> float | None:
    if length is None:
        return None
    return parse_duration(length, "--prior-tests", unit=unit, allow_zero=True)


def parse_fix_probability(share: float | str | None) -> float:
    option = "--fix-probability"
    if not (probability := 1.0 if share is None else parse_share(share, option)):
        raise bad_value(share, option, "must be above 0: without fixes nothing matures")
    return probability
