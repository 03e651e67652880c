"""Every option of `fitrel release`, for the command line, the page and Python."""

from dataclasses import dataclass
from typing import Any

from fitrel.errors import Blamed, InputError, bad_value
from fitrel.growth import options as growth
from fitrel.options import LEVEL, Argument, Command, Form, Option, ReadOptions
from fitrel.options.kinds import PROBABILITY, TEXT, plain, repeated
from fitrel.units import parse_count, parse_rate

MOST_DAYS = 730
# The chance to aim for where no gate names one.
DEFAULT_GOAL = 0.8
_CRITERIA = "Date and criteria"
_WHICH = "Which tickets"
_MOMENT = growth.Options.until.kind


@dataclass(frozen=True)
class Limit:
    """At most so many bugs open among the `severities`, as typed. None means all."""

    most: int
    severities: str | None = None


def _limit(given: Any, option: Blamed) -> Limit:
    text = str(given)
    names, equals, number = text.rpartition("=")
    names = names.removesuffix("<")
    if not number.strip()[:1].isdigit() or "=" in names or (equals and not names.strip(", ")):
        raise bad_value(text, option, "must be a number, or severities and one: blocker,critical=0")
    return Limit(parse_count(number, option), names.strip() or None)


class Options(ReadOptions):
    """What a user can ask of a list of tickets."""

    on = Option(
        _MOMENT,
        "The planned release: a date, or a time from the end of the record such as 6w. 0d asks "
        "about today.",
        placeholder="DATE|DURATION",
        default="4w",
        panel=_CRITERIA,
        label="Planned release",
        hint="A date, or a time such as 6w. Four weeks unless you give another.",
        main=True,
    )
    max_open = Option(
        repeated(plain("[SEVERITIES=]N", _limit)),
        "The most bugs that may be open: 20, or blocker,critical=0.",
        default=(),
        panel=_CRITERIA,
        label="Most bugs open",
        hint="Such as 20, or blocker,critical=0.",
        main=True,
    )
    target_rate = Option(
        plain("RATE", lambda given, option: parse_rate(given, option, unit="day")),
        "The highest rate of new bugs, without duplicates and rejected reports: 3/week.",
        panel=_CRITERIA,
        label="Highest rate of new bugs",
        hint="Such as 3/week.",
        main=True,
    )
    gate = Option(
        PROBABILITY,
        "Exit 1 unless all criteria hold on that date with this probability.",
        panel=_CRITERIA,
        label="Chance needed to pass",
        hint="The gate passes if all criteria hold with this probability, such as 80%.",
    )
    release = Option(
        TEXT,
        "Count the bugs of this version. The other tickets still inform the forecast.",
        placeholder="VERSION",
        panel=_WHICH,
        label="Version",
        hint="Such as 3.2. Without one, every bug counts.",
        main=True,
    )
    start = Option(
        _MOMENT,
        "Leave out the tickets created before this date.",
        panel=_WHICH,
        label="Observed from",
        hint="Tickets created before this date are left out.",
    )
    until = Option(
        _MOMENT,
        "The end of observation. Whatever happened later is unknown, closings too.",
        panel=_WHICH,
        label="Observed until",
        hint="The day of the export, or an earlier one to see what was known then.",
    )
    level = LEVEL

    def check(self) -> None:
        if self.has(Options.gate) and not (self.max_open or self.target_rate):
            raise InputError(
                f"{Options.gate} needs a criterion: {Options.max_open} or {Options.target_rate}.",
                option=Options.gate,
            )


COMMAND = Command(
    name="release",
    help="The chance that few enough bugs are open on a date, from a tracker's export.\n\n"
    "Without criteria it says what is open now, and where that is heading.",
    example="fitrel release titanium-sdk --release 6.1.0 --until 2017-08-31 --max-open 40",
    options=Options,
    argument=Argument(
        "Tickets with the dates of their creation and closing, or bugs found and fixed per week; "
        "- for standard input; or a data set's name.",
        several=True,
    ),
    form=Form(
        title="Release decision",
        question="Can we ship on this date?",
        holds="tickets with closing dates",
        prompt="Set a date and criteria",
        dataset="titanium-sdk",
    ),
)
