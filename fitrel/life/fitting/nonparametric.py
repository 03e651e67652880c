"""The share still working at each age without a model: Kaplan-Meier, or Turnbull for intervals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import FitError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.inference.family import quiet
from fitrel.inference.profile import critical_root
from fitrel.inference.sample import Rows
from fitrel.life.data import Observations
from fitrel.options import DEFAULT_LEVEL

_REPLICATES = 200
_MOST_RESAMPLED_ROWS = 400
# Turnbull's iteration stops after this many updates of a row, converged or not.
_WORK = 2e7


@dataclass(frozen=True, eq=False)
class Steps:
    """The reliability just after each of `ages`, for units that reached the age `start`."""

    method: str
    ages: Floats
    reliability: Floats
    low: Floats
    high: Floats
    start: float


@quiet
def estimate_steps(
    data: Observations, level: float | None, rng: np.random.Generator | int = DEFAULT_SEED
) -> Steps:
    """Without a `level`, the bounds are not needed."""
    if not data.has_ages:
        raise FitError("A survival curve needs the age of each unit, not only total running time.")
    rows = data.sample.as_rows()
    kept = (rows.weights > 0) & ((rows.left > 0) | np.isfinite(rows.right))
    entry = None if rows.entry is None else rows.entry[kept]
    rows = Rows(rows.left[kept], rows.right[kept], rows.weights[kept], entry)
    start = 0.0 if entry is None else float(entry.min())
    if len(data.sample.upper):
        return Steps("Turnbull", *_turnbull(rows, level, np.random.default_rng(rng)), start)
    return Steps("Kaplan-Meier", *_kaplan_meier(rows, level or DEFAULT_LEVEL), start)


def _kaplan_meier(rows: Rows, level: float) -> tuple[Floats, Floats, Floats, Floats]:
    from statsmodels.duration.survfunc import SurvfuncRight

    failed = np.isfinite(rows.right)
    if not failed.any():
        return np.empty(0), np.empty(0), np.empty(0), np.empty(0)
    # A unit that enters at the very age of a failure was not at risk of it.
    entry = rows.entry
    if entry is not None:
        entry = np.where(
            np.nextafter(entry, np.inf) < rows.left, np.nextafter(entry, np.inf), entry
        )
    curve = SurvfuncRight(rows.left, failed, entry=entry, freq_weights=rows.weights)
    at_risk, failures = curve.n_risk, curve.n_events
    reliability = np.cumprod(1 - failures / at_risk)
    # Greenwood's variance on the log-log scale keeps the bounds within 0 and 1.
    error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(reliability)
    power = np.exp(critical_root(level) * error)
    alive = reliability > 0
    low, high = (np.where(alive, reliability**x, np.nan) for x in (power, 1 / power))
    return curve.surv_times, reliability, low, high


def _turnbull(
    rows: Rows, level: float | None, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats, Floats]:
    # Mass can only lie where an interval opens and the next event is a close or an entry.
    opens = np.where(rows.left == rows.right, np.nextafter(rows.left, 0), rows.left)
    closes = np.unique(rows.right if rows.entry is None else np.append(rows.right, rows.entry))
    ends = closes[np.unique(np.searchsorted(closes, opens, side="right"))]
    entry = np.zeros(len(opens)) if rows.entry is None else rows.entry
    cells = np.column_stack(
        [np.searchsorted(ends, x, side="right") for x in (opens, rows.right, entry)]
    )
    cells, which = np.unique(cells, axis=0, return_inverse=True)
    weights = np.bincount(which.ravel(), rows.weights)
    reliability = _self_consistent(cells, weights[None], len(ends), 1e-10)[0]
    low = high = np.full(len(ends), np.nan)
    if level and len(cells) <= _MOST_RESAMPLED_ROWS:
        resampled = rng.multinomial(round(weights.sum()), weights / weights.sum(), _REPLICATES)
        curves = _self_consistent(cells, resampled, len(ends), 1e-5)
        low, high = np.quantile(curves, [(1 - level) / 2, (1 + level) / 2], axis=0)
        low, high = np.minimum(low, reliability), np.maximum(high, reliability)
    shown = np.isfinite(ends) & (
        -np.diff(reliability, prepend=1.0) > 1e-7 * (1 - reliability[-2:][0])
    )
    return ends[shown], reliability[shown], low[shown], high[shown]


def _self_consistent(
    cells: NDArray[np.intp], weights: NDArray[np.generic], size: int, tolerance: float
) -> Floats:
    """Turnbull's iteration for each row of weights. A record covers the masses first to last."""
    from scipy.sparse import csr_array

    first, last, entry = cells.T
    records = np.arange(len(cells))
    opening, closing, entering = (
        csr_array((np.ones(len(cells)), (at, records)), shape=(size + 1, len(cells)))
        for at in (first, last, entry)
    )
    covering, counts = opening - closing, weights.T.astype(float)
    mass = np.full((size, len(weights)), 1 / size)
    beyond = np.zeros((size + 1, len(weights)))
    for _ in range(int(np.clip(_WORK / counts.size, 30, 5000))):
        beyond[:-1] = np.cumsum(mass[::-1], axis=0)[::-1]
        seen = np.cumsum(
            covering @ (counts / np.maximum(beyond[first] - beyond[last], 1e-15)), axis=0
        )
        if entry.any():
            # Units like these that failed before their entry were never recorded.
            unseen = entering @ (counts / np.maximum(beyond[entry], 1e-15))
            seen += unseen.sum(axis=0) - np.cumsum(unseen, axis=0)
        updated = mass * np.maximum(seen[:-1], 0.0)
        updated /= updated.sum(axis=0)
        change, mass = np.abs(updated - mass).max(), updated
        if change < tolerance:
            break
    return np.clip(1 - np.cumsum(mass, axis=0), 0.0, 1.0).T
