"""A Markov reward model and its measures, as plain floats and arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitrel.errors import InputError, suggest
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.system.markov.cumulative import CumulativeDistribution, cumulative_distribution
from fitrel.system.markov.flows import Floats, Flows, Integers, Mask
from fitrel.system.markov.longrun import limit, total_before_leaving
from fitrel.system.markov.transient import propagate
from fitrel.system.markov.truncation import Truncation
from fitrel.system.options import Options

_MOST_LEVELS = 64
# The columns of a passage's weights, and then those of the whole chain's.
_REMAINING, _REWARD, _LEAVING, _DROPPED = range(4)
_UP, _DOWN = _REMAINING, _LEAVING


@dataclass(frozen=True)
class State:
    """Without a `reward`, an up state earns 1 if no state has one, and otherwise nothing."""

    name: str
    reward: float | None = None
    down: bool = False
    dangerous: bool = False


class Passage(NamedTuple):
    """The part of a chain that is run through before it first enters some set of states."""

    flows: Flows
    leaving: Floats
    weights: Floats


class Chain:
    """States with rewards, and the rates between them.

    Every result is computed when first asked for, and then kept.
    """

    def __init__(
        self,
        flows: Flows,
        *,
        up: Mask,
        rewards: Floats,
        name: Callable[[int], str],
        dangerous: Mask | None = None,
        truncation: Truncation | None = None,
        single_steady_state: bool = False,
    ) -> None:
        self.up, self.rewards, self.dangerous, self.name = up, rewards, dangerous, name
        self._flows, self._truncation = flows, truncation
        self._single_steady_state = single_steady_state

    @classmethod
    def from_states(
        cls, states: Sequence[State], transitions: Iterable[tuple[str, str, float]]
    ) -> Chain:
        """A chain from (from, to, rate) triples, which starts in the first state."""
        names = [state.name for state in states]
        if not names or len(set(names)) < len(names):
            raise InputError("A chain needs at least one state, and each with a name of its own.")
        default = float(all(state.reward is None for state in states))
        rewards = [default * (not s.down) if s.reward is None else s.reward for s in states]
        dangerous = np.array([state.dangerous for state in states])
        return cls(
            _named_flows(names, transitions),
            up=np.array([not state.down for state in states]),
            rewards=np.array(rewards, float),
            name=names.__getitem__,
            dangerous=dangerous if dangerous.any() else None,
            single_steady_state=True,
        )

    def __repr__(self) -> str:
        return f"<Chain of {self.size:,} states and {len(self._flows.rate):,} transitions>"

    @property
    def size(self) -> int:
        return self._flows.size

    @property
    def start(self) -> Floats:
        """The probability of each state at time 0."""
        return self._flows.start

    @property
    def transitions(self) -> tuple[Integers, Integers, Floats]:
        """The numbers of the states from and to, and the rates. `name(number)` names a state."""
        return self._flows.source, self._flows.target, self._flows.rate

    @property
    def truncated(self) -> bool:
        """Whether `max_failed` left any state out."""
        return self._truncation is not None

    def at(self, times: ArrayLike) -> Course:
        """The measures at these times, in any order. One call with many times is the cheapest."""
        moments = np.atleast_1d(np.asarray(times, float))
        if not ((moments >= 0) & (moments < 1e100)).all():
            raise InputError("A time must be finite and not negative.", option=Options.t)
        return Course(self, moments)

    def mttf(self) -> float:
        """The mean time to the first down state; infinite if one may never be reached."""
        return float(self._to_failure[_REMAINING])

    def performance_to_failure(self) -> float:
        return float(self._to_failure[_REWARD])

    def mean_time_to_danger(self) -> float:
        """Repairs go on meanwhile, also from down states that are not dangerous."""
        return float(total_before_leaving(*self.while_safe)[_REMAINING])

    @property
    def ends_down(self) -> bool:
        """Whether the system is certain to end up down for good."""
        return not self.up[self._classes >= 0].any()

    @cached_property
    def steady_state_problem(self) -> str | None:
        """Why a written chain has no single steady state, naming the states; None if it has one.

        A generated chain has no such problem: its long run is that from the initial state.
        """
        count = int(self._classes.max()) + 1
        if count == 1 or not self._single_steady_state:
            return None
        sets = [self._names_of(np.flatnonzero(self._classes == c)) for c in range(min(count, 4))]
        return (
            "The chain has no single steady state: it can never leave "
            f"{', nor '.join(sorted(sets))}"
            f"{', nor others' if count > len(sets) else ''}. Add the transitions that lead back."
        )

    def steady_state(self) -> Floats:
        """The long-run probability of each state. Raises the `steady_state_problem`, if any."""
        if self.steady_state_problem:
            raise InputError(self.steady_state_problem)
        return self._limit

    def availability(self) -> float:
        return min(float(self.steady_state()[self.up].sum()), 1.0)

    def unavailability(self) -> float:
        return min(float(self.steady_state()[~self.up].sum()), 1.0)

    def steady_performance(self) -> float:
        return float(self.steady_state() @ self.rewards)

    def performance_distribution(self, time: float) -> tuple[Floats, Floats]:
        """The levels of performance, ascending, and the probability of each at `time`.

        An infinite time gives the steady state. More than 64 levels are merged into 64 classes of
        equal width, each named by its lowest level.
        """
        levels, level_of = _levels(self.rewards)
        if time == math.inf:
            return levels, np.bincount(level_of, self.steady_state()).astype(float)
        weights = np.eye(len(levels))[level_of]
        values, _ = propagate(self._flows, np.zeros(self.size), weights, self.at(time).times)
        return levels, values[0]

    def cumulative_distribution(
        self, time: float, *, rng: np.random.Generator | int = DEFAULT_SEED
    ) -> CumulativeDistribution:
        """The distribution of the performance accumulated up to `time`."""
        return cumulative_distribution(self._flows, self.rewards, self.at(time).times[0], rng)

    def availability_error(self) -> float:
        """A bound on what truncation changes in any long-run probability; 1 if there is none."""
        if self._truncation is None:
            return 0.0
        if math.isinf(self._truncation.recovery):
            return 1.0
        share = float(self.steady_state() @ self._truncation.dropped) * self._truncation.recovery
        return share / (1 - share) if share < 0.5 else 1.0

    @property
    def best_reward(self) -> float:
        """The most that any state earns, be it one that truncation left out."""
        return self._truncation.best_reward if self._truncation else float(self.rewards.max())

    def mttf_bounds(self) -> tuple[float, float]:
        """Bounds on the MTTF of the chain that is not truncated."""
        return self._total_bounds(self.while_up, _REMAINING, 1.0)

    def performance_to_failure_bounds(self) -> tuple[float, float]:
        return self._total_bounds(self.while_up, _REWARD, self.best_reward)

    def mean_time_to_danger_bounds(self) -> tuple[float, float]:
        return self._total_bounds(self.while_safe, _REMAINING, 1.0)

    def _total_bounds(self, passage: Passage, column: int, most: float) -> tuple[float, float]:
        """At worst a transition that was left out ends the passage. At best the chain earns `most`
        until all is mended, and begins again; that needs a single state to begin in."""
        flows, leaving, weights = passage
        totals = total_before_leaving(flows, leaving + weights[:, _DROPPED], weights).tolist()
        least, escapes, ends = totals[column], totals[_DROPPED], totals[_LEAVING]
        if self._truncation is None or not escapes * most:
            return least, least
        if not ends or np.count_nonzero(self.start) > 1:
            return least, math.inf
        return least, (least + escapes * most * self._truncation.recovery) / ends

    @cached_property
    def lasting_error(self) -> float:
        """A bound on what truncation changes in the probability of a set of states, at any time."""
        cut = self._truncation
        if cut is None or math.isinf(cut.meeting):
            return 1.0
        # No state is ever likelier than its long-run probability over this ratio.
        begins = self.start > 0
        ratio = float((self._limit[begins] / self.start[begins]).min())
        return float(self._limit @ cut.dropped) * cut.meeting / ratio if ratio else 1.0

    @cached_property
    def _classes(self) -> Integers:
        return self._flows.closed_classes()

    @cached_property
    def _limit(self) -> Floats:
        return limit(self._flows, self._classes)

    @cached_property
    def _to_failure(self) -> Floats:
        return total_before_leaving(*self.while_up)

    @cached_property
    def whole(self) -> Passage:
        none = np.zeros(self.size)
        dropped = self._truncation.dropped if self._truncation else none
        weights = np.column_stack([self.up, self.rewards, ~self.up, dropped])
        return Passage(self._flows, none, weights)

    @cached_property
    def while_up(self) -> Passage:
        cut = self._truncation
        return self._passage(self.up, (cut.to_down, cut.to_up) if cut else None)

    @cached_property
    def while_safe(self) -> Passage:
        cut = self._truncation
        safe = np.ones(self.size, bool) if self.dangerous is None else ~self.dangerous
        dropped = (cut.to_dangerous, cut.dropped - cut.to_dangerous) if cut else None
        return self._passage(safe, dropped)

    def _passage(self, allowed: Mask, dropped: tuple[Floats, Floats] | None) -> Passage:
        """`dropped` splits the transitions left out into those that end the passage, and others."""
        states = self._flows.reachable(allowed)
        flows, leaving = self._flows.among(states)
        ending, other = dropped or np.zeros((2, self.size))
        leaving += ending[states]
        columns = [np.ones(len(states)), self.rewards[states], leaving, other[states]]
        return Passage(flows, leaving, np.column_stack(columns))

    def _names_of(self, states: Integers) -> str:
        names = [f"'{self.name(state)}'" for state in states[:5]]
        return f"{{{', '.join(names)}{', ...' if len(states) > len(names) else ''}}}"


@dataclass(frozen=True, eq=False)
class Course:
    """A chain's measures, each an array over `times`. Small probabilities are summed directly."""

    chain: Chain
    times: Floats

    @property
    def reliability(self) -> Floats:
        return _probability(self._while_up[0][:, _REMAINING])

    @property
    def unreliability(self) -> Floats:
        return _probability(self._while_up[1][:, _LEAVING] + self.chain.start @ ~self.chain.up)

    @property
    def performance_reliability(self) -> Floats:
        return self._while_up[0][:, _REWARD]

    @property
    def point_availability(self) -> Floats:
        return _probability(self._whole[0][:, _UP])

    @property
    def point_unavailability(self) -> Floats:
        return _probability(self._whole[0][:, _DOWN])

    @property
    def performance(self) -> Floats:
        return self._whole[0][:, _REWARD]

    @property
    def cumulative_performance(self) -> Floats:
        return self._whole[1][:, _REWARD]

    @property
    def average_performance(self) -> Floats:
        at_start = np.full(len(self.times), self.chain.start @ self.chain.rewards)
        return np.divide(self.cumulative_performance, self.times, at_start, where=self.times > 0)

    @property
    def safety(self) -> Floats:
        """The probability that no dangerous state has been entered yet."""
        return _probability(self._while_safe[0][:, _REMAINING])

    @property
    def danger(self) -> Floats:
        """The probability that a dangerous state has been entered."""
        at_start = 0.0 if self.chain.dangerous is None else self.chain.start @ self.chain.dangerous
        return _probability(self._while_safe[1][:, _LEAVING] + at_start)

    @property
    def reliability_error(self) -> Floats:
        """A bound on what truncation changes in the reliability."""
        return _probability(self._while_up[1][:, _DROPPED])

    @property
    def safety_error(self) -> Floats:
        """A bound on what truncation changes in the safety."""
        return _probability(self._while_safe[1][:, _DROPPED])

    @property
    def history_error(self) -> Floats:
        """A bound on what truncation changes in the probability of any history up to that time."""
        return _probability(self._whole[1][:, _DROPPED])

    @property
    def point_error(self) -> Floats:
        """The same for the state at any one moment up to that time."""
        return np.minimum(self.history_error, self.chain.lasting_error)

    @cached_property
    def _whole(self) -> tuple[Floats, Floats]:
        return propagate(*self.chain.whole, self.times)

    @cached_property
    def _while_up(self) -> tuple[Floats, Floats]:
        return propagate(*self.chain.while_up, self.times)

    @cached_property
    def _while_safe(self) -> tuple[Floats, Floats]:
        return propagate(*self.chain.while_safe, self.times)


def _probability(values: Floats) -> Floats:
    return np.minimum(values, 1.0)


def _levels(rewards: Floats) -> tuple[Floats, Integers]:
    """The distinct rewards, taking 0.1 + 0.2 for 0.3, and each state's place among them."""
    span = float(np.ptp(rewards)) or 1.0
    scaled = (rewards - rewards.min()) / span
    _, level_of = np.unique(scaled.round(12), return_inverse=True)
    if level_of.max() >= _MOST_LEVELS:
        _, level_of = np.unique(np.floor(scaled * (_MOST_LEVELS - 1)), return_inverse=True)
    levels = np.full(level_of.max() + 1, np.inf)
    np.minimum.at(levels, level_of, rewards)
    return levels, level_of


def _named_flows(names: Sequence[str], transitions: Iterable[tuple[str, str, float]]) -> Flows:
    number = {name: index for index, name in enumerate(names)}
    rows = []
    for position, (source, target, rate) in enumerate(transitions, start=1):
        place = f"Transition {position}, from '{source}' to '{target}',"
        for name in (source, target):
            if name not in number:
                raise InputError(f"{place} names no state '{name}'. {suggest(name, names)}")
        if source == target:
            raise InputError(f"{place} goes nowhere. Remove it: staying needs no transition.")
        if not 0 <= rate < math.inf:
            raise InputError(f"{place} has the rate {rate}. It must be finite and not negative.")
        if rate:
            rows.append((number[source], number[target], rate))
    sources, targets, rates = np.array(rows, float).reshape(-1, 3).T
    start = np.eye(1, len(names))[0]
    return Flows(start, sources.astype(np.int32), targets.astype(np.int32), rates)
