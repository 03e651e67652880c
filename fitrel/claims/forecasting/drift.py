"""How the sizes of claims move from year to year, and so may differ in the next."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitrel.claims.data import ClaimList
from fitrel.claims.forecasting.frequency import SIGNIFICANCE
from fitrel.inference.arrays import Floats

# The larger claims make the cost, and the very largest would drown the signal.
_WINDOW = (0.5, 0.975)
_FEWEST_YEARS, _FEWEST_CLAIMS = 3, 30
_MOST_ENTRIES = 0.95
_FLOOR_FOLLOWS_TIME, _CROWDED = 0.8, 0.1
# Years are pooled only if they pass this stricter test: one at 5% overlooks drifts that matter.
_POOLED_ABOVE = 0.2
_TRIALS = 4
_NOTABLE_SLOPE = 0.02


@dataclass(frozen=True)
class Drift:
    """On the log scale: the yearly trend, and next year's sizes over those of the whole list."""

    slope: float
    shift: float
    error: float
    freedom: float
    p_value: float = 1.0

    @property
    def is_notable(self) -> bool:
        return abs(self.slope) > _NOTABLE_SLOPE and self.p_value < SIGNIFICANCE

    def factors(self, level: float) -> Floats:
        """The bounds of the factor on next year's claims."""
        margin = special.stdtrit(self.freedom, (1 + level) / 2) * self.error
        return np.exp(self.shift + np.array([-margin, margin]))


@dataclass(frozen=True)
class YearlySizes:
    """The log amounts of a list, with the year and the number of claims of each row."""

    logs: Floats
    years: Floats
    counts: Floats

    @classmethod
    def of(cls, claims: ClaimList) -> "YearlySizes | None":
        if claims.dates is None:
            return None
        rows = claims.rows
        # Below the deductibles, a year's claims would show its policies rather than its losses.
        common = np.quantile(rows.entry, _MOST_ENTRIES)
        used = ~np.isnat(claims.dates) & ~rows.banded & (rows.low >= common) & (rows.low > 0)
        years = claims.dates[used].astype("datetime64[Y]").astype(float) + 1970
        return cls(np.log(rows.low[used]), years, rows.count[used])

    def drift(self) -> Drift | None:
        """A trend, or else a scatter of the years, unless the years look alike."""
        if (levels := self.levels()) is None:
            return None
        slope, shift, error, freedom, p_value = _regression(*levels, with_slope=True)
        if p_value < _POOLED_ABOVE:
            return Drift(slope, shift, error, freedom, p_value)
        _, _, error, freedom, _ = _regression(*levels, with_slope=False)
        return Drift(0.0, 0.0, error, freedom) if math.isfinite(freedom) else None

    def inflation(self, applied: float = 0.0) -> float | None:
        """The yearly rate, in place of that `applied`, which was tried and leaves no trend."""
        slope = 0.0
        for _ in range(_TRIALS):
            if (levels := self._indexed(slope).levels()) is None:
                return None
            slope += _regression(*levels, with_slope=True)[0]
        rate = round(math.expm1(slope + math.log1p(applied)), 3)
        if not -0.5 <= rate <= 1:
            return None
        left = self._indexed(math.log1p(rate) - math.log1p(applied)).drift()
        return None if left and left.slope else rate

    def moving_floor(self) -> tuple[float, float] | None:
        """The smallest claims of the first and last year, if the list's cut-off moves with time."""
        years, place = np.unique(self.years, return_inverse=True)
        floors = np.full(years.size, np.inf)
        np.minimum.at(floors, place, self.logs)
        if years.size <= _FEWEST_YEARS or not np.ptp(floors):
            return None
        is_steady = abs(np.corrcoef(years, floors)[0, 1]) > _FLOOR_FOLLOWS_TIME
        # Claims crowd at a cut-off, and thin out towards the smallest of a complete list.
        above = self.logs - floors[place]
        is_crowded = np.quantile(above, _CROWDED) < 3 * _CROWDED * np.median(above)
        return (math.exp(floors[0]), math.exp(floors[-1])) if is_steady and is_crowded else None

    def _indexed(self, slope: float) -> "YearlySizes":
        return replace(self, logs=self.logs + slope * (self.years.max() - self.years))

    def levels(self) -> tuple[Floats, Floats, Floats] | None:
        """Each year's distance from the next, its log factor on all sizes, and that's variance."""
        years, place = np.unique(self.years, return_inverse=True)
        if years.size < _FEWEST_YEARS or self.counts.sum() < _FEWEST_CLAIMS:
            return None
        order = np.argsort(self.logs)
        shares = np.cumsum(self.counts[order]) / self.counts.sum()
        low, high = self.logs[order][np.searchsorted(shares, _WINDOW)]
        if low == high:
            return None
        # A small factor on all claims moves their clipped mean by the share inside the window.
        scores = np.clip(self.logs, low, high) / (_WINDOW[1] - _WINDOW[0])
        scores -= np.average(scores, weights=self.counts)
        claims = np.bincount(place, self.counts)
        levels = np.bincount(place, self.counts * scores) / claims
        return years - years[-1] - 1, levels, np.average(scores**2, weights=self.counts) / claims


def size_drift(claims: ClaimList) -> Drift | None:
    sizes = YearlySizes.of(claims)
    return sizes.drift() if sizes else None


def _regression(
    times: Floats, levels: Floats, variances: Floats, *, with_slope: bool
) -> tuple[float, float, float, float, float]:
    """The slope; the level at time 0, its error and that's degrees of freedom; the slope's p.

    Years that scatter by more than chance get DerSimonian and Laird's extra variance. Without
    such scatter the degrees of freedom are infinite.
    """
    design = np.vander(times, 1 + with_slope, increasing=True)

    def solved(weights: Floats) -> tuple[Floats, Floats]:
        covariance = np.linalg.inv(design.T * weights @ design).astype(float)
        return covariance @ (design.T * weights) @ levels, covariance

    weights, freedom = 1 / variances, float(times.size - design.shape[1])
    line, covariance = solved(weights)
    pearson, scatter = weights @ (levels - design @ line) ** 2, 0.0
    if special.chdtrc(freedom, pearson) < _POOLED_ABOVE:
        room = weights.sum() - np.trace(covariance @ (design.T * weights**2) @ design)
        scatter = (pearson - freedom) / room
        line, covariance = solved(1 / (variances + scatter))
    else:
        freedom = math.inf
    p_value = 2 * special.stdtr(freedom, -abs(line[-1]) / math.sqrt(covariance[-1, -1]))
    error = math.sqrt(scatter + covariance[0, 0])
    return float(line[-1]), float(line[0]), error, max(freedom, 2), float(p_value)
