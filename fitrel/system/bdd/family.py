"""A family of sets of events as a zero-suppressed diagram: counted in full, listed in part."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.system.bdd.diagram import Array, Level
from fitrel.system.bdd.manager import Flat

_PRIME = 2**31 - 1
_FINGERPRINTS = 3
# A linked list, so that the alternatives in a search share their tails.
_Stack = tuple[int, "_Stack"] | None


class Family:
    """A node holds the sets of `low`, and each union of one of `variable` and one of `high`."""

    NO_SET, EMPTY_SET = 0, 1

    def __init__(self, events: int) -> None:
        self.events = events
        self.size = self.node(events)
        self.root = self.NO_SET
        self._levels: list[Level] = []

    @staticmethod
    def node(event: int) -> int:
        return 2 + event

    def add_module(self, flat: Flat, variables: Sequence[int]) -> int:
        """Append the solutions of a diagram in which no path to true skips a variable."""
        starts = np.flatnonzero(np.diff(flat.level, prepend=-1)).tolist()
        spans = list(zip(starts, [*starts[1:], len(flat.level)], strict=True))
        used = np.zeros(2 * len(flat.level) + 2, dtype=bool)
        used[flat.root] = True
        rows = []
        for first, last in reversed(spans):
            references = 2 * first + 2 + np.flatnonzero(used[2 * first + 2 : 2 * last + 2])
            places, sign = references // 2 - 1, references & 1
            high, low = flat.high[places] ^ sign, flat.low[places] ^ sign
            used[high] = used[low] = True
            rows.append((variables[flat.level[first]], references, high, low))
        nodes = np.zeros(len(used), dtype=np.int32)
        nodes[1] = self.EMPTY_SET
        for variable, references, high, low in reversed(rows):
            kept = high != 0
            nodes[references] = nodes[low]
            level = Level(self.size, variable, nodes[high[kept]], nodes[low[kept]])
            nodes[references[kept]] = np.arange(level.start, level.span.stop)
            self._levels.append(level)
            self.size = level.span.stop
        return int(nodes[flat.root])

    def count(self) -> int:
        counts = np.ones(self.size, dtype=object)
        counts[self.NO_SET] = 0
        for level in self._levels:
            counts[level.span] = counts[level.high] * counts[level.variable] + counts[level.low]
        return int(counts[self.root])

    def cheapest(self, costs: Array, most: int) -> list[tuple[int, ...]]:
        """Up to `most` sets, in rising order of the summed costs of their events."""
        least = np.zeros(self.size)
        least[self.NO_SET], least[2 : 2 + self.events] = np.inf, costs
        variable, high, low = (np.zeros(self.size, dtype=np.intp) for _ in range(3))
        for level in self._levels:
            span = level.span
            variable[span], high[span], low[span] = level.variable, level.high, level.low
            least[span] = np.minimum(least[level.variable] + least[level.high], least[level.low])
        ticket = count()
        found: list[tuple[int, ...]] = []
        queue: list[tuple[float, int, _Stack, _Stack]] = [
            (least[self.root], next(ticket), (self.root, None), None)
        ]
        while queue and len(found) < most and queue[0][0] < np.inf:
            cost, _, pending, chosen = heapq.heappop(queue)
            while pending:
                node, pending = pending
                if node >= self.node(self.events):
                    taken = (least[variable[node]] + least[high[node]], 0)
                    passed = (least[low[node]], 1)
                    stacks = ((variable[node], (high[node], pending)), (low[node], pending))
                    best, other = sorted((taken, passed))
                    entry = (cost + other[0] - best[0], next(ticket), stacks[other[1]], chosen)
                    heapq.heappush(queue, entry)
                    pending = stacks[best[1]]
                elif node != self.EMPTY_SET:
                    chosen = (int(node) - 2, chosen)
            found.append(tuple(sorted(_unstack(chosen))))
        return found

    def classes(self, events: Sequence[int]) -> list[list[int]]:
        """The events, grouped by which sets they belong to.

        Each set gets the product of its events' random weights modulo a prime, and each event the
        sum over its sets. Sums that agree three times over mean the same sets.
        """
        rng = np.random.default_rng(DEFAULT_SEED)
        weight = rng.integers(1, _PRIME, (self.size, _FINGERPRINTS))
        weight[self.NO_SET], weight[self.EMPTY_SET] = 0, 1
        for level in self._levels:
            total = weight[level.variable] * weight[level.high] + weight[level.low]
            weight[level.span] = total % _PRIME
        above = np.zeros_like(weight)
        above[self.root] = 1
        for level in reversed(self._levels):
            own = above[level.span] % _PRIME
            np.add.at(above, level.low, own)
            np.add.at(above, level.high, own * weight[level.variable] % _PRIME)
            above[level.variable] += (own * weight[level.high] % _PRIME).sum(axis=0)
        sums = above % _PRIME * weight % _PRIME
        classes = defaultdict(list)
        for event in events:
            classes[sums[self.node(event)].tobytes()].append(event)
        return list(classes.values())


def _unstack(stack: _Stack) -> list[int]:
    items = []
    while stack:
        item, stack = stack
        items.append(item)
    return items
