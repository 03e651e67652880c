"""What the power law does not explain: units that fail too often, and a late change of pace."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, bdtrc

from fitrel.fleet.data import Mask
from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.inference.arrays import Floats

FALSE_ALARMS = 0.05
# The oldest ages, in which the fit expects this share of all repairs, matter most to a forecast.
_LATE_SHARE = 0.1
# A smaller departure is of no consequence, however many repairs show it.
_NOTABLE_RATIO = 1.2


@dataclass(frozen=True)
class UnitChecks:
    """For each unit: its repairs, those of an average unit, and the chance of so many."""

    repairs: Floats
    expected: Floats
    chances: Floats
    stands_out: Mask


@dataclass(frozen=True)
class LateChange:
    age: float
    repairs: int
    expected: float


def check_units(law: PowerLaw) -> UnitChecks:
    """Binomial tests of each unit's share of the visits, with Holm's correction."""
    log = law.log
    expected, visits = law.expected(log.entries, log.ends), log.visits.by_unit()
    shares = np.clip(expected / expected.sum(), 0, 1)
    chances = np.where(visits > 0, bdtrc(np.maximum(visits - 1, 0), int(visits.sum()), shares), 1)
    order = np.argsort(chances, kind="stable")
    stands_out = np.zeros(log.size, dtype=bool)
    limits = FALSE_ALARMS / np.arange(log.size, 0, -1)
    stands_out[order] = np.logical_and.accumulate(chances[order] <= limits)
    return UnitChecks(log.by_unit(log.counts), expected, chances, stands_out)


def late_change(law: PowerLaw) -> LateChange | None:
    """The repairs at the oldest ages, if they are clearly more or fewer than the curve gives."""
    log, visits = law.log, law.log.visits

    def expected_after(age: float) -> float:
        return float(law.expected(np.clip(age, log.entries, log.ends), log.ends).sum())

    young, old = 0.0, law.oldest
    for _ in range(30):
        age = (young + old) / 2
        young, old = (age, old) if expected_after(age) > _LATE_SHARE * log.repairs else (young, age)
    late = visits.ages > age
    seen, total = int(late.sum()), len(visits.ages)
    chance = min(bdtr(seen, total, _LATE_SHARE), bdtrc(seen - 1, total, _LATE_SHARE) if seen else 1)
    ratio = seen / (_LATE_SHARE * total)
    if chance > FALSE_ALARMS / 2 or 1 / _NOTABLE_RATIO < ratio < _NOTABLE_RATIO:
        return None
    return LateChange(age, int(visits.counts[late].sum()), expected_after(age))
