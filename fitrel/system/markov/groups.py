"""Groups of like units, and the ways in which the condition of a group can change.

A group's condition is two counts: its `vacant` working positions and its `spent` spares.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitrel.errors import InputError
from fitrel.system.markov.flows import Floats, Integers

# The rates of a group, in the order of `Group.rates`.
ACTIVE, DORMANT, REPAIR = range(3)
MAX_UNITS = 30_000


@dataclass(frozen=True, kw_only=True)
class Units:
    """`count` like units with a shared pool of `spares`, whatever the law by which they fail.

    `common_cause` is the share of the rate that takes all working units at once. A waiting spare
    fails at `dormant_rate`. It takes over with probability `switch`; otherwise that position stays
    vacant until a repair. `capacity` is per working unit.
    """

    name: str
    count: int = 1
    priority: float = 0
    capacity: float | None = None
    common_cause: float = 0.0
    spares: int = 0
    dormant_rate: float = 0.0
    switch: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Group(Units):
    """Units that each fail at `rate`, or have failed from the start with `probability`.

    A `repair_rate` of None means no repair.
    """

    rate: float
    repair_rate: float | None = None
    probability: float = 0.0

    def __post_init__(self) -> None:
        if not all(0 <= rate < math.inf for rate in self.rates):
            raise InputError(f"The rates of '{self.name}' must be finite and not negative.")
        shares = {
            "common_cause": self.common_cause,
            "switch": self.switch,
            "probability": self.probability,
        }
        for key, share in shares.items():
            if not 0 <= share <= 1:
                raise InputError(f"The {key} of '{self.name}' must lie between 0 and 1.")
        if self.probability and self.spares:
            raise InputError(f"'{self.name}' has spares, so it needs a rate, not a probability.")
        if self.count < 1 or self.spares < 0 or self.count + self.spares > MAX_UNITS:
            raise InputError(
                f"'{self.name}' must have from 1 to {MAX_UNITS:,} units, spares included."
            )

    @property
    def rates(self) -> tuple[float, float, float]:
        return self.rate, self.dormant_rate, self.repair_rate or 0.0


class Move(NamedTuple):
    """Per state, a change of `vacant` and `spent` at `factor` times one of the group's rates."""

    kind: int
    factor: Floats
    vacant: Integers | int
    spent: Integers | int


def failed_at_start(group: Group) -> Floats:
    """The binomial probability of 0, 1, ... `count` failed units at time 0."""
    failed = np.arange(group.count + 1)
    working = group.count - failed
    ways = -special.betaln(failed + 1, working + 1) - math.log(group.count + 1)
    chance = special.xlogy(failed, group.probability) + special.xlog1py(working, -group.probability)
    return np.exp(ways + chance)


def failures(group: Group, vacant: Integers, spent: Integers) -> Iterator[Move]:
    working, waiting = group.count - vacant, group.spares - spent
    alone = working * (1.0 - group.common_cause)
    if group.spares:
        replaced = np.where(waiting > 0, group.switch, 0.0)
        yield Move(ACTIVE, alone * replaced, 0, 1)
        yield Move(ACTIVE, alone * (1 - replaced), 1, 0)
        yield Move(DORMANT, waiting * 1.0, 0, 1)
    else:
        yield Move(ACTIVE, alone, 1, 0)
    if group.common_cause:
        for taken in range(min(group.count, group.spares) + 1):
            chance = _takeovers(taken, working, waiting, group.switch) * (working > 0)
            yield Move(ACTIVE, group.common_cause * chance, working - taken, taken)


def repair(vacant: Integers, crews: Floats) -> Move:
    """A repaired unit fills a vacant position before it becomes a spare."""
    fills = (vacant > 0).astype(int)
    return Move(REPAIR, crews, -fills, fills - 1)


def assign_crews(groups: Sequence[Group], failed: Integers, crews: int | None) -> Floats:
    """The crews at work on each group: highest priority first, and shared evenly within one."""
    waiting = failed * np.array([1.0 if group.repair_rate else 0.0 for group in groups])
    if crews is None:
        return waiting
    priorities = np.array([group.priority for group in groups])
    free = np.full((len(failed), 1), float(crews))
    for priority in np.unique(priorities)[::-1]:
        peers = priorities == priority
        demand = waiting[:, peers].sum(axis=1, keepdims=True)
        served = np.minimum(demand, free)
        waiting[:, peers] *= served / np.maximum(demand, 1)
        free -= served
    return waiting


def _takeovers(taken: int, lost: Integers, waiting: Integers, switch: float) -> Floats:
    """The probability that exactly `taken` spares take over when `lost` units fail at once."""

    def at_least(number: int) -> Floats:
        if number == 0:
            return np.ones(len(lost))
        chance = special.betainc(number, np.maximum(lost - number + 1.0, 1.0), switch)
        return np.where((lost >= number) & (waiting >= number), chance, 0.0)

    return np.maximum(at_least(taken) - at_least(taken + 1), 0.0)
