"""The public results of a fleet, and the functions that make them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fitrel.errors import InputError
from fitrel.fleet.data import RepairLog
from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.forecasting import RepairFutures
from fitrel.fleet.options import Options
from fitrel.fleet.reading.loader import read_log
from fitrel.fleet.reporting.charts import curve_chart, outlook_chart, outlook_rows
from fitrel.fleet.reporting.report import build_report, curve_rows
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.options import DEFAULT_LEVEL, LEVEL, Option
from fitrel.options.kinds import DURATION
from fitrel.provenance import Provenance
from fitrel.report.report import Report
from fitrel.report.result import Result
from fitrel.tables.reader import Source
from fitrel.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AGE = Option(DURATION, "An age.", name="at")


class Fleet:
    """The units of a maintenance log, and their repairs. `fleet.load` makes it."""

    def __init__(self, log: RepairLog) -> None:
        self._log = log

    @property
    def provenance(self) -> Provenance:
        """How the source was read, and what became of every row."""
        return self._log.provenance

    def __repr__(self) -> str:
        log = self._log
        return f"<Fleet: {counted(log.size, 'unit')}, {counted(log.repairs, 'repair')}>"


class Fit(Result):
    """How a unit's repairs add up with its age. `fleet.fit` makes it."""

    def __init__(self, law: PowerLaw) -> None:
        self._law = law

    @property
    def params(self) -> Mapping[str, Estimate]:
        """`shape` and `scale` of (age / scale)^shape. Above a shape of 1, units get worse."""
        return dict(self._law.params)

    def repairs(self, at: float | str, *, level: float | None = None) -> Estimate:
        """The mean repairs of a unit by this age: as observed, and by the trend beyond the log."""
        law = self._law
        return law.repairs_by(_AGE.read(at, law.log.unit), _level(level, law))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the mean cumulative repairs with their band, and the fitted trend."""
        from fitrel.report.drawing.axes import draw

        return draw(curve_chart(self._law), ax)

    def to_frame(self) -> pd.DataFrame:
        """The mean cumulative repairs by age, with their bounds and robust standard error."""
        return pd.DataFrame(curve_rows(self._law))

    def report(self) -> Report:
        """The fit with its forecast, in sentences, pictures and tables."""
        return forecast(self).report()

    def __repr__(self) -> str:
        return f"<Fit: shape {self.params['shape']}, scale {self.params['scale']}>"


class Forecast(Result):
    """The repairs to come in the units that are in service. `fleet.forecast` makes it.

    Values are medians, and intervals are for what will be seen. A `horizon` is the further use of
    each unit: a number in the log's unit, or text such as "1y".
    """

    def __init__(self, futures: RepairFutures, horizon: float) -> None:
        self._futures, self._horizon = futures, horizon

    def repairs(
        self, horizon: float | str | None = None, *, level: float | None = None
    ) -> Estimate:
        """The fleet's repairs within the horizon."""
        return self._futures.repairs(self._ahead(horizon), _level(level, self._futures.law))

    def cost(self, horizon: float | str | None = None, *, level: float | None = None) -> Estimate:
        """Their cost. It has no value if the log has no costs."""
        return self._futures.cost(self._ahead(horizon), _level(level, self._futures.law))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the running total of the repairs to come."""
        from fitrel.report.drawing.axes import draw

        return draw(outlook_chart(self._futures, self._horizon), ax)

    def to_frame(self) -> pd.DataFrame:
        """The repairs up to each of several times within the horizon."""
        return pd.DataFrame(outlook_rows(self._futures, self._horizon))

    def report(self) -> Report:
        """The forecast with its fit, in sentences, pictures and tables."""
        return build_report(self._futures, self._horizon)

    def __repr__(self) -> str:
        return f"<Forecast: {self.repairs()} within {self._horizon:g}>"

    def _ahead(self, horizon: float | str | None) -> float:
        return Options.horizon.read_or_default(horizon, self._futures.law.log.unit) or self._horizon


def load(
    source: Source,
    *,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    start: str | float | date | None = None,
    until: str | float | date | None = None,
    unit: str | None = None,
) -> Fleet:
    """The maintenance log in a file, a DataFrame or a bundled data set.

    Each row names a unit and gives the age or date of a repair, or of the end of the unit's
    record. `start` and `until` bound the log, and `until` stands in for ends that are missing.
    `unit` names the unit of the ages.
    """
    given = dict(locals())
    return Fleet(read_log(given.pop("source"), Options(**given))[0])


def fit(data: Fleet, *, level: float = DEFAULT_LEVEL) -> Fit:
    """Fit the power law, with intervals that allow for unlike units. It needs three repairs."""
    if not isinstance(data, Fleet):
        raise InputError(f"fit needs the result of fleet.load, not a {type(data).__name__}.")
    return Fit(PowerLaw(data._log, LEVEL.read(level)))  # noqa: SLF001


def forecast(
    fit: Fit,
    horizon: float | str | None = None,
    *,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> Forecast:
    """Forecast the repairs within `horizon`, by default a quarter of a typical unit's record."""
    if not isinstance(fit, Fit):
        raise InputError(f"forecast needs the result of fleet.fit, not a {type(fit).__name__}.")
    law = fit._law  # noqa: SLF001
    futures = RepairFutures(law, np.random.default_rng(rng))
    ahead = Options.horizon.read_or_default(horizon, law.log.unit)
    return Forecast(futures, ahead or futures.default_horizon)


def _level(level: float | None, law: PowerLaw) -> float:
    return law.level if level is None else LEVEL.read(level)
