"""The options of `fitrel fleet`."""

from fitrel.options import LEVEL, READING, Argument, Command, Form, Option, ReadOptions
from fitrel.options.common import AGE_UNIT
from fitrel.options.kinds import AS_GIVEN, DURATION, repeated

_QUESTIONS = "Forecasts"
_MOST_AGES = 50
AT_LAST_REPAIR = "last"


class Options(ReadOptions):
    horizon = Option(
        DURATION,
        "Forecast the fleet's repairs within this much more use of each unit, such as 1y. By "
        "default, a quarter of a typical unit's record.",
        panel=_QUESTIONS,
        label="Repairs to expect within",
        hint="Such as 1y or 2000h of further use.",
        main=True,
    )
    at = Option(
        repeated(DURATION, _MOST_AGES),
        "Give the mean repairs of a unit by this age. By default, the age that half have reached.",
        placeholder="AGE",
        default=(),
        panel=_QUESTIONS,
        label="Repairs of a unit by age",
        hint="Such as 2y, or a number.",
        main=True,
    )
    until = Option(
        AS_GIVEN,
        "The date or age up to which the log is complete, for units whose end it does not give. "
        f"With '{AT_LAST_REPAIR}', their records end at their last repair.",
        placeholder="WHEN",
        panel=READING,
        label="Log complete until",
        hint="A date, or an age. Needed if the log lists only repairs.",
        main=True,
    )
    start = Option(
        AS_GIVEN,
        "The date or age from which the log is complete.",
        placeholder="WHEN",
        panel=READING,
        label="Log complete from",
    )
    unit = AGE_UNIT
    level = LEVEL


COMMAND = Command(
    name="fleet",
    help="Repairs of many units: whether they get worse with age, and the repairs and cost to come."
    "\n\nColumn roles: unit, time, gap, date, status, censored, cost, count, entry, end, "
    "installed, removed.",
    example="fitrel fleet simulated-pumps --horizon 2000h",
    options=Options,
    argument=Argument("A maintenance log, - for standard input, or a data set."),
    form=Form(
        title="Fleet repairs",
        question="Do the units get worse with age, and what will repairs cost?",
        holds="a maintenance log of repaired units",
        prompt="Ask your questions",
        dataset="simulated-pumps",
    ),
)
