"""A history's clock as a chart shows it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.growth.data import History
from fitrel.growth.forecasting.earlier import on_calendar
from fitrel.growth.formats import iso_date, readable_unit
from fitrel.report.charts import Axis, Series
from fitrel.report.tiles import rough_date
from fitrel.units import SECONDS, convert, plural, time_unit


def rough_moment(history: History, ahead: float, foresight: float) -> str | None:
    """The date of a forecast, if the clock has dates: the further off, the less exact."""
    date = iso_date(history, history.end + ahead, closing=True)
    if date is None or (days := convert(ahead, history.unit or "day", "day")) < 1:
        return None
    if ahead <= foresight:
        return rough_date(date, within=min(1.5 * days, 365))
    return rough_date(date, within=4.5 * days if days < 240 else math.inf)


def rate_unit(history: History, rate: float) -> tuple[str, float]:
    """The unit in which a rate reads best, and how many of that unit make one of the clock's.

    On a calendar it is the shortest period that holds a failure.
    """
    if not on_calendar(history) or (unit := history.unit) is None:
        return readable_unit(history.end, history.unit)
    periods = [unit, *(it for it in ("week", "month", "year") if SECONDS[it] > SECONDS[unit])]
    best = next((it for it in periods if rate * convert(1, it, unit) >= 1), periods[-1])
    return best, convert(1, unit, best)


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
