"""The tables that some topics read, once they are checked."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Union

from fitrel.provenance import Provenance

if TYPE_CHECKING:
    import pandas as pd

Source = Union[str, PathLike[str], "pd.DataFrame"]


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
    """A row of a parts list. A part has a `kind` only if that stands in for its rate in FIT."""

    name: str
    count: float
    fit: float | None = None
    dpm: float | None = None
    reliability: float | None = None
    kind: str | None = None


@dataclass(frozen=True)
class PartsList:
    """Each of the measures is known for every part or for none."""

    provenance: Provenance
    parts: tuple[Part, ...]
