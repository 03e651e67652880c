"""The coverage command and its options."""

from typing import Any

from fitrel.errors import Blamed, InputError, bad_value, choose
from fitrel.options import LEVEL, Argument, Command, Form, Kind, Option, ReadOptions
from fitrel.options.kinds import POSITIVE, count, plain
from fitrel.units import parse_count, parse_share

DEFAULT_TESTS = 100_000
# The names of the models in `fitting/models.py`, which the help cannot afford to import.
MODELS = ("pareto", "two-slopes", "mixture")
_FLOORS = {"auto": None, "yes": True, "no": False}
_NETLIST = "Simulating a netlist"


def _model(name: Any, option: Option[Any, Any], clock: str | None) -> str:
    return choose(str(name).replace("_", "-"), option.kind.choices, option=option)


def _floor(answer: Any, option: Option[Any, Any], clock: str | None) -> bool | None:
    """None leaves the answer to the data."""
    if answer in (True, False):
        return bool(answer)
    return _FLOORS[choose(answer, _FLOORS, option=option)]


def _target(coverage: Any, option: Blamed) -> float:
    if not (target := parse_share(coverage, option)):
        raise bad_value(coverage, option, "must be above zero")
    return target


def _seed(seed: Any, option: Blamed) -> Any:
    """Python may also give a generator, or an integer too long to pass through a float."""
    is_unchecked = isinstance(seed, str | float) or (isinstance(seed, int) and seed < 0)
    return parse_count(seed, option) if is_unchecked else seed


class Options(ReadOptions):
    target_coverage = Option(
        plain("P", _target),
        "Find the number of tests that this coverage needs: 99.9%.",
        label="Coverage to reach",
        hint="Such as 99.9%.",
        main=True,
    )
    tests = Option(
        POSITIVE,
        f"How many tests were run; for a netlist, how many to simulate ({DEFAULT_TESTS}).",
        placeholder="N",
        label="Number of tests",
        main=True,
    )
    faults = Option(
        count(least=1),
        "The number of faults in all, if the file does not show it.",
        label="Faults in all",
        hint="If the file does not show it.",
    )
    model = Option(
        Kind("NAME", _model, choices=("auto", *MODELS)),
        "The model to report; auto takes the best.",
        default="auto",
        label="Model to report",
    )
    floor = Option(
        Kind("WORD", _floor, choices=tuple(_FLOORS)),
        "Whether some faults can never be detected.",
        default="auto",
        label="Floor",
    )
    repeats = Option(
        count(least=1),
        "Simulate this many runs, and report how much they differ.",
        panel=_NETLIST,
        label="Runs to simulate",
        hint="For a netlist: shows how much runs differ.",
    )
    rng = Option(
        plain("N", _seed),
        "Draw other random patterns.",
        flag="--seed",
        panel=_NETLIST,
        label="Random seed",
        hint="For a netlist: a whole number, to draw other random patterns.",
    )
    level = LEVEL

    def refuse_unused(self, what: str, *unused: Option[Any, Any]) -> None:
        """Refuse the options that mean nothing for `what` the input turned out to be."""
        for option in filter(self.has, unused):
            raise InputError(f"{option} does not apply to {what}.", option=option)


COMMAND = Command(
    name="coverage",
    help="From known faults to the exponent k, and the tests that a coverage target needs.",
    example="fitrel coverage alu16 --tests 10000 --target-coverage 99%",
    options=Options,
    argument=Argument("Detection lengths, a coverage curve, a .bench netlist, - or a data set."),
    form=Form(
        title="Fault coverage",
        question="How many tests does a coverage target need?",
        holds="a netlist or a record of detected faults",
        prompt="Set a target",
        dataset="alu16",
    ),
)
