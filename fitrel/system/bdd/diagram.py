"""A decision diagram as arrays, evaluated level by level for many cases at once."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitrel.system.bdd.manager import Flat

Array = NDArray[np.floating]
_VALUES_AT_ONCE = 1 << 23


class Level(NamedTuple):
    """The nodes that test one variable: an event, or the root of an earlier module.

    `high` and `low` hold the successors of the references from `start` on.
    """

    start: int
    variable: int
    high: NDArray[np.int32]
    low: NDArray[np.int32]

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.high))


class Diagram:
    """Node 0 is false, one node follows for each event, and then the modules' nodes, bottom up.

    A reference is twice a node, plus 1 if negated. Each reference gets its own probability as a
    sum of products, so a probability and its complement both keep all their digits.
    """

    def __init__(self, events: int) -> None:
        self.events = events
        self.size = 1 + events
        self.root = 0
        self.modules: list[tuple[int, list[Level]]] = []

    @staticmethod
    def reference(event: int) -> int:
        return 2 * (1 + event)

    def add_module(self, flat: Flat, variables: Sequence[int]) -> int:
        """Append a module whose levels test these references, and return the one of its root."""
        shift = 2 * (self.size - 1)

        def both_signs(local: NDArray[np.int32]) -> NDArray[np.int32]:
            moved = np.where(local > 1, local + shift, local)
            return np.stack([moved, moved ^ 1], axis=1).ravel()

        high, low = both_signs(flat.high), both_signs(flat.low)
        edges = [*(2 * np.flatnonzero(np.diff(flat.level, prepend=-1))).tolist(), len(high)]
        levels = [
            Level(2 * self.size + a, variables[flat.level[a // 2]], high[a:b], low[a:b])
            for a, b in pairwise(edges)
        ]
        self.size += len(flat.level)
        root = flat.root + shift if flat.root > 1 else flat.root
        if levels:
            self.modules.append((root, levels))
        return root

    def probability(self, occurs: Array, fails_to: Array) -> tuple[Array, Array]:
        """P(true) and P(false), from those of the events (rows) in each case (columns)."""
        parts = [
            self.values(occurs[:, part], fails_to[:, part])[[self.root, self.root ^ 1]]
            for part in self._batches(occurs.shape[1])
        ]
        true, false = np.minimum(np.concatenate(parts, axis=1), 1.0)
        return true, false

    def slopes(self, occurs: Array, fails_to: Array) -> Array:
        """The derivative of P(true) by each event's probability: Birnbaum's importance."""
        parts = [
            self._slopes(self.values(occurs[:, part], fails_to[:, part]))
            for part in self._batches(occurs.shape[1])
        ]
        return np.concatenate(parts, axis=1)

    def values(self, occurs: Array, fails_to: Array) -> Array:
        """The probability of every reference."""
        values = np.empty((2 * self.size, occurs.shape[1]))
        values[0], values[1] = 0.0, 1.0
        end = self.reference(self.events)
        values[2:end:2], values[3:end:2] = occurs, fails_to
        for _, levels in self.modules:
            for level in levels:
                high, low = values.take(level.high, axis=0), values.take(level.low, axis=0)
                high *= values[level.variable]
                low *= values[level.variable ^ 1]
                np.add(high, low, out=values[level.span])
        return values

    def _slopes(self, values: Array) -> Array:
        cases = values.shape[1]
        slope = np.zeros((self.size, cases))
        slope[self.root >> 1] = _sign(self.root)
        for level in (level for _, levels in self.modules[::-1] for level in levels[::-1]):
            high, low = level.high[::2], level.low[::2]
            own = slope[level.start // 2 : level.span.stop // 2]
            # Subtract the complements where those are the smaller numbers.
            change = np.where(
                values[low] < 0.5, values[high] - values[low], values[low ^ 1] - values[high ^ 1]
            )
            slope[level.variable >> 1] += _sign(level.variable) * (own * change).sum(axis=0)
            for child, branch in ((high, level.variable), (low, level.variable ^ 1)):
                places = (child >> 1).astype(np.intp)[:, None] * cases + np.arange(cases)
                passed = own * values[branch] * _sign(child)[:, None]
                np.add.at(slope.reshape(-1), places.ravel(), passed.ravel())
        return slope[1 : 1 + self.events]

    def _batches(self, cases: int) -> Iterator[slice]:
        step = max(1, _VALUES_AT_ONCE // (2 * self.size))
        return (slice(start, start + step) for start in range(0, cases, step))


def _sign(reference: int | NDArray[np.int32]) -> NDArray[np.int32]:
    return np.asarray(1 - 2 * (reference & 1))
