"""The result of every topic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from fitrel.errors import suggest
from fitrel.inference.estimate import Estimate
from fitrel.plan.inputs import read_inputs
from fitrel.plan.reporting import Story, summarise
from fitrel.plan.solution import Study
from fitrel.plan.worksheet import Worksheet
from fitrel.report.report import Report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Plan(Mapping[str, Estimate]):
    """A topic's results by key, as in `result["remaining_faults"]`.

    If inputs were ranges, `low` and `high` are the least and the most that they allow, and `level`
    is None, since no probability is attached. Only a statistical interval has a `level`.
    """

    def __init__(self, report: Report) -> None:
        self._report = report

    def __getitem__(self, key: str) -> Estimate:
        if key not in self._report.estimates:
            raise KeyError(f"This plan has no '{key}'. {suggest(str(key), self)}")
        return self._report.estimates[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._report.estimates)

    def __len__(self) -> int:
        return len(self._report.estimates)

    def report(self) -> Report:
        """The answer in words, with the formulas, the pictures and the ranking of the inputs."""
        return self._report

    def to_frame(self) -> pd.DataFrame:
        """One row per result, indexed by its key."""
        import pandas as pd

        rows = [vars(estimate) for estimate in self.values()]
        frame = pd.DataFrame(rows, index=pd.Index(list(self), name="result"))
        return frame.astype(dict.fromkeys(("value", "low", "high", "level"), float))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the topic's main picture on `ax`, or on a new figure, and return the axes."""
        from fitrel.report.drawing.axes import draw

        return draw(self._report.figures[0], ax)

    def __repr__(self) -> str:
        results = (f"  {key}: {estimate}" for key, estimate in self.items())
        return "\n".join([f"Plan: {self._report.title}", *results])

    def _repr_html_(self) -> str:
        return self._report._repr_html_()


def solve(
    topic: Callable[..., Plan],
    arguments: Mapping[str, Any],
    work: Callable[[Worksheet], None],
    tell: Callable[[Study], Story],
    clock: str = "service",
) -> Plan:
    """Read `arguments` by the topic's signature, `work` the formulas and `tell` the results."""
    study = Study(work, read_inputs(topic, arguments, clock))
    return Plan(summarise(study, tell(study), None))
