"""The options of `fitrel claims`."""

import math
from dataclasses import replace
from numbers import Real
from typing import Any, Literal

from fitrel.errors import Blamed, InputError, bad_value
from fitrel.options import LEVEL, Argument, Command, Form, Option, ReadOptions
from fitrel.options.kinds import (
    AS_GIVEN,
    DURATION,
    PERCENTAGE,
    POSITIVE,
    SHARE,
    SWITCH,
    as_list,
    one_of,
    plain,
    repeated,
)
from fitrel.units import parse_number, parse_rate

# Each model with its name in a sentence.
MODELS = {
    "pareto": "Pareto",
    "gpd": "generalised Pareto",
    "lomax": "Lomax",
    "lognormal": "lognormal",
    "weibull": "Weibull",
    "gamma": "gamma",
    "exponential": "exponential",
}
MOST_CLAIMS = 1e7
_FEWEST_A_YEAR = 1e-9
_MOST_QUESTIONS = 50

_SIZES = "Claim sizes"
_YEAR = "A year"
_RELEASE = "The risk of a release"

Threshold = float | Literal["auto"]
Layer = tuple[float, float]


def threshold_amount(given: Any, option: Blamed) -> float:
    amount = parse_number(given, option)
    if amount < 0:
        raise bad_value(given, option, "must be an amount of zero or more, or auto")
    return amount


def _threshold(given: Any, option: Blamed) -> Threshold:
    is_auto = isinstance(given, str) and given.strip().casefold() == "auto"
    return "auto" if is_auto else threshold_amount(given, option)


def _frequency(given: Any, option: Blamed) -> float:
    """Claims a year, from a number or a rate such as 3/month."""
    frequency = parse_rate(given, option, unit="year")
    if not _FEWEST_A_YEAR <= frequency <= MOST_CLAIMS:
        limits = f"{_FEWEST_A_YEAR:g} and {MOST_CLAIMS:,.0f}"
        raise bad_value(given, option, f"must lie between {limits} claims a year")
    return frequency


def _layer(given: Any, option: Blamed) -> Layer:
    """A retention and a limit, from RETENTION:LIMIT or from a pair."""
    ends = [end.strip() for end in given.split(":")] if isinstance(given, str) else as_list(given)
    if len(ends) == 2 and "" not in ends:
        first, second = ends
        word = second.casefold() if isinstance(second, str) else second
        retention = parse_number(first, option)
        limit = math.inf if word in (math.inf, "inf", "unlimited") else parse_number(second, option)
        if retention >= 0 and limit > 0:
            return retention, limit
    raise bad_value(
        given,
        option,
        "must be RETENTION:LIMIT, a retention of zero or more and the width above it, such as "
        "500000:1000000 or 5e5:unlimited",
    )


_SEVERAL_LAYERS = repeated(plain("RETENTION:LIMIT", _layer), _MOST_QUESTIONS)


def _layers(given: Any, option: Option[Any, Any], clock: str | None) -> tuple[Layer, ...]:
    """In Python one pair may stand for a list of pairs."""
    values = as_list(given)
    is_pair = len(values) == 2 and isinstance(values[0], Real)
    return _SEVERAL_LAYERS.convert([values] if is_pair else values, option, clock)


class Options(ReadOptions):
    threshold = Option(
        plain("X|auto", _threshold),
        "Fit the claims above this amount, or choose one.",
        panel=_SIZES,
        label="The tail starts at",
        hint="An amount such as 100000, or auto.",
        main=True,
    )
    model = Option(
        one_of(MODELS),
        "The model of the tail.",
        default="pareto",
        panel=_SIZES,
        label="Model to report",
        hint="",
        main=True,
    )
    frequency = Option(
        plain("N", _frequency),
        "Claims a year in the file's whole range. Without it, they are counted from the dates.",
        panel=_YEAR,
        label="Claims a year",
        hint="Counted from the dates, if the file has any.",
        main=True,
    )
    layer = Option(
        replace(_SEVERAL_LAYERS, convert=_layers),
        "Price the part of each claim above RETENTION, up to a width of LIMIT.",
        default=(),
        panel=_SIZES,
        label="Layer to price",
        hint="Retention:width, as 500000:1000000.",
        main=True,
    )
    exceed = Option(
        repeated(POSITIVE, _MOST_QUESTIONS),
        "How often a claim exceeds this amount.",
        default=(),
        panel=_SIZES,
        label="How often a claim exceeds",
        hint="An amount.",
    )
    inflation = Option(
        PERCENTAGE,
        "Index the amounts to the last claim's date: 3% a year.",
        panel=_SIZES,
        label="Inflation a year",
        hint="Such as 3%.",
    )
    start = Option(
        AS_GIVEN,
        "The first day that the claims, or the failures, cover.",
        placeholder="DATE",
        panel=_YEAR,
        label="Observed from",
        hint="A date.",
    )
    until = Option(
        AS_GIVEN,
        "The last day that the claims, or the failures, cover.",
        placeholder="DATE",
        panel=_YEAR,
        label="Observed until",
        hint="A date.",
    )
    net_of_deductible = Option(
        SWITCH,
        "The amounts are payments, to which the deductibles are to be added.",
        default=False,
        panel=_SIZES,
        label="Amounts are net of the deductible",
    )
    # The page takes no path, so it offers neither this option nor the two that need it.
    failures_from = Option(
        AS_GIVEN,
        "Take the number of claims from the forecast of this failure history.",
        placeholder="FILE",
        panel=_RELEASE,
    )
    harm_share = Option(SHARE, "The share of failures that lead to a claim: 1%.", panel=_RELEASE)
    horizon = Option(
        DURATION, "The period: 90d. Default: a quarter of the history.", panel=_RELEASE
    )
    level = LEVEL

    def check(self) -> None:
        for other in (Options.failures_from, Options.start, Options.until):
            if self.has(Options.frequency) and self.has(other):
                raise InputError(
                    f"{Options.frequency} and {other} both set the number of claims. "
                    "Leave one out.",
                    option=other,
                )
        for option in (Options.harm_share, Options.horizon):
            if self.has(option) and not self.has(Options.failures_from):
                history = Options.failures_from.set_to("FILE")
                raise InputError(f"{option} applies only with {history}.", option=option)
        if self.has(Options.failures_from) and not self.follow_paths:
            raise InputError(
                f"{Options.failures_from} names a file, and none is looked for here.",
                option=Options.failures_from,
            )
        meaning = "the share of failures that lead to a claim, such as 1%"
        self.require(Options.failures_from, Options.harm_share, meaning)


COMMAND = Command(
    name="claims",
    help="From a list of losses to their tail, the annual loss and layer prices.",
    example="fitrel claims swiss-liability --frequency 11 --layer 500000:1000000",
    options=Options,
    argument=Argument("A list of claims, - for standard input, or a data set."),
    form=Form(
        title="Claims",
        question="How heavy is the tail, and what may a year cost?",
        holds="a list of claims",
        prompt="Choose the tail and the layers",
        dataset="swiss-liability",
    ),
)
