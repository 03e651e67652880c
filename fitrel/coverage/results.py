"""The results that Python users hold, and the functions that make them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fitrel.coverage.data import Detections, observations_of
from fitrel.coverage.fitting.comparison import comparison_rows, fit_best, score_models
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.options import Options
from fitrel.coverage.reporting.charts import undetected_chart
from fitrel.coverage.reporting.fit_report import fit_report
from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.report.report import Report
from fitrel.report.result import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# The rows of a forecast's table, as multiples of the tests that were run.
_LONGER = (1, 2, 5, 10, 100)


class Fit(Result):
    """One model of how the undetected faults fall with the number of tests. Made by `fit`.

    `params` are at the `level` given there. A floor that the data do not call for is left out of
    the values, but the intervals allow for one. `model` is the model's name, and `has_floor` says
    whether it has a floor.
    """

    def __init__(self, data: Detections, curve: FittedCurve) -> None:
        self.data, self.level = data, curve.level
        self.model, self.has_floor = curve.model, curve.has_floor
        self._curve = curve

    @property
    def params(self) -> Mapping[str, Estimate]:
        """Each parameter with its interval."""
        return self._curve.params

    @property
    def loglik(self) -> float | None:
        """None for a curve of shares, which has no likelihood without the number of faults."""
        return self._curve.loglik

    @property
    def aic(self) -> float | None:
        """Akaike's criterion; None where `loglik` is."""
        return self._curve.aic

    def floor(self, *, level: float | None = None) -> Estimate:
        """How many of these faults no test detects; their share, if their number is not known."""
        return self._curve.floor(_level(level, self))

    def to_frame(self) -> pd.DataFrame:
        """The parameters with their intervals."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The undetected faults against the number of tests, on log-log axes."""
        from fitrel.report.drawing.axes import draw

        return draw(undetected_chart(self._curve), ax)

    def report(self) -> Report:
        """The slope, the floor and the models compared."""
        return fit_report(self._curve, None)

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.params.items())
        return f"<Fit {self.model}: {values}>"


class Forecast(Result):
    """What more tests of the same kind will do, by the model of `fit`. Made by `forecast`."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self._ahead = Extrapolation(fit._curve)  # noqa: SLF001

    def coverage(self, tests: float, *, level: float | None = None) -> Estimate:
        """The share of the faults that this many tests, counted from the first, detect."""
        return self._ahead.coverage(Options.tests.read(tests), _level(level, self.fit))

    def tests_for(self, coverage: float | str, *, level: float | None = None) -> Estimate:
        """The test length, from the first test, that a coverage target needs.

        It is infinite if the floor rules the target out.
        """
        target = Options.target_coverage.called("coverage").read(coverage)
        return self._ahead.tests_for(target, _level(level, self.fit))

    def to_frame(self) -> pd.DataFrame:
        """The coverage at the last test and after more, indexed by the number of tests."""
        import pandas as pd

        lengths = pd.Index([self.fit.data.tests * factor for factor in _LONGER], name="tests")
        return estimates_frame({str(n): self.coverage(n) for n in lengths}).set_axis(lengths)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The undetected faults against the number of tests, and how the curve goes on."""
        return self.fit.plot(ax)

    def report(self, *, target_coverage: float | str | None = None) -> Report:
        """The fit's report, which opens with the tests that a `target_coverage` needs."""
        return fit_report(self._ahead.fit, Options.target_coverage.read_or_default(target_coverage))

    def __repr__(self) -> str:
        tests = 10 * self.fit.data.tests
        return f"<Forecast: coverage {self.coverage(tests)} after {tests:,.10g} tests>"


def fit(
    data: Detections,
    model: str = "auto",
    *,
    floor: bool | str | None = None,
    level: float = DEFAULT_LEVEL,
) -> Fit:
    """Fit "pareto", "two-slopes" or "mixture"; "auto" takes the simplest that the data allow.

    `floor` says whether some faults can never be detected: True or "yes", False or "no". By
    default the data decide.
    """
    model, has_floor = Options.model.read(model), Options.floor.read_or_default(floor)
    return Fit(data, fit_best(observations_of(data), model, has_floor, LEVEL.read(level)))


def compare(data: Detections) -> pd.DataFrame:
    """One row for each model, without and with a floor, the best first."""
    import pandas as pd

    observations = observations_of(data)
    return pd.DataFrame(comparison_rows(observations, score_models(observations)))


def forecast(fit: Fit) -> Forecast:
    """Carry a fitted curve on beyond the last test."""
    if not isinstance(fit, Fit):
        raise InputError(f"forecast needs the result of coverage.fit, not a {type(fit).__name__}.")
    return Forecast(fit)


def _level(level: float | None, fit: Fit) -> float:
    return fit.level if level is None else LEVEL.read(level)
