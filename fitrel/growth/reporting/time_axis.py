"""A history's clock as a chart shows it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.growth.data import History
from fitrel.growth.formats import readable_unit
from fitrel.report.charts import Axis, Series
from fitrel.units import plural, time_unit


@dataclass(frozen=True)
class Clock:
    """Dates on a calendar, else a `unit` that reads well; `scale` of them make a clock's unit."""

    history: History
    unit: str
    scale: float
    dated: bool

    @classmethod
    def of(cls, history: History, reach: float = 0.0) -> "Clock":
        """The clock of a chart that runs to `reach`, if that is later than the history's end."""
        last = max(reach, history.end)
        if history.origin is not None and history.dates(last) < np.datetime64("9000-01-01"):
            return cls(history, history.unit or "day", 1.0, dated=True)
        return cls(history, *readable_unit(history.end, history.unit), dated=False)

    @property
    def axis(self) -> Axis:
        if self.dated:
            return Axis("Date")
        units = plural(self.unit)
        return Axis(f"Time ({units})" if time_unit(self.unit) else units[0].upper() + units[1:])

    def x(self, times: ArrayLike) -> NDArray[np.generic]:
        if self.dated:
            return self.history.dates(times)
        return (np.asarray(times) + self.history.offset) * self.scale

    def record(self) -> Series:
        """The running total of failures."""
        history = self.history
        times = np.concatenate(([0.0], history.times, [history.end]))
        totals = np.concatenate(([0.0], np.cumsum(history.counts), [history.failures]))
        return Series(
            self.x(times),
            totals,
            "Recorded",
            style="steps" if history.exact else "line",
            tone="data",
        )
