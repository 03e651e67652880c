"""The options of `fitrel life`."""

import pkgutil
from pathlib import Path

from fitrel.options import LEVEL, READING, Argument, Command, Form, Option, ReadOptions
from fitrel.options.common import column_advice
from fitrel.options.kinds import DURATION, POSITIVE, TEXT, one_of, repeated
from fitrel.options.spelling import FrontEnd, front_end

_MODEL = "The model"
_QUESTIONS = "Forecasts and decisions"
_MOST_AGES = 50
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


class Options(ReadOptions):
    model = Option(
        one_of(MODEL_NAMES),
        "The model to report: by default the Weibull, or the exponential for unit-hours.",
        panel=_MODEL,
        label="Model to report",
        hint="",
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
    unit = Option(
        TEXT,
        "The unit of the ages, if the file does not name it.",
        panel=READING,
        label="Unit of the ages",
        hint="If the file does not name it: hours, km.",
    )
    level = LEVEL

    def check(self) -> None:
        planned, unplanned = Options.planned_cost, Options.unplanned_cost
        self.require(Options.burn_in, Options.warranty, "the time in which failures count")
        self.require(planned, unplanned, "the cost of a failure")
        self.require(unplanned, planned, "the cost of replacing a working unit")


def dates_advice(installed: str = "NAME", failed: str = "NAME") -> str:
    """How the asker names both columns of dates. In code they share one mapping."""
    headers = {"installed": installed, "failed": failed}
    if front_end() not in (FrontEnd.COMMAND_LINE, FrontEnd.PAGE):
        return Options.columns.set_to(headers)
    joint = " and " if front_end() is FrontEnd.PAGE else " "
    return joint.join(column_advice(role, header) for role, header in headers.items())


COMMAND = Command(
    name="life",
    help="Lifetimes of parts: failure rate, B-lives, MTTF, returns, burn-in and replacement.\n\n"
    "Column roles: time, status, censored, count, entry, mode, left, right, installed, failed, "
    "removed, failures, survivors, exposure.",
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
