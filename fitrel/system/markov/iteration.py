"""The steady state of a large chain: Gauss-Seidel sweeps, sped up by aggregation.

A small change per sweep proves nothing on a stiff chain. So two runs start far apart, and the
result counts only once they agree in every state.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.system.markov.elimination import eliminate_dense
from fitrel.system.markov.flows import Floats, Flows, Integers, totals

_AGREEMENT = 1e-10
_FLOOR = 1e-250
_NEGLIGIBLE = 1e-200
_SWEEPS_PER_ROUND = 3
_WORK = 6e9  # multiplications, about half a minute
_CALL = 5000  # what a call into numpy costs, in multiplications


def iterate(flows: Flows, levels: list[int]) -> Floats | None:
    """The steady state, or None if it does not settle. `levels` cut the states into blocks."""
    scaled = flows.rate / flows.outflow[flows.target]
    inflow = sparse.csr_array((scaled, (flows.target, flows.source)), (flows.size, flows.size))
    blocks = [(start, end, inflow[start:end]) for start, end in pairwise(levels)]
    del inflow, scaled
    views = [_Aggregation(flows, labels) for labels in flows.partitions]

    def sweep(weights: Floats) -> None:
        for start, end, block in blocks:
            weights[start:end] = block @ weights
        weights /= weights.sum()
        np.maximum(weights, _FLOOR, out=weights)

    near = np.zeros(flows.size)
    near[0] = 1.0
    for start, end, block in blocks[1:]:
        near[start:end] = np.minimum(block @ near, 1 / _FLOOR)
    near = np.maximum(near / near.sum(), _FLOOR)
    far = np.sqrt(near) * np.random.default_rng(DEFAULT_SEED).lognormal(size=flows.size)

    cost = 2 * _SWEEPS_PER_ROUND * (len(flows.rate) + _CALL * len(blocks)) * max(len(views), 1)
    for _ in range(max(int(_WORK / cost), 30)):
        before = near.copy()
        for weights in (near, far):
            for turn in range(max(len(views), 1)):
                if views:
                    views[turn].rebalance(weights)
                for _ in range(_SWEEPS_PER_ROUND):
                    sweep(weights)
        if max(_distance(near, far), _distance(near, before)) < _AGREEMENT:
            return np.where(near > _FLOOR, near, 0.0)
    return None


def _distance(first: Floats, second: Floats) -> float:
    return float((np.abs(first - second) / (first + _NEGLIGIBLE)).max())


class _Aggregation:
    """The chain seen through a few components, whose slow changes sweeps alone would miss."""

    def __init__(self, flows: Flows, labels: Integers) -> None:
        present, self.labels = np.unique(labels, return_inverse=True)
        self.size = len(present)
        labels = self.labels.astype(np.int32)
        origin, destination = labels[flows.source], labels[flows.target]
        crossing = origin != destination
        cells = origin[crossing] * self.size + destination[crossing]
        self.crossings = sparse.coo_array(
            (flows.rate[crossing], (cells, flows.source[crossing])), (self.size**2, flows.size)
        )

    def rebalance(self, weights: Floats) -> None:
        """Give each block the probability that it has in the exactly solved chain of blocks."""
        weights /= totals(self.labels, weights, self.size)[self.labels]
        rates = np.reshape(self.crossings @ weights, (self.size, self.size))
        weights *= eliminate_dense(rates)[self.labels]
