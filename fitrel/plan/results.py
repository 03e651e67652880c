"""The result of every topic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from fitrel.errors import suggest
from fitrel.inference.estimate import Estimate
from fitrel.plan.reading.inputs import read_inputs
from fitrel.plan.reporting.groups_report import groups_report
from fitrel.plan.reporting.plan_report import Answer, plan_report
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report.report import Report
from fitrel.report.result import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.tables.reader import Table


class Plan(Result, Mapping[str, Estimate]):
    """A topic's results by key, as in `result["remaining_faults"]`.

    If inputs were ranges, `low` and `high` are the least and the most that they allow, and `level`
    is None, since no probability is attached. Only a statistical interval has a `level`.

    A plan made with `by=` has no results of its own: `to_frame()` holds those of each group.
    """

    def __init__(self, report: Report, groups: Mapping[str, Plan] | None = None) -> None:
        self._report = report
        self._groups = groups or {}

    def __getitem__(self, key: str) -> Estimate:
        if self._groups:
            raise KeyError(f"This plan compares groups. Look for '{key}' in its to_frame().")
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
        """One row per result, indexed by its key, and first by its group if there are groups."""
        import pandas as pd

        if self._groups:
            frames = {group: plan.to_frame() for group, plan in self._groups.items()}
            return pd.concat(frames, names=["group"])
        rows = [vars(estimate) for estimate in self.values()]
        frame = pd.DataFrame(rows, index=pd.Index(list(self), name="result"))
        return frame.astype(dict.fromkeys(("value", "low", "high", "level"), float))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the topic's main picture on `ax`, or on a new figure, and return the axes."""
        from fitrel.report.drawing.axes import draw

        return draw(self._report.figures[0], ax)

    def __repr__(self) -> str:
        if self._groups:
            return self.summary()
        results = (f"  {key}: {estimate}" for key, estimate in self.items())
        return "\n".join([f"Plan: {self._report.title}", *results])


def solve(
    topic: Callable[..., Plan],
    arguments: Mapping[str, Any],
    work: Callable[[Worksheet], None],
    tell: Callable[[Solution], Answer],
    clock: str = "service",
) -> Plan:
    """Read `arguments` by the topic's signature, `work` the formulas and `tell` the results."""
    solution = Solution(work, read_inputs(topic, arguments, clock))
    return Plan(plan_report(solution, tell(solution), None))


def plan_table(table: Table, by: str | None, plan_rows: Callable[[Table], Plan]) -> Plan:
    """The plan for a whole table, or those for its groups side by side."""
    if not by:
        return plan_rows(table)
    plans = {group: plan_rows(rows) for group, rows in table.groups().items()}
    reports = {group: plan.report() for group, plan in plans.items()}
    return Plan(groups_report(reports, by, table.provenance()), plans)
