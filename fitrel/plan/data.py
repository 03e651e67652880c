"""The inputs of a topic, and the tables that some topics read, once they are checked."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from typing import TYPE_CHECKING, Union

from fitrel.errors import Setting
from fitrel.inference.rounding import format_probability
from fitrel.options.spelling import FrontEnd, front_end
from fitrel.plan.options import AnyOption
from fitrel.provenance import Provenance

if TYPE_CHECKING:
    import pandas as pd

Source = Union[str, PathLike[str], "pd.DataFrame"]


@dataclass(frozen=True)
class Input:
    """A number or a range as it was understood. A published range has no `option`."""

    name: str
    low: float
    high: float
    _: KW_ONLY
    option: Setting | None = None
    unit: str = ""
    whole: bool = False
    default: bool = False

    @property
    def key(self) -> str:
        """Its name in tables, which scripts look up and so is the same for every front end."""
        return self.option.flag if self.option else self.name

    @property
    def label(self) -> str:
        """Its name in a sentence."""
        return str(self.option or self.name)

    def with_value(self, value: str) -> str:
        """For a sentence: `--rate 2 per day`, or `rate=2 per day`."""
        is_keyword = self.option and front_end() is FrontEnd.PYTHON
        return f"{self.label}{'' if is_keyword else ' '}{value}"

    def at(self, position: float) -> float:
        """The value at a position from 0 (low) to 1 (high). Whole numbers are rounded down."""
        if position == 1 or self.low == self.high:
            return self.high
        value = self.low + position * (self.high - self.low)
        return value // 1 if self.whole else value

    def __str__(self) -> str:
        ends = dict.fromkeys(format_probability(end, 6) for end in (self.low, self.high))
        return f"{' to '.join(ends)} {self.unit}".strip()


@dataclass(frozen=True)
class Inputs:
    """Everything a topic was given. `clock` is the unit of its lengths and rates."""

    options: Mapping[str, AnyOption]
    numbers: Mapping[str, Input]
    words: Mapping[str, str]
    clock: str
    level: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """The chance that the step makes a fault, and the chance that its check finds one."""

    name: str
    fault: float
    detection: float


@dataclass(frozen=True)
class Phase:
    """`back` holds the chance of a return to each phase up to and including this one."""

    name: str
    faults: float
    back: tuple[float, ...]


@dataclass(frozen=True)
class Process:
    """Either steps or phases."""

    provenance: Provenance
    steps: tuple[Step, ...] = ()
    phases: tuple[Phase, ...] = ()


@dataclass(frozen=True)
class Part:
    """A row of a parts list. `measures` holds those of fit, dpm and reliability that it gives.

    A part has a `published_type` only if that stands in for its rate in FIT.
    """

    name: str
    count: float
    measures: Mapping[str, float]
    published_type: str | None = None


@dataclass(frozen=True)
class PartsList:
    """Each of the measures is known for every part or for none."""

    provenance: Provenance
    parts: tuple[Part, ...]
