"""A change point, such as a drop of new features, after which maturing starts again."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import LEAST_FAILURES, History, merge_periods
from fitrel.growth.fitting.dispersion import Scatter
from fitrel.growth.fitting.fit import comparison_rows, fit_model
from fitrel.growth.formats import moment_text
from fitrel.growth.options import Options
from fitrel.text import counted

_PERIODS = 400
_CANDIDATES = 40
_LEAST_PERIODS = 3
_LEAST_ON_A_SIDE = 5
_LEAST_JUMP = 2.0
# So high a level pays for three more parameters and for the search. The false alarms are
# measured in benchmarks/growth_changes.py.
_LEVEL = 1 - 2e-5


@dataclass(frozen=True, kw_only=True)
class Change:
    """The `whole` history and the part `after` the clock value `at`, which is None if not found."""

    whole: History
    after: History
    at: float | None
    searched: bool


def change_at(history: History, time: float) -> Change:
    """Counts cannot be split, so the change moves to the next start of a period."""
    if not 0 < time < history.end:
        start, end = moment_text(history, 0), moment_text(history, history.end, closing=True)
        raise InputError(
            f"{Options.change} {moment_text(history, time)} must lie inside the history, which "
            f"runs from {start} to {end}.",
            option=Options.change,
        )
    too_late = not history.exact and time > history.times[max(history.times.size - 3, 0)]
    after = None if too_late else history.since(time)
    if after is None or after.failures < LEAST_FAILURES:
        left = counted(after.failures, "failure") if after else "less than two periods"
        raise InputError(
            f"{Options.change} {moment_text(history, time)} leaves {left} after it, and at least "
            f"{LEAST_FAILURES} failures in two periods are needed. Record more, or leave it out.",
            option=Options.change,
        )
    return Change(whole=history, after=after, at=history.end - after.end, searched=False)


def find_change(history: History) -> Change:
    """The moment where two maturity curves, with a jump up between them, beat every smooth one."""
    periods = merge_periods(history, _PERIODS)
    found = np.cumsum(periods.counts)
    allowed = np.flatnonzero(np.minimum(found, found[-1] - found) >= _LEAST_ON_A_SIDE)
    allowed = allowed[(allowed >= _LEAST_PERIODS - 1) & (allowed < found.size - _LEAST_PERIODS)]
    stride = math.ceil(found.size / _CANDIDATES)
    splits = {index: _Split(periods, index) for index in allowed[::stride]}
    if splits:
        rough = max(splits, key=lambda index: splits[index].loglik)
        near = allowed[np.abs(allowed - rough) < stride]
        best = max((_Split(periods, index) for index in near), key=lambda split: split.loglik)
        smooth = max(row["loglik"] for row in comparison_rows(periods))
        if best.loglik - smooth > best.needed_gain():
            return Change(whole=history, after=history.since(best.at), at=best.at, searched=True)
    return Change(whole=history, after=history, at=None, searched=True)


class _Split:
    """Separate fits up to the end of one period and after it."""

    def __init__(self, periods: History, index: int) -> None:
        self.at = float(periods.times[index])
        self._before, self._after = (
            fit_model(periods.until(self.at)),
            fit_model(periods.since(self.at)),
        )
        self.loglik = self._before.loglik + self._after.loglik if self._jumps() else -math.inf

    def needed_gain(self) -> float:
        """Clustering, and doubt about how much there is, raise the bar."""
        sides = [side.scatter for side in (self._before, self._after)]
        sides = [side for side in sides if side.freedom < math.inf] or [Scatter(1.0)]
        freedom = sum(side.freedom for side in sides)
        squares = sum(side.ratio * side.freedom for side in sides)
        return Scatter(squares / freedom if freedom < math.inf else 1.0, freedom).drop(_LEVEL)

    def _jumps(self) -> bool:
        """Whether the rate is much higher just after than just before, unlike a smooth hump."""
        window = min(self.at, self._after.history.end) / 5
        earlier = self._before.history.failures - self._before.expected(self.at - window)
        return bool(self._after.expected(window) > _LEAST_JUMP * earlier)
