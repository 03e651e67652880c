"""The options of `fitrel claims`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

from fitrel.errors import Blamed, InputError, bad_value
from fitrel.options import LEVEL, Argument, Command, Form, Option, ReadOptions
from fitrel.options.kinds import (
    AS_GIVEN,
    DURATION,
    NOT_NEGATIVE,
    PERCENTAGE,
    POSITIVE,
    SHARE,
    SWITCH,
    as_list,
    one_of,
    plain,
    repeated,
)
from fitrel.units import parse_count, parse_number, parse_percentage, parse_positive, parse_rate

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
# A dearer reinstatement is a percentage that lacks its sign.
_DEAREST = 5

_SIZES = "Claim sizes"
_YEAR = "A year"
_TERMS = "Annual terms of the layers"
_RELEASE = "The risk of a release"

Threshold = float | Literal["auto"]
Layer = tuple[float, float]


@dataclass(frozen=True)
class Cover:
    """A layer with its annual terms. `reinstatements` are their number and their rate."""

    retention: float
    limit: float
    annual_deductible: float = 0.0
    annual_limit: float = math.inf
    reinstatements: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.reinstatements and math.isinf(self.limit):
            raise InputError(
                f"An unlimited layer is never used up, so it has no {Options.reinstatements}. "
                "Give the layer a width.",
                option=Options.reinstatements,
            )

    @property
    def has_terms(self) -> bool:
        return self != Cover(self.retention, self.limit)

    @property
    def most_paid(self) -> float:
        """In a year."""
        times = self.reinstatements[0] + 1 if self.reinstatements else math.inf
        return min(self.annual_limit, times * self.limit)

    @property
    def reinstatement_rate(self) -> float:
        return self.reinstatements[1] if self.reinstatements else 0.0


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


def _is_unlimited(given: Any) -> bool:
    return str(given).strip().casefold() in ("inf", "unlimited")


def _annual_limit(given: Any, option: Blamed) -> float:
    return math.inf if _is_unlimited(given) else parse_positive(given, option)


def _reinstatements(given: Any, option: Blamed) -> tuple[float, float]:
    """Their number and their rate, from K or K@RATE."""
    number, at, price = (part.strip() for part in str(given).partition("@"))
    try:
        times = math.inf if _is_unlimited(number) else parse_count(number, option, least=0)
        rate = parse_percentage(price, option) if at else 0.0
    except InputError:
        times = rate = -1
    if not 0 <= rate <= _DEAREST:
        problem = "must be their number, with the share of the premium that each costs, such as "
        raise bad_value(given, option, problem + "2@100%, unlimited@50%, or 1 for a free one")
    return times, rate


def _layer(given: Any, option: Blamed) -> Layer:
    """A retention and a limit, from RETENTION:LIMIT or from a pair."""
    ends = [end.strip() for end in given.split(":")] if isinstance(given, str) else as_list(given)
    if len(ends) == 2 and "" not in ends:
        first, second = ends
        retention = parse_number(first, option)
        limit = math.inf if _is_unlimited(second) else parse_number(second, option)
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
        "The model of the tail. Without it, a Pareto from where one fits.",
        panel=_SIZES,
        label="Model to report",
        hint="Without one, a Pareto from where it fits.",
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
    annual_deductible = Option(
        repeated(NOT_NEGATIVE, _MOST_QUESTIONS),
        "The part of a year's losses to a layer that is not paid. Once, or once for each layer.",
        default=(),
        panel=_TERMS,
        label="Annual deductible",
        hint="The part of a year's losses to the layer that is not paid.",
    )
    annual_limit = Option(
        repeated(plain("X", _annual_limit), _MOST_QUESTIONS),
        "The most that a layer pays in a year. Once, or once for each layer.",
        default=(),
        panel=_TERMS,
        label="Annual limit",
        hint="The most that the layer pays in a year.",
    )
    reinstatements = Option(
        repeated(plain("K[@RATE]", _reinstatements), _MOST_QUESTIONS),
        "How often a layer is restored in a year, and at what share of its premium: 2@100%. "
        "Once, or once for each layer.",
        default=(),
        panel=_TERMS,
        label="Reinstatements",
        hint="Their number and price, as 2@100%.",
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
        "The first day that the claims, or the failures, cover. Earlier ones are left out.",
        placeholder="DATE",
        panel=_YEAR,
        label="Observed from",
        hint="A date.",
    )
    until = Option(
        AS_GIVEN,
        "The last day that the claims, or the failures, cover. What happened or was reported "
        "later is left out.",
        placeholder="DATE",
        panel=_YEAR,
        label="Observed until",
        hint="A date.",
    )
    exposure = Option(
        AS_GIVEN,
        "A table of the policies or the premium of each year.",
        placeholder="FILE",
        panel=_YEAR,
    )
    next_exposure = Option(
        POSITIVE,
        "The exposure of the year to price. Default: that of the year after the claims, if the "
        "table has it, or else of their last year.",
        panel=_YEAR,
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
        for other in (Options.failures_from, Options.exposure):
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
        for option in (Options.failures_from, Options.exposure):
            if self.has(option) and not self.follow_paths:
                message = f"{option} names a file, and none is looked for here."
                raise InputError(message, option=option)
        if self.has(Options.failures_from) and self.has(Options.exposure):
            raise InputError(
                f"{Options.failures_from} and {Options.exposure} both set the number of claims. "
                "Leave one out.",
                option=Options.exposure,
            )
        self.require(Options.next_exposure, Options.exposure, "the exposure of the earlier years")
        self.covers()
        meaning = "the share of failures that lead to a claim, such as 1%"
        self.require(Options.failures_from, Options.harm_share, meaning)

    def covers(self) -> list[Cover]:
        """Each layer with its annual terms."""
        terms: dict[str, Sequence[Any]] = {}
        for option in ANNUAL_TERMS:
            self.require(option, Options.layer, "the layer that it applies to, such as 0:unlimited")
            values = self.value_of(option)
            if len(values) not in (0, 1, len(self.layer)):
                raise InputError(
                    f"{option} has {len(values)} values, and {Options.layer} has "
                    f"{len(self.layer)}. Give one for all layers, or one for each in their order.",
                    option=option,
                )
            if values:
                terms[option.name] = values * (len(self.layer) // len(values))
        return [
            Cover(*layer, **{name: values[place] for name, values in terms.items()})
            for place, layer in enumerate(self.layer)
        ]


ANNUAL_TERMS: tuple[Option[Any, Any], ...] = (
    Options.annual_deductible,
    Options.annual_limit,
    Options.reinstatements,
)

COMMAND = Command(
    name="claims",
    help="From a list of losses to their tail, late reports, the annual loss and layer prices.",
    example="fitrel claims swiss-liability --frequency 11 --layer 500000:1000000",
    options=Options,
    argument=Argument(
        "A list of claims or a triangle of counts, - for standard input, or a data set."
    ),
    form=Form(
        title="Claims",
        question="How heavy is the tail, and what may a year cost?",
        holds="a list of claims",
        prompt="Choose the tail and the layers",
        dataset="swiss-liability",
    ),
)
