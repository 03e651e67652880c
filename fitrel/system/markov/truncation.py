"""What a chain loses when the states with many failed units are left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitrel.system.markov.flows import Floats
from fitrel.system.markov.groups import Group


@dataclass(frozen=True, eq=False)
class Truncation:
    """For each state, the rate of the transitions that were left out.

    `to_up`, `to_down` and `to_dangerous` are the parts of `dropped` that would have led to such
    a state. `recovery` bounds the mean time from a state that was left out back to the one with
    nothing failed, and `meeting` that until a second copy, begun in a kept state, is there too.
    No state earns more than `best_reward`.
    """

    dropped: Floats
    to_up: Floats
    to_down: Floats
    to_dangerous: Floats
    recovery: float
    meeting: float
    best_reward: float


def recovery_bound(groups: Sequence[Group], crews: int | None, max_failed: int) -> float:
    """The mean time to mend everything, with the fastest failures and the slowest repairs.

    That time is a Lyapunov function of the real chain, so it bounds the real mean time.
    """
    failing = [group for group in groups if group.rate or (group.spares and group.dormant_rate)]
    if not failing or not all(group.repair_rate for group in failing):
        return math.inf
    single = sum(group.count * group.rate + group.spares * group.dormant_rate for group in failing)
    shocks = [(g.count, g.common_cause * g.rate) for g in failing if g.common_cause]
    repairs = np.sort(
        np.repeat([g.rates[-1] for g in failing], [g.count + g.spares for g in failing])
    )
    slowest = np.cumsum(repairs)
    # descent[k] is the mean time from k + 1 failed units to k.
    descent = [0.0] * (len(repairs) + 1)
    for k in range(len(repairs) - 1, -1, -1):
        setbacks = single * descent[k + 1]
        setbacks += sum(rate * sum(descent[k + 1 : k + 1 + count]) for count, rate in shocks)
        descent[k] = (1 + setbacks) / float(slowest[min(k, (crews or k + 1) - 1)])
        if descent[k] > 1e200:
            return math.inf
    return sum(descent[: max_failed + max((count for count, _ in shocks), default=1)])
