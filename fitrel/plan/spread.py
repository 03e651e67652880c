"""How far the true count of faults, and their failure rate, may lie from what is expected."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from fitrel.plan.ranges import crossing

POISSON_BELOW = 10
# Beyond this many faults the first three cumulants fix the quantiles to about four digits.
_SERIES_BELOW = 2000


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
    found = crossing(lambda x: weights @ special.gammainc(counts * k, x) < beyond, 1e-200, top)
    return 0.0 if found == 1e-200 else found


def _poisson_weights(counts: np.ndarray, mean: float) -> np.ndarray:
    logs = special.xlogy(counts, mean) - special.gammaln(counts + 1)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def share_bound(hits: float, trials: float, level: float, *, upper: bool) -> float:
    """One end of the exact (Clopper-Pearson) interval for a proportion."""
    tail = (1 - level) / 2
    if upper:
        return 1.0 if hits == trials else float(special.betainccinv(hits + 1, trials - hits, tail))
    return 0.0 if hits == 0 else float(special.betaincinv(hits, trials - hits + 1, tail))
