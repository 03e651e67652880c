"""One run through a topic's formulas, with a single number for each input."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fitrel.errors import InputError
from fitrel.inference.rounding import format_probability
from fitrel.plan.data import Inputs
from fitrel.plan.solving.terms import Term
from fitrel.text import listed
from fitrel.units import plural

Side = Literal["value", "low", "high"]

_STEEPEST_USUAL = 2


@dataclass(frozen=True)
class Line:
    """A named figure. One with an interval has `sides`, which computes only the side asked for."""

    label: str
    term: float
    unit: str | None
    _: KW_ONLY
    result: bool = True
    percent: bool = False
    sides: Callable[[Side], float] | None = None
    method: str = ""

    def side(self, side: Side = "value") -> float:
        return float(self.sides(side) if self.sides else self.term)


class Worksheet:
    """Inputs are attributes, as in `sheet.rate`; reading one that was not given asks for it."""

    def __init__(self, inputs: Inputs, values: Mapping[str, float]) -> None:
        self.inputs = inputs
        self.options = inputs.options
        self.values = values
        self.clock = inputs.clock
        self.clocks = plural(inputs.clock)
        self.lines: dict[str, Line] = {}
        self.warnings: list[str] = []
        self.used: set[str] = set()

    def __getattr__(self, name: str) -> float:
        if name.startswith("_") or not (name in self.values or name in self.options):
            raise AttributeError(name)
        return self.input(name)

    def input(self, name: str) -> float:
        if name not in self.values:
            option = self.options[name]
            raise InputError(f"{option} is needed as well. {option.help}", option=option)
        self.used.add(name)
        return Term(self.values[name], name.rstrip("_"))

    def __getitem__(self, key: str) -> float:
        """The figure on a line, or else an input."""
        return self.lines[key].side() if key in self.lines else self.values[key]

    def has(self, *names: str) -> bool:
        """Whether any of these inputs was given."""
        return any(name in self.values for name in names)

    def word(self, name: str) -> str:
        self.used.add(name)
        return self.inputs.words[name]

    def listed(self, *names: str, last: str = "and") -> str:
        """These options, for a sentence."""
        return listed([str(self.options[name]) for name in names], last)

    def one_of(self, *names: str, purpose: str) -> str:
        """The name of the one input that was given among alternatives."""
        given = [name for name in names if self.has(name)]
        if len(given) != 1:
            options = self.listed(*(given or names), last="or")
            problem = f"Give {'only one of ' if given else ''}{options} {purpose}."
            raise InputError(problem, option=self.options[(given or names)[-1]])
        return given[0]

    def refusal(self, name: str, problem: str) -> InputError:
        given = self.inputs.numbers[name]
        value = f"{format_probability(self.values[name], 6)} {given.unit}".strip()
        return InputError(f"{given.with_value(value)} {problem}.", option=given.option)

    def check_per_service(self, *names: str) -> None:
        """Refuse rates above 1, unless they are rates in time."""
        for name in names:
            if self.clock == "service" and self.values.get(name, 0) > 1:
                problem = "is above 1, but a service fails at most once. For a rate in time, write"
                raise self.refusal(name, f"{problem} it like 2/day")

    def check_exponent(self) -> None:
        if self.values.get("k", 0) > _STEEPEST_USUAL:
            self.warnings.append(
                f"{self.options['k']} is far above the usual 0.2 to 0.8, so the result is hopeful."
            )

    def put(
        self, key: str, label: str, term: float, unit: str | None, *, percent: bool = False
    ) -> float:
        """Record a result. What comes back appears by its key in later formulas."""
        self.lines[key] = Line(label, term, unit, percent=percent)
        return Term(term, key)

    def step(self, key: str, label: str, term: float, unit: str | None = None) -> float:
        """Record a figure that is shown in the working but is no result."""
        self.lines[key] = Line(label, term, unit, result=False)
        return Term(term, key)
