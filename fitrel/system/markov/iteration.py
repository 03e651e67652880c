"""The steady state of a large chain: Gauss-Seidel sweeps, sped up by aggregation.

A small change per sweep proves nothing on a stiff chain. So two runs start far apart, and the
result counts only once they agree in every state.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.system.markov.elimination import bandwidth, eliminate_banded
from fitrel.system.markov.flows import Floats, Flows, Integers, totals

_AGREEMENT = 1e-10
_FLOOR = 1e-250
_NEGLIGIBLE = 1e-200
_SWEEPS_PER_TURN = 3
# A chain that has not settled by this round gets a finer view, whose cost more sweeps repay.
_FINER_FROM_ROUND, _FINER_SWEEPS = 8, 10
_FINER_ELIMINATION = 3e8  # blocks x bandwidth^2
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

    cost = 2 * (len(flows.rate) + _CALL * len(blocks)) * max(len(views), 1)
    sweeps, done = _SWEEPS_PER_TURN, 0
    while done < max(_WORK / (cost * sweeps), 30):
        if done == _FINER_FROM_ROUND and (finer := _finer_view(flows)):
            views[:2], sweeps = [finer], _FINER_SWEEPS
        before = near.copy()
        for weights in (near, far):
            for turn in range(max(len(views), 1)):
                if views:
                    views[turn].rebalance(weights)
                for _ in range(sweeps):
                    sweep(weights)
        if max(_distance(near, far), _distance(near, before)) < _AGREEMENT:
            return np.where(near > _FLOOR, near, 0.0)
        done += 1
    return None


def _distance(first: Floats, second: Floats) -> float:
    return float((np.abs(first - second) / (first + _NEGLIGIBLE)).max())


class _Aggregation:
    """The chain seen through a few components, whose slow changes sweeps alone would miss."""

    def __init__(self, flows: Flows, labels: Integers) -> None:
        present, self.labels = _renumbered(labels)
        self.size = len(present)
        origin, destination = self.labels[flows.source], self.labels[flows.target]
        crossing = np.flatnonzero(origin != destination)
        cells, cell = _renumbered(origin[crossing] * self.size + destination[crossing])
        self._ends = np.divmod(cells, self.size)
        self._crossings = sparse.coo_array(
            (flows.rate[crossing], (cell, flows.source[crossing])), (len(cells), flows.size)
        )

    def lumped(self, weights: Floats) -> Flows:
        """The chain of blocks, if the states have these weights within their blocks."""
        return Flows(np.zeros(self.size), *self._ends, np.atleast_1d(self._crossings @ weights))

    def rebalance(self, weights: Floats) -> None:
        """Give each block the probability that it has in the exactly solved chain of blocks."""
        weights /= totals(self.labels, weights, self.size)[self.labels]
        weights *= eliminate_banded(self.lumped(weights))[self.labels]


def _finer_view(flows: Flows) -> _Aggregation | None:
    """The two slowest partitions at once, which a shared crew can tie closely together."""
    if len(flows.partitions) < 2:
        return None
    slowest, second = (labels.astype(np.int32) for labels in flows.partitions[:2])
    view = _Aggregation(flows, slowest + (slowest.max() + 1) * second)
    band = bandwidth(view.lumped(np.ones(flows.size)))
    return view if view.size * band**2 <= _FINER_ELIMINATION else None


def _renumbered(values: Integers) -> tuple[Integers, Integers]:
    """The distinct values and each one's place among them, without a sort if they are small."""
    if values.max(initial=0) > len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[values]
