"""How far chance may move a count of faults, their failure rate, or an observed share."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from fitrel.plan.solving.ranges import crossing

POISSON_BELOW = 10
# Beyond this many faults the first three cumulants fix the quantiles to about four digits.
_SERIES_BELOW = 2000
_TINY = 1e-200


def fault_quantile(share: float, mean: float, dispersion: float) -> float:
    """Poisson for few faults; otherwise normal, with the variance `dispersion` x `mean`."""
    if mean >= POISSON_BELOW:
        return max(0.0, mean + float(special.ndtri(share)) * math.sqrt(dispersion * mean))
    return float(np.searchsorted(special.pdtr(np.arange(10 * POISSON_BELOW), mean), share))


@lru_cache(maxsize=4096)
def rate_quantile(share: float, faults: float, k: float) -> float:
    """A quantile of the sum of a Poisson(`faults`) number of Gamma(`k`, rate 1) variables."""
    if math.exp(-faults) >= share:
        return 0.0
    mean, variance = faults * k, faults * k * (k + 1)
    if faults > _SERIES_BELOW and mean > _SERIES_BELOW / 10:
        normal = float(special.ndtri(share))
        return mean + normal * math.sqrt(variance) + (k + 2) * (normal**2 - 1) / 6
    reach = 9 * math.sqrt(faults) + 12
    stride = max(1, int(math.sqrt(faults) / 20))
    counts = max(1, int(faults - reach)) + np.arange(0.0, 2 * reach, stride)
    weights = _poisson_weights(counts, faults) * -math.expm1(-faults)
    beyond = share - math.exp(-faults)
    top = mean + 50 * (math.sqrt(variance) + k + 1)
    found = crossing(lambda x: weights @ special.gammainc(counts * k, x) < beyond, _TINY, top)
    return 0.0 if found == _TINY else found


def _poisson_weights(counts: np.ndarray, mean: float) -> np.ndarray:
    logs = special.xlogy(counts, mean) - special.gammaln(counts + 1)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def share_bound(hits: float, trials: float, level: float, *, upper: bool) -> float:
    """One end of the exact (Clopper-Pearson) interval for a proportion."""
    tail = (1 - level) / 2
    if hits == (trials if upper else 0):
        return float(upper)
    # scipy's betaincinv is far off for exactly 1000 hits in very many trials, so invert directly.
    if upper:
        return crossing(
            lambda share: special.betaincc(hits + 1, trials - hits, share) > tail, _TINY, 1
        )
    return crossing(lambda share: special.betainc(hits, trials - hits + 1, share) < tail, _TINY, 1)
