"""The transitions of a chain, as the solvers take them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Mask = NDArray[np.bool_]


def totals(index: Integers, weights: Floats, size: int) -> Floats:
    """The sum of the weights at each index."""
    return np.bincount(index, weights, size).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Flows:
    """Positive rates between distinct states, and the probability that the chain starts in each.

    Each of the `partitions` labels the states by the condition of a few components. They speed
    up iteration and never change a result.
    """

    start: Floats
    source: Integers
    target: Integers
    rate: Floats
    partitions: tuple[Integers, ...] = ()

    @property
    def size(self) -> int:
        return len(self.start)

    @cached_property
    def outflow(self) -> Floats:
        return totals(self.source, self.rate, self.size)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        rates = sparse.csr_array((self.rate, (self.source, self.target)), (self.size, self.size))
        # scipy 1.13.0 keeps repeated transitions apart, and its search for classes then never ends.
        rates.sum_duplicates()
        return rates

    def dense(self) -> Floats:
        cells = self.source.astype(np.int64) * self.size + self.target
        return totals(cells, self.rate, self.size**2).reshape(self.size, self.size)

    def among(self, states: Integers) -> tuple[Flows, Floats]:
        """The flows among `states`, numbered in that order, and each one's rate of leaving them."""
        number = np.full(self.size, -1, np.int32)
        number[states] = np.arange(len(states))
        source, target = number[self.source], number[self.target]
        inside, leaving = (source >= 0) & (target >= 0), (source >= 0) & (target < 0)
        partitions = tuple(labels[states] for labels in self.partitions)
        kept = Flows(
            self.start[states], source[inside], target[inside], self.rate[inside], partitions
        )
        return kept, totals(source[leaving], self.rate[leaving], len(states))

    def reachable(self, allowed: Mask) -> Integers:
        """The states reached from the start through `allowed` ones, nearest first."""
        entered = self.restarting(np.zeros(self.size))
        usable = allowed[entered.target - 1]
        edges = (entered.source[usable], entered.target[usable], entered.rate[usable])
        graph = Flows(entered.start, *edges).matrix
        return csgraph.breadth_first_order(graph, 0, return_predecessors=False)[1:] - 1

    def closed_classes(self, leaving: Floats | None = None) -> Integers:
        """For each state the number of the set that it can never leave, or -1 if it is in none."""
        count, labels = csgraph.connected_components(self.matrix, connection="strong")
        closed = np.ones(count, bool)
        if count > 1:
            origin = labels[self.source]
            closed[origin[origin != labels[self.target]]] = False
        if leaving is not None:
            closed[labels[leaving > 0]] = False
        return np.where(closed, np.cumsum(closed) - 1, -1)[labels]

    def restarting(self, leaving: Floats) -> Flows:
        """The chain that starts again instead of leaving, by way of a new state 0."""
        exits, entries = np.flatnonzero(leaving), np.flatnonzero(self.start)
        return Flows(
            np.eye(1, self.size + 1)[0],
            np.concatenate([self.source + 1, exits + 1, 0 * entries], dtype=np.int32),
            np.concatenate([self.target + 1, 0 * exits, entries + 1], dtype=np.int32),
            np.concatenate([self.rate, leaving[exits], self.start[entries]]),
            tuple(np.concatenate([labels[:1], labels]) for labels in self.partitions),
        )
