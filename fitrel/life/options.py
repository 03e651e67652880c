"""The options of `fitrel life`."""

import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitrel.errors import Blamed, InputError, bad_value
from fitrel.options import LEVEL, READING, Argument, Command, Form, Kind, Option, ReadOptions
from fitrel.options.common import AGE_UNIT, column_advice
from fitrel.options.kinds import DURATION, POSITIVE, TEXT, as_list, one_of, plain, repeated
from fitrel.options.spelling import FrontEnd, front_end
from fitrel.units import parse_positive, parse_range

# A stress's column, and its level in use as it was given.
Use = tuple[str, str | float]

_MODEL = "The model"
_QUESTIONS = "Forecasts and decisions"
_MOST_AGES = 50
_MOST_STRESSES = 2
_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 100
# Models are listed in this order, and any others after them by name.
_LISTED_FIRST = (
    *("exponential", "weibull", "gamma", "lognormal", "loglogistic", "lomax"),
    *("defective", "mixture", "bathtub"),
)


def _model_names() -> tuple[str, ...]:
    """One name for each file in fitting/models. Importing the files would load numpy."""
    folder = Path(__file__).parent / "fitting" / "models"
    found = {module.name for module in pkgutil.iter_modules([str(folder)])}
    return (*(name for name in _LISTED_FIRST if name in found), *sorted(found - {*_LISTED_FIRST}))


MODEL_NAMES = _model_names()


def _uses(given: Any, option: Option[Any, Any], clock: str | None) -> tuple[Use, ...]:
    """From a mapping, or from NAME=USE pairs."""
    uses: list[Use] = []
    if isinstance(given, Mapping):
        uses = [(str(name), use) for name, use in given.items()]
    for pair in () if isinstance(given, Mapping) else as_list(given):
        name, _, use = str(pair).rpartition("=")
        if not (name.strip() and use.strip()):
            problem = "must name a column and its level in use, as in temperature_c=40"
            raise bad_value(pair, option, problem)
        uses.append((name.strip(), use.strip()))
    if len(dict(uses)) < len(uses):
        raise bad_value(uses[0][0], option, "is given twice. Give each stress one level in use")
    if len(uses) > _MOST_STRESSES:
        raise InputError(f"{option} takes one stress or two, not {len(uses)}.", option=option)
    return tuple(uses)


def _shapes(given: Any, option: Blamed) -> tuple[float, float]:
    low, high = parse_range(given, option, parse_positive)
    if low < _LEAST_SHAPE or high > _GREATEST_SHAPE:
        raise bad_value(given, option, f"must lie between {_LEAST_SHAPE} and {_GREATEST_SHAPE}")
    return low, high


class Options(ReadOptions):
    model = Option(
        one_of(MODEL_NAMES),
        "The model to report: by default the Weibull, or the exponential for unit-hours.",
        panel=_MODEL,
        label="Model to report",
        hint="",
    )
    shape = Option(
        plain("SHAPE", _shapes),
        "A Weibull shape known from earlier data, for few failures or none: 2, or 1.5..3.",
        panel=_MODEL,
        label="Known shape",
        hint="For few failures or none: a Weibull shape such as 2, or a range such as 1.5..3.",
    )
    stress = Option(
        Kind("NAME=USE", _uses, repeatable=True),
        "A stress column of an accelerated test, and its level in use: temperature_c=40.",
        default=(),
        panel=_MODEL,
        label="Stress in use",
        hint="For an accelerated test: the column and its level in use, as in temperature_c=40.",
        main=True,
    )
    law = Option(
        repeated(one_of(("arrhenius", "power", "exponential")), _MOST_STRESSES),
        "How each stress shortens life: by default arrhenius for a temperature, otherwise power.",
        default=(),
        panel=_MODEL,
        label="Law of the stress",
        hint="By default arrhenius for a temperature, otherwise power.",
    )
    method = Option(
        one_of(("auto", "profile")),
        "auto corrects intervals for small samples; profile does not.",
        default="auto",
        panel=_MODEL,
        label="Method of the intervals",
    )
    at = Option(
        repeated(DURATION, _MOST_AGES),
        "Give reliability and failure rate at this age.",
        placeholder="AGE",
        default=(),
        panel=_QUESTIONS,
        label="Reliability at age",
        hint="Such as 2y, or a number.",
        main=True,
    )
    horizon = Option(
        DURATION,
        "Forecast the survivors' failures within this time, such as 1y.",
        panel=_QUESTIONS,
        label="Returns to expect within",
        hint="Such as 1y.",
        main=True,
    )
    warranty = Option(
        DURATION,
        "Give the share of new units that fails within this time.",
        panel=_QUESTIONS,
        label="Warranty",
        hint="Such as 2y.",
        main=True,
    )
    burn_in = Option(
        DURATION,
        "Give the warranty failures that this burn-in avoids.",
        panel=_QUESTIONS,
        label="Burn-in",
        hint="Such as 48h. Give the warranty too.",
    )
    planned_cost = Option(
        POSITIVE,
        "The cost of replacing a working unit.",
        placeholder="COST",
        panel=_QUESTIONS,
        label="Cost of a planned replacement",
    )
    unplanned_cost = Option(
        POSITIVE,
        "The whole cost of a failure. Both costs give the cheapest replacement age.",
        placeholder="COST",
        panel=_QUESTIONS,
        label="Cost of a failure",
    )
    until = Option(
        TEXT,
        "The date up to which dated records are complete.",
        placeholder="DATE",
        panel=READING,
        label="Records complete until",
        hint="A date. Needed if the file has dates, not ages.",
        main=True,
    )
    unit = AGE_UNIT
    level = LEVEL

    def check(self) -> None:
        planned, unplanned = Options.planned_cost, Options.unplanned_cost
        self.require(Options.burn_in, Options.warranty, "the time in which failures count")
        self.require(planned, unplanned, "the cost of a failure")
        self.require(unplanned, planned, "the cost of replacing a working unit")
        self.require(Options.law, Options.stress, "a stress column and its level in use")
        if len(self.law) > len(self.stress):
            raise InputError(f"Give {Options.law} once for each stress.", option=Options.law)
        if self.stress and self.by:
            raise InputError(
                f"{Options.by} does not go with {Options.stress}, which compares the levels "
                f"itself. Fit one group at a time with {Options.where}.",
                option=Options.by,
            )


def stress_advice(header: str) -> str:
    """How the asker names a stress. Only they know its level in use."""
    return f"{Options.stress.set_to(f'{header}=USE')}, with its level in use for USE"


def dates_advice(installed: str = "NAME", failed: str = "NAME") -> str:
    """How the asker names both columns of dates. In code they share one mapping."""
    headers = {"installed": installed, "failed": failed}
    if front_end() not in (FrontEnd.COMMAND_LINE, FrontEnd.PAGE):
        return Options.columns.set_to(headers)
    joint = " and " if front_end() is FrontEnd.PAGE else " "
    return joint.join(column_advice(role, header) for role, header in headers.items())


COMMAND = Command(
    name="life",
    help="Lifetimes of parts: failure rate, B-lives, MTTF, returns, burn-in, replacement and "
    "accelerated tests.\n\n"
    "Column roles: time, status, censored, count, entry, mode, left, right, installed, failed, "
    "removed, failures, survivors, inspected, exposure, stress, machine.",
    example="fitrel life bearings --at 30 --planned-cost 1 --unplanned-cost 10",
    options=Options,
    argument=Argument("Lifetime records, - for standard input, or a data set."),
    form=Form(
        title="Lifetimes",
        question="Is it wearing out, and how many more will come back?",
        holds="lifetimes of parts",
        prompt="Ask your questions",
        dataset="bearings",
    ),
)
