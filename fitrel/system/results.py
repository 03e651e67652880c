"""A system's model, and its measures as estimates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fitrel import units
from fitrel.errors import InputError, choose
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.options.kinds import as_list
from fitrel.report.result import Result
from fitrel.system.options import Options
from fitrel.system.pictures import picture
from fitrel.system.reading.loader import read_definition
from fitrel.system.reporting.charts import reliability_chart
from fitrel.system.reporting.report import system_report
from fitrel.system.solving.comparison import Comparison
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import MEASURES
from fitrel.system.solving.weak_points import WeakPoints
from fitrel.tables.sources import Source
from fitrel.text import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.charts import Figure
    from fitrel.report.report import Report

Time = float | str | None


class Model(Result):
    """Made by `load`. Times are numbers in the model's `time_unit`, or text such as "2y".

    A time may be left out if the model has a `mission_time` or does not depend on time. A measure
    that the model does not define is an Estimate without a value, whose `method` says why. Only
    models with fitted components give intervals.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self.time_unit = evaluation.definition.time_unit
        self.provenance = evaluation.definition.provenance

    def reliability(self, t: Time = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The probability of no system failure up to `t`."""
        return self.measure("reliability", t, level=level)

    def unreliability(self, t: Time = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The probability of a system failure by `t`, with all its digits however small it is."""
        return self.measure("unreliability", t, level=level)

    def mttf(self, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The mean time to the first system failure."""
        return self.measure("mttf", level=level)

    def availability(self, t: Time = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The probability of being up in the long run, or else at `t`."""
        return self.measure("availability" if t is None else "point_availability", t, level=level)

    def unavailability(self, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The probability of being down in the long run."""
        return self.measure("unavailability", level=level)

    def measure(self, key: str, t: Time = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """Any measure by its key in the JSON, such as "cumulative_performance" or "safety"."""
        key = choose(key, MEASURES, option="key")
        if t is not None and not MEASURES[key].timed:
            raise InputError(f"{key} does not depend on a time. Leave t out.")
        time = self._time(t) if MEASURES[key].timed else 0.0
        return self._evaluation.estimates(key, [time], LEVEL.read(level))[0]

    def improvement(
        self, other: Model, t: Time = None, *, level: float = DEFAULT_LEVEL
    ) -> Estimate:
        """How many times likelier `other` is to have failed by `t` than this model."""
        if not isinstance(other, Model):
            raise InputError(f"other must be a model from system.load, not {type(other).__name__}.")
        comparison = Comparison(self._evaluation, other._evaluation)
        return comparison.improvement([self._time(t)], LEVEL.read(level))[0]

    def cut_sets(self, limit: int = 100) -> list[tuple[str, ...]]:
        """The likeliest minimal sets of failures that bring the system down."""
        weak = self._weak_points(None)
        found = weak.cut_sets(units.parse_count(limit, "limit"))
        return [weak.names(events) for events in found.first]

    def importance(self, t: Time = None) -> pd.DataFrame:
        """Birnbaum, criticality, achievement and reduction worth: at `t`, or in the long run if
        all components are repaired."""
        import pandas as pd

        found = self._weak_points(t).importance
        columns = {key: values[:, 0] for key, values in found.measures.items()}
        frame = pd.DataFrame(columns, index=pd.Index(found.names, name="component"))
        return frame.sort_values("criticality", ascending=False, kind="stable")

    def to_frame(self, t: Time = None, *, level: float = DEFAULT_LEVEL) -> pd.DataFrame:
        """Every measure that the model defines, one to a row."""
        import pandas as pd

        time, level = self._some_time(t), LEVEL.read(level)
        found = {
            key: self._evaluation.estimates(key, [time], level)[0] for key in self._evaluation.keys
        }
        return pd.DataFrame({key: vars(each) for key, each in found.items()}).T.infer_objects()

    def plot(
        self, ax: Axes | None = None, *, kind: Literal["diagram", "reliability"] = "diagram"
    ) -> Axes:
        """Draw the structure or the states, or else the reliability over time."""
        from fitrel.report.drawing.axes import draw

        evaluation = self._evaluation
        figure: Figure | None
        if choose(kind, ("diagram", "reliability"), option="kind") == "diagram":
            figure = picture(evaluation.definition)
        else:
            figure = reliability_chart(evaluation, [evaluation.default_time], DEFAULT_LEVEL)
        if figure is None:
            raise InputError(f"This model has no {kind} plot: it is too large, or has no times.")
        return draw(figure, ax)

    def report(
        self, *, t: Time | Iterable[float | str] = None, level: float = DEFAULT_LEVEL
    ) -> Report:
        """The full report, for one time or several."""
        times = [self._time(each) for each in (() if t is None else as_list(t))]
        return system_report(self._evaluation, times, LEVEL.read(level), Options.sets.default)

    def __repr__(self) -> str:
        definition = self._evaluation.definition
        size = counted(len(definition.components), "component")
        if definition.written is not None:
            size = counted(definition.written.size, "state")
        return f"<Model {self.provenance.source}: {size}>"

    def _time(self, t: Time) -> float:
        definition = self._evaluation.definition
        if t is not None:
            return Options.t.read([t], definition.time_unit)[0]
        if definition.is_timed and definition.mission_time is None:
            raise InputError("This model depends on time. Give one, as in reliability(1000).")
        return definition.mission_time or 0.0

    def _some_time(self, t: Time) -> float:
        return self._evaluation.default_time if t is None else self._time(t)

    def _weak_points(self, t: Time) -> WeakPoints:
        if self._evaluation.definition.structure is None:
            raise InputError("A chain of states has no components, so it has no such result.")
        return WeakPoints(self._evaluation, self._some_time(t))


def load(
    source: Source | Mapping[str, Any],
    *,
    top: str | None = None,
    max_failed: int | None = None,
    encoding: str | None = None,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> Model:
    """Read a model from a path, a bundled model's name, an open file, or a dict like the TOML.

    `top` picks one gate of an Open-PSA file. `max_failed` leaves the states with more failed units
    out of a generated Markov chain.
    """
    limit = Options.max_failed.read_or_default(max_failed)
    definition = read_definition(source, top, encoding, follow_paths=True)
    return Model(Evaluation(definition, limit, rng))
