"""The options of `fitrel system`."""

from typing import Any

from fitrel.errors import bad_value
from fitrel.options import LEVEL, Argument, Command, Form, Kind, Option, OptionSet, ReadOptions
from fitrel.options.kinds import AS_GIVEN, DURATION_OR_ZERO, TEXT, count, repeated

_LONGEST_TIME = 1e60
_MOST_TIMES = 200
_MOST_SETS = 100_000


def _time(given: Any, option: Option[Any, Any], clock: str | None) -> float:
    time = DURATION_OR_ZERO.convert(given, option, clock)
    if time > _LONGEST_TIME:
        raise bad_value(given, option, f"must be at most {_LONGEST_TIME:g}")
    return time


class Options(OptionSet):
    """A model is no table, so of the options for reading a file it takes only the encoding."""

    t = Option(
        repeated(Kind("T", _time, on_clock=True), most=_MOST_TIMES),
        "A time, such as 1000 or 2y.",
        flag="--at",
        default=(),
        label="Results at time",
        hint="Such as 1000h or 2y.",
        main=True,
    )
    compare = Option(AS_GIVEN, "Give the improvement over this other model.", placeholder="OTHER")
    max_failed = Option(
        count(least=1),
        "Leave out Markov states with more than M failed units, and bound the error.",
        placeholder="M",
        label="Most failed units at once",
        hint="Makes a large Markov chain smaller.",
    )
    top = Option(
        TEXT,
        "The top gate of an Open-PSA file.",
        placeholder="GATE",
        label="Top gate",
        hint="For an Open-PSA file with several.",
    )
    sets = Option(
        count(most=_MOST_SETS),
        "How many cut sets, tolerated sets and states to list. 0 skips counting them too.",
        default=100,
        label="Sets and states to list",
    )
    level = LEVEL
    encoding = ReadOptions.encoding


COMMAND = Command(
    name="system",
    help="Reliability, availability and performance of a system, from those of its components."
    "\n\nTo start a model of your own: fitrel datasets hallway -o model.toml",
    example="fitrel system office --at 1y -o office.html",
    options=Options,
    argument=Argument(
        "A model in TOML, a workbook or Open-PSA XML, which may span files; - for standard input; "
        "or a bundled model such as office.",
        several=True,
    ),
    form=Form(
        title="System",
        question="How available is the whole, and which part matters most?",
        holds="a model of a system",
        prompt="Choose the times",
        dataset="office",
    ),
)
