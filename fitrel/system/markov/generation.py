"""The chain of a system of components: its reachable states, found a wave at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import InputError
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.system.markov.chain import Chain
from fitrel.system.markov.flows import Floats, Flows, Integers, Mask, totals
from fitrel.system.markov.groups import Group, Move, assign_crews, failed_at_start, failures, repair
from fitrel.system.markov.truncation import Truncation, recovery_bound
from fitrel.system.options import Options

MAX_STATES = 500_000
# States times groups, which sets both the memory and the number of transitions.
_MAX_CELLS = 12_000_000
_CELLS_PER_BATCH = 500_000
_BLOCKS_PER_PARTITION = 128

# Takes, for each group's name, the number of its `count` positions that have no working unit,
# as an array over many states. Returns one value for each of those states.
Rule = Callable[[Mapping[str, Integers]], ArrayLike]
Keys = NDArray[np.uint64]


class _Terms(NamedTuple):
    """Transitions whose rates are `factor` times the groups' rate number `parameter`."""

    source: Integers
    parameter: Integers
    factor: Floats


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace:
    """The states and transitions of a system, which do not depend on the size of its rates."""

    groups: tuple[Group, ...]
    crews: int | None
    max_failed: int | None
    up: Mask
    rewards: Floats
    dangerous: Mask | None
    _start: Floats
    _conditions: Integers
    _terms: _Terms
    _targets: Integers
    _dropped: tuple[_Terms, Mask, Mask] | None
    _partitions: tuple[Integers, ...]

    @property
    def size(self) -> int:
        return len(self.up)

    @property
    def failed(self) -> dict[str, Integers]:
        """What a `Rule` is given: each group's vacant positions, in every state."""
        return _vacancies(self.groups, self._conditions)

    def chain(self, groups: Sequence[Group] | None = None) -> Chain:
        """The chain, or cheaply that of the same groups with other positive rates."""
        groups = groups or self.groups
        rates = np.array([group.rates for group in groups]).ravel()
        terms = self._terms
        rate = terms.factor * rates[terms.parameter]
        return Chain(
            Flows(self._start, terms.source, self._targets, rate, self._partitions),
            up=self.up,
            rewards=self.rewards,
            dangerous=self.dangerous,
            name=self._name,
            truncation=self._truncation(groups, rates),
        )

    def _truncation(self, groups: Sequence[Group], rates: Floats) -> Truncation | None:
        if self._dropped is None or self.max_failed is None:
            return None
        terms, up, dangerous = self._dropped
        rate = terms.factor * rates[terms.parameter]
        parts = [totals(terms.source, rate * part, self.size) for part in (1, up, ~up, dangerous)]
        recovery = recovery_bound(groups, self.crews, self.max_failed)
        meeting = recovery_bound([*groups, *groups], self.crews, 2 * self.max_failed)
        best = float(_rewards(groups, np.zeros((1, len(groups), 2), np.int16))[0])
        return Truncation(parts[0], parts[1], parts[2], parts[3], recovery, meeting, best)

    def _name(self, state: int) -> str:
        parts = []
        for group, (vacant, spent) in zip(self.groups, self._conditions[state], strict=True):
            if vacant + spent:
                many = group.count + group.spares > 1
                stuck = " (switch-over failed)" if vacant and spent < group.spares else ""
                parts.append(f"{vacant + spent} × {group.name}{stuck}" if many else group.name)
        return f"{', '.join(parts)} failed" if parts else "nothing failed"


def explore(
    groups: Sequence[Group],
    is_up: Rule,
    *,
    crews: int | None = None,
    stop_when_down: bool = False,
    max_failed: int | None = None,
    is_dangerous: Rule | None = None,
    limit: int = MAX_STATES,
) -> StateSpace:
    """Every state that can be reached from the start.

    With `crews` None, every failed unit is repaired at once. With `stop_when_down`, nothing fails
    while the system is down. States with more than `max_failed` failed units are left out;
    those with a fixed `probability` do not count. A down state earns nothing. An up state earns
    the capacity of all working units, or 1 if no group has a capacity.
    Raises InputError past `limit` states.
    """
    search = _Search(tuple(groups), is_up, is_dangerous, crews, stop_when_down, max_failed, limit)
    start = search.run()
    conditions = np.concatenate(search.conditions)
    up = np.concatenate(search.up)
    dropped = None
    if search.dropped:
        terms, ends_up, ends_dangerous = zip(*search.dropped, strict=True)
        dropped = (_joined(terms), np.concatenate(ends_up), np.concatenate(ends_dangerous))
    return StateSpace(
        tuple(groups),
        crews,
        max_failed,
        up,
        np.where(up, _rewards(groups, conditions), 0.0),
        _apply(is_dangerous, groups, conditions, bool) if is_dangerous else None,
        np.pad(start, (0, len(up) - len(start))),
        conditions,
        _joined(search.terms),
        np.concatenate([np.zeros(0, np.int32), *search.targets]),
        dropped,
        _partitions(groups, conditions),
    )


class _Search:
    """A breadth-first search. A state is an array of (vacant, spent) for each group."""

    def __init__(
        self,
        groups: tuple[Group, ...],
        is_up: Rule,
        is_dangerous: Rule | None,
        crews: int | None,
        stop_when_down: bool,
        max_failed: int | None,
        limit: int,
    ) -> None:
        self.groups, self.is_up, self.is_dangerous = groups, is_up, is_dangerous
        self.crews, self.stop_when_down, self.max_failed = crews, stop_when_down, max_failed
        self.limit = min(limit, _MAX_CELLS // len(groups))
        self.strides = _strides(groups)
        self.keys, self.numbers = np.zeros(0, np.uint64), np.zeros(0, np.int32)
        self.conditions: list[Integers] = []
        self.up: list[Mask] = []
        self.terms: list[_Terms] = []
        self.targets: list[Integers] = []
        self.dropped: list[tuple[_Terms, Mask, Mask]] = []

    def run(self) -> Floats:
        """Find all states, and return the probabilities of the first ones at time 0."""
        if not self.stop_when_down and self.max_failed is None:
            sizes = [g.count + g.spares + 1 for g in self.groups if g.rate and g.common_cause < 1]
            self._check_size(math.prod(sizes))
        chances = self._begin()
        batch = max(_CELLS_PER_BATCH // len(self.groups), 1)
        first = 0
        # The list grows as states are found.
        for wave in self.conditions:
            for start in range(0, len(wave), batch):
                self._expand(wave[start : start + batch], first + start)
            first += len(wave)
        return chances

    def _begin(self) -> Floats:
        states, chances = np.zeros((1, len(self.groups), 2), np.int16), np.ones(1)
        for index, group in enumerate(self.groups):
            if group.probability:
                binomial = failed_at_start(group)
                failed = np.flatnonzero(binomial)
                self._check_size(len(states) * len(failed))
                states = np.tile(states, (len(failed), 1, 1))
                states[:, index, 0] = np.repeat(failed, len(chances))
                chances = np.outer(binomial[failed], chances).ravel()
        states, chances = states[chances > 0], chances[chances > 0]
        keys = self._keys(states)
        self.keys, self.numbers = np.sort(keys), np.argsort(keys).astype(np.int32)
        self.conditions.append(states)
        return chances / chances.sum()

    def _keys(self, states: Integers) -> Keys:
        return states.reshape(len(states), -1).astype(np.uint64) @ self.strides.ravel()

    def _moves(self, states: Integers, up: Mask) -> Iterator[tuple[int, Move]]:
        crews = assign_crews(self.groups, states[:, :, 0] + states[:, :, 1], self.crews)
        for index, group in enumerate(self.groups):
            vacant, spent = states[:, index].T
            for move in failures(group, vacant, spent):
                if group.rates[move.kind]:
                    stopped = move._replace(factor=move.factor * up)
                    yield index, stopped if self.stop_when_down else move
            yield index, repair(vacant, crews[:, index])

    def _expand(self, states: Integers, first: int) -> None:
        up = _apply(self.is_up, self.groups, states, bool)
        self.up.append(up)
        keys = self._keys(states)
        counted = np.repeat([not group.probability for group in self.groups], 2)
        failed = states.reshape(len(states), -1) @ counted.astype(np.int32)
        found = []
        for index, move in self._moves(states, up):
            change = np.empty((len(states), 2), np.int16)
            change[:, 0], change[:, 1] = move.vacant, move.spent
            possible = move.factor > 0
            if self.max_failed is not None:
                beyond = possible & (failed + change.sum(axis=1) > self.max_failed)
                self._drop(states, first, np.flatnonzero(beyond), index, move, change)
                possible &= ~beyond
            rows = np.flatnonzero(possible)
            parameter = np.full(len(rows), 3 * index + move.kind, np.int32)
            found.append((rows, parameter, move.factor[rows], change.take(rows, axis=0)))
        rows, parameter, factor, change = map(np.concatenate, zip(*found, strict=True))
        group = parameter // 3
        # Unsigned arithmetic wraps, so a negative change subtracts.
        shift = change.astype(np.uint64) * self.strides.take(group, axis=0)
        reached = keys[rows] + shift[:, 0] + shift[:, 1]
        targets, new = self._number(reached)
        if len(new):
            fresh = states[rows[new]]
            fresh[np.arange(len(new)), group[new]] += change[new]
            self.conditions.append(fresh)
        self.terms.append(_Terms((rows + first).astype(np.int32), parameter, factor))
        self.targets.append(targets)

    def _number(self, reached: Keys) -> tuple[Integers, Integers]:
        """The number of each state reached, and one transition into each new state."""
        distinct, example, inverse = np.unique(reached, return_index=True, return_inverse=True)
        place = np.searchsorted(self.keys, distinct)
        nearest = np.minimum(place, len(self.keys) - 1)
        new = self.keys[nearest] != distinct
        numbers = self.numbers[nearest]
        numbers[new] = len(self.keys) + np.arange(new.sum())
        self._check_size(len(self.keys) + int(new.sum()))
        self.keys = np.insert(self.keys, place[new], distinct[new])
        self.numbers = np.insert(self.numbers, place[new], numbers[new])
        return numbers[inverse], example[new]

    def _drop(
        self, states: Integers, first: int, rows: Integers, index: int, move: Move, change: Integers
    ) -> None:
        if not len(rows):
            return
        beyond = states[rows]
        beyond[:, index] += change[rows]
        parameter = np.full(len(rows), 3 * index + move.kind, np.int32)
        terms = _Terms((rows + first).astype(np.int32), parameter, move.factor[rows])
        dangerous = _apply(self.is_dangerous or (lambda _: False), self.groups, beyond, bool)
        self.dropped.append((terms, _apply(self.is_up, self.groups, beyond, bool), dangerous))

    def _check_size(self, states: int) -> None:
        if states > self.limit:
            remedy = f"Lower {Options.max_failed}"
            if self.max_failed is None:
                remedy = f"Use {Options.max_failed.set_to(3)}"
            raise InputError(
                f"The model has more than {self.limit:,} states, the limit for "
                f"{len(self.groups)} components. {remedy} to leave out the states with more "
                "failed units, or give like units as one component with a count.",
                option=Options.max_failed,
            )


def _strides(groups: Sequence[Group]) -> Keys:
    """What each count adds to a state's key: its place value, or a hash if 64 bits are too few."""
    radices = [size + 1 for group in groups for size in (group.count, group.spares)]
    if math.prod(radices) < 2**64:
        return np.array([math.prod(radices[:i]) for i in range(len(radices))], np.uint64).reshape(
            -1, 2
        )
    return np.random.default_rng(DEFAULT_SEED).integers(2**64, size=(len(groups), 2), dtype="u8")


def _vacancies(groups: Sequence[Group], states: Integers) -> dict[str, Integers]:
    return {group.name: states[:, index, 0] for index, group in enumerate(groups)}


def _apply(rule: Rule, groups: Sequence[Group], states: Integers, kind: type) -> np.ndarray:
    return np.broadcast_to(np.asarray(rule(_vacancies(groups, states)), kind), len(states))


def _rewards(groups: Sequence[Group], states: Integers) -> Floats:
    """What each state earns if it is up."""
    if all(group.capacity is None for group in groups):
        return np.ones(len(states))
    working = np.array([group.count for group in groups]) - states[:, :, 0]
    return working @ np.array([group.capacity or 0.0 for group in groups], float)


def _joined(parts: Sequence[_Terms]) -> _Terms:
    return _Terms(*map(np.concatenate, zip(*parts, strict=True)))


def _partitions(groups: Sequence[Group], states: Integers) -> tuple[Integers, ...]:
    """Labels of the states by a few groups at a time, those with like repair rates together."""
    partitions: list[Integers] = []
    blocks = _BLOCKS_PER_PARTITION
    for index in sorted(range(len(groups)), key=lambda index: groups[index].rates[-1]):
        failed = np.minimum(states[:, index, 0] + states[:, index, 1], _BLOCKS_PER_PARTITION - 1)
        values = int(failed.max()) + 1
        if blocks * values > _BLOCKS_PER_PARTITION or not partitions:
            partitions.append(np.zeros(len(states), np.int16))
            blocks = 1
        partitions[-1] += (blocks * failed).astype(np.int16)
        blocks *= values
    return tuple(partitions)
