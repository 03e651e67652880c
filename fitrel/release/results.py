"""The public forecast of a backlog, and the function that makes it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fitrel.errors import InputError
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.release.data import Criteria, Tickets, log_of
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.decisions.chances import chance, time_to_ready
from fitrel.release.forecasting.estimates import METHOD, estimate_of
from fitrel.release.forecasting.futures import Backlog
from fitrel.release.options import Options
from fitrel.release.reading.questions import read_criteria, read_days, read_scope
from fitrel.release.reading.severities import find_severities
from fitrel.release.reporting.charts import backlog_chart
from fitrel.release.reporting.report import release_report
from fitrel.release.reporting.tables import outlook_table
from fitrel.report.cells import flat_rows
from fitrel.report.report import Report
from fitrel.report.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

When = float | str | date | np.datetime64
MaxOpen = int | str | Sequence[int | str]


class Forecast(Result):
    """Simulated futures in which bugs are found and closed. `release.forecast` makes one.

    `on` is a number of days from the end of the record, a time such as "4w", or a date.
    `max_open` is a limit such as 20 or "blocker,critical=0", or several. `rate` is the highest
    rate of new bugs, such as "3/week", without duplicates and rejected reports.
    """

    def __init__(self, _backlog: Backlog) -> None:
        self._backlog = _backlog

    def open(
        self,
        on: When | None = None,
        *,
        severity: str | Sequence[str] | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Estimate:
        """The bugs open on a day, four weeks ahead by default: all, or those of some severities."""
        counts = self._backlog.futures.open(self._days(on))
        if severity is not None:
            counts = counts[list(find_severities(severity, self._backlog.log, "severity")[0])]
        return estimate_of(counts.sum(axis=0), LEVEL.read(level))

    def chance(
        self, on: When | None = None, *, max_open: MaxOpen = (), rate: float | str | None = None
    ) -> Estimate:
        """The probability that all the criteria hold at once on a day."""
        criteria = self._criteria(max_open, rate)
        return Estimate(chance(self._backlog.futures, criteria, self._days(on)), method=METHOD)

    def time_to_ready(
        self,
        *,
        max_open: MaxOpen = (),
        rate: float | str | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Estimate:
        """The days until that chance first reaches 50%; infinite if not within a year."""
        criteria = self._criteria(max_open, rate)
        return time_to_ready(self._backlog.futures, criteria, LEVEL.read(level))

    def to_frame(self, on: When | None = None, *, level: float = DEFAULT_LEVEL) -> pd.DataFrame:
        """The open bugs with their bounds, week by week to beyond the day `on`."""
        assessment = assess(self._backlog, Options(on=on, level=level))
        return pd.DataFrame(flat_rows(outlook_table(assessment)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the open bugs by severity, and the fan of their forecast."""
        # matplotlib is slow to load, and most runs draw nothing.
        from fitrel.report.drawing.axes import draw

        return draw(backlog_chart(assess(self._backlog, Options())), ax)

    def report(
        self,
        *,
        on: When | None = None,
        max_open: MaxOpen = (),
        target_rate: float | str | None = None,
        gate: float | str | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Report:
        """The decision in sentences, pictures and tables, with a replay of earlier days.

        With a `gate`, the report's `passed` says whether all criteria hold with that probability.
        """
        options = Options(on=on, max_open=max_open, target_rate=target_rate, gate=gate, level=level)
        return release_report(assess(self._backlog, options))

    def __repr__(self) -> str:
        return f"<Forecast: {self.open(0):,.0f} bugs open now, and {self.open()} in four weeks>"

    def _days(self, on: When | None) -> int:
        return read_days(self._backlog.log, Options.on.read_or_default(on), Options.on)

    def _criteria(self, max_open: MaxOpen, rate: float | str | None) -> Criteria:
        highest = Options.target_rate.called("rate").read_or_default(rate)
        limits = Options.max_open.read_or_default(max_open)
        if not limits and highest is None:
            raise InputError("Give a criterion: max_open, rate or both.")
        return read_criteria(self._backlog.log, limits, highest)


def forecast(
    tickets: Tickets,
    *,
    release: str | None = None,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> Forecast:
    """Forecast the open bugs of one `release`, or of every ticket.

    The other tickets still say how fast bugs are closed, and what earlier releases brought.
    """
    log = log_of(tickets)
    return Forecast(
        Backlog(log, read_scope(log, Options.release.read_or_default(release)), rng=rng)
    )


def assess(backlog: Backlog, options: Options) -> Assessment:
    log = backlog.log
    return Assessment(
        backlog=backlog,
        ahead=read_days(log, options.on, Options.on, options.date_format),
        criteria=read_criteria(log, options.max_open, options.target_rate),
        gate=options.gate,
        level=options.level,
    )
