"""Every option of `fitrel growth`, for the command line, the page and Python."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from fitrel.errors import Blamed, InputError, bad_value, choose
from fitrel.options import LEVEL, Argument, Command, Form, Option, ReadOptions
from fitrel.options.kinds import (
    AS_GIVEN,
    DURATION,
    DURATION_OR_ZERO,
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    RATE,
    TEXT,
    plain,
    repeated,
)
from fitrel.text import listed
from fitrel.units import parse_number, parse_range, parse_share

# Their curves are in inference/mean_curves.py, which needs numpy and so stays out of the help.
MODEL_NAMES = (
    *("maturity", "constant", "goel-okumoto", "musa-okumoto", "crow-amsaa", "delayed-s"),
    *("inflection-s", "weibull", "gamma", "lognormal", "loglogistic"),
)
_TARGET = "Target and forecast"
_KNOWN = "What you know"
_DEEPER = "Models, causes and costs"

# A date as text, or a value on the data's clock. Only the file can place it.
Moment = str | float
Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Target:
    """A highest failure `rate` or number of remaining `faults`, and a probability to `gate` on.

    `mtbf` is the reciprocal of the rate, if the target was given that way.
    """

    rate: float | None = None
    mtbf: float | None = None
    faults: float | None = None
    gate: float | None = None


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The cost of testing per unit of the clock, and of each failure within the service `life`."""

    testing: float
    failure: float
    life: float


def _moment(given: Any, option: Blamed) -> Moment:
    return float(given) if isinstance(given, Real) else str(given).removesuffix(" 00:00:00")


def _fix_probability(given: Any, option: Blamed) -> float:
    if not (probability := parse_share(given, option)):
        raise bad_value(given, option, "must be above 0: without fixes nothing matures")
    return probability


def _dispersion(given: Any, option: Blamed) -> float:
    if (dispersion := parse_number(given, option)) < 1:
        raise bad_value(given, option, "must be at least 1, which is pure Poisson")
    return dispersion


def _model(given: Any, option: Blamed) -> str:
    spelling = str(given).strip().replace("_", "-").replace(" ", "-")
    return choose(spelling, MODEL_NAMES, option=option)


_MOMENT = plain("WHEN", _moment)


class Options(ReadOptions):
    """What a user can ask of a failure history."""

    target_rate = Option(
        RATE,
        "The highest rate: 1/week or 1e-4.",
        panel=_TARGET,
        label="Highest failure rate",
        hint="Such as 1/week. One target is enough.",
        main=True,
    )
    target_mtbf = Option(
        DURATION,
        "The least mean time between failures: 500h.",
        panel=_TARGET,
        label="Time between failures",
        hint="Or the least mean time, such as 30d or 500h.",
        main=True,
    )
    target_faults = Option(
        NOT_NEGATIVE,
        "The most faults that may remain.",
        placeholder="N",
        panel=_TARGET,
        label="Faults that may remain",
        hint="Or a number of faults, such as 10.",
        main=True,
    )
    gate = Option(
        PROBABILITY,
        "Exit 1 unless the target is met with this probability.",
        panel=_TARGET,
        label="Chance needed to pass",
        hint="The gate passes if the target is met with this probability, such as 90%.",
    )
    horizon = Option(
        DURATION,
        "How far to forecast: 30d. By default, a quarter of the history.",
        panel=_TARGET,
        label="Forecast for",
        hint="Such as 30d. By default, a quarter of the history.",
        main=True,
    )
    release = Option(
        TEXT,
        "Forecast one version of a tracker export, learning from those before it.",
        placeholder="VERSION",
        panel=_TARGET,
        label="Release",
        hint="A version in the export, such as 3.2. Earlier ones inform the forecast.",
        main=True,
    )
    earlier = Option(
        repeated(AS_GIVEN),
        "The history of an earlier release, oldest first.",
        placeholder="FILE",
        default=(),
        panel=_TARGET,
    )
    start = Option(
        _MOMENT,
        "The start of observation: a date or a clock value.",
        panel=_KNOWN,
        label="Observed from",
        hint="A date, or a value on the data's clock.",
    )
    until = Option(
        _MOMENT,
        "The end of observation. Quiet time is evidence too.",
        panel=_KNOWN,
        label="Observed until",
        hint="The day of the export. Quiet time is evidence too.",
        main=True,
    )
    change = Option(
        _MOMENT,
        "Restart maturing at a change, such as new features.",
        placeholder="WHEN|auto",
        panel=_KNOWN,
        label="Restart at a change",
        hint="When new features came in, or auto.",
    )
    k = Option(
        plain("K", parse_range),
        "Assume the maturity exponent: 0.4 or 0.3..0.5.",
        panel=_KNOWN,
        label="Assume the exponent k",
        hint="Such as 0.4 or 0.3..0.5.",
    )
    prior_tests = Option(
        DURATION_OR_ZERO,
        "The testing done before the record starts (n0).",
        placeholder="N",
        panel=_KNOWN,
        label="Testing before the record",
        hint="On the data's clock.",
    )
    fix_probability = Option(
        plain("P", _fix_probability),
        "The share of failures that lead to a fix.",
        default=1,
        panel=_KNOWN,
        label="Share of failures that get fixed",
        hint="Such as 80%.",
    )
    dispersion = Option(
        plain("X", _dispersion),
        "Fix the clustering instead of estimating it; 1 is none.",
        panel=_KNOWN,
        label="Assume the dispersion",
    )
    model = Option(
        replace(plain("NAME", _model), choices=MODEL_NAMES),
        "The model whose parameters are reported.",
        default="maturity",
        panel=_DEEPER,
        label="Model to report",
        hint="",
    )
    covariates = Option(
        repeated(TEXT),
        "A column that may explain the counts.",
        flag="--covariate",
        default=(),
        panel=_DEEPER,
        label="Column that may explain the counts",
        hint="",
    )
    test_cost = Option(
        RATE,
        "The cost of testing: 2000/day.",
        placeholder="COST",
        panel=_DEEPER,
        label="Cost of testing",
        hint="Such as 2000/day. Give the next two as well.",
    )
    failure_cost = Option(
        POSITIVE,
        "The cost of a failure in service.",
        placeholder="COST",
        panel=_DEEPER,
        label="Cost of a failure in service",
        hint="",
    )
    service_life = Option(
        DURATION,
        "How long the release serves: 2y.",
        panel=_DEEPER,
        label="Service life",
        hint="Such as 2y.",
    )
    level = LEVEL

    def check(self) -> None:
        targets = (Options.target_rate, Options.target_mtbf, Options.target_faults)
        given = [option for option in targets if self.has(option)]
        if len(given) > 1:
            names = listed([str(option) for option in given])
            raise InputError(f"{names} each set the target. Give one.", option=given[-1])
        if self.has(Options.gate) and not given:
            names = listed([str(option) for option in targets], "or")
            raise InputError(f"{Options.gate} needs a target: {names}.", option=Options.gate)
        if self.has(Options.change) and (self.has(Options.release) or self.earlier):
            raise InputError(
                f"{Options.change} restarts the history, but a release is compared with earlier "
                "ones from its beginning. Give one or the other.",
                option=Options.change,
            )
        costs = (Options.test_cost, Options.failure_cost, Options.service_life)
        missing = [option for option in costs if not self.has(option)]
        if 0 < len(missing) < len(costs):
            names = listed([str(option) for option in missing])
            message = f"The release time of least cost also needs {names}."
            raise InputError(message, option=missing[0])

    @property
    def target(self) -> Target | None:
        return _target(self.target_rate, self.target_mtbf, self.target_faults, self.gate)

    @property
    def costs(self) -> Costs | None:
        if self.test_cost is None or self.failure_cost is None or self.service_life is None:
            return None
        return Costs(testing=self.test_cost, failure=self.failure_cost, life=self.service_life)


# The methods of a result can also be asked about no time at all.
HORIZON_OR_ZERO = Option(
    DURATION_OR_ZERO, Options.horizon.help, name="horizon", label=str(Options.horizon.label)
)
AHEAD = Option(DURATION_OR_ZERO, "The time from the end of the history.", name="ahead")

COMMAND = Command(
    name="growth",
    help="Failure rate, remaining faults and time to a target, from a history of failures.\n\n"
    "A bare number is in the data's own unit, which is days for dated records.",
    example="fitrel growth musa-sys40 --target-mtbf 5e6 -o report.html",
    options=Options,
    argument=Argument(
        "A tracker export, failure times, counts, a test log, test reports in XML or observed "
        "rates; - for standard input; or a data set's name.",
        several=True,
    ),
    form=Form(
        title="Release readiness",
        question="How many faults remain, and when will it be ready?",
        holds="a history of failures",
        prompt="Set a target",
        dataset="musa-sys40",
    ),
)


def read_target(rate: object, mtbf: object, faults: object, unit: str | None) -> Target:
    """The one target of a result's method, whose keywords are shorter than the options."""
    if sum(given is not None for given in (rate, mtbf, faults)) == 1 and (
        target := _target(
            Options.target_rate.called("rate").read_or_default(rate, unit),
            Options.target_mtbf.called("mtbf").read_or_default(mtbf, unit),
            Options.target_faults.called("faults").read_or_default(faults),
        )
    ):
        return target
    raise InputError("Give exactly one target: rate, mtbf or faults.")


def require_k_within(k: Range | None, lowest: float, highest: float) -> None:
    """A fit can follow steeper curves than a forecast can, so each has its own limits."""
    if k is not None and (k[0] < lowest or k[1] > highest):
        given = "..".join(f"{end:g}" for end in dict.fromkeys(k))
        rule = f"must lie between {lowest:g} and {highest:g}. Values from 0.2 to 1 are usual"
        raise bad_value(given, Options.k, rule)


def _target(
    rate: float | None, mtbf: float | None, faults: float | None, gate: float | None = None
) -> Target | None:
    if rate is None and mtbf is None and faults is None:
        return None
    return Target(rate=rate if mtbf is None else 1 / mtbf, mtbf=mtbf, faults=faults, gate=gate)
