"""Faults that fall to the same test, and so say less than as many independent ones.

One lucky pattern can expose a whole block of a circuit. Early tests find large clusters and late
ones small clusters, so each stretch of the test gets a weight of its own.
"""

import math

import numpy as np

from fitrel.coverage.data import Tally
from fitrel.inference.arrays import Floats

_STRETCH = 4.0
_LEAST_FAULTS = 30
_LEAST_RATIO, _LEAST_Z = 1.25, 4.0


def cluster_sizes(tally: Tally, at: Floats) -> Floats | None:
    """The variance over the mean of the detections per test, around the test lengths `at`.

    It is None where faults look independent, or where the data do not show single tests.
    """
    found = tally.counts > 0
    tests, counts = tally.upper[found], tally.counts[found]
    if not (tests - tally.lower[found] == 1).all():
        return None
    # Half the squared difference of neighbours estimates a variance whatever the level.
    adjoining = np.diff(tests) == 1
    before = np.append(counts[0] * (tests[0] == tally.start + 1), counts[:-1] * adjoining)
    alone = np.append(~adjoining, tests[-1] < tally.end)
    squares = ((counts - before) ** 2 + alone * counts**2) / 2
    # Before this the steep fall of the curve would pass for scatter.
    level = tests > (10 * tally.size) ** (1 / 3)
    excess, noise = (
        (squares - counts)[level].sum(),
        math.sqrt(3 * counts[level] @ before[level] + 2),
    )
    if excess < max(_LEAST_Z * noise, (_LEAST_RATIO - 1) * counts[level].sum()):
        return None
    stretches = _stretch(tests)
    faults, scatter = np.bincount(stretches, counts), np.bincount(stretches, squares)
    pools = pool_labels(faults, _LEAST_FAULTS)
    sizes = np.maximum(np.bincount(pools, scatter) / np.bincount(pools, faults), 1.0)
    return sizes[pools][np.minimum(_stretch(at), len(pools) - 1)]


def pool_labels(amounts: np.ndarray, least: float) -> np.ndarray:
    """Rising labels that join neighbours until each pool holds at least `least`."""
    labels, label, gathered = [], 0, 0.0
    for amount in amounts:
        labels.append(label)
        gathered += amount
        if gathered >= least:
            label, gathered = label + 1, 0.0
    return np.minimum(labels, max(label - 1, 0))


def _stretch(tests: Floats) -> np.ndarray:
    """0 for the first 8 tests, 1 up to 32, 2 up to 128, and so on."""
    return np.maximum(np.ceil(np.log2(tests / 8) / math.log2(_STRETCH)), 0).astype(int)
