"""The curve beyond the last test, which goes on from the faults that were really left.

Two things add to the uncertainty of the parameters there: the slope may change, and chance decides
which of a few faults fall. Both are expressed as a `pace`, a factor on the logarithm of the fall.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrel.coverage.data import Tally
from fitrel.coverage.fitting.models import Detectability
from fitrel.inference.arrays import Floats
from fitrel.inference.family import floats, quiet
from fitrel.inference.profile import critical_root

# Standard deviations of the logarithm of the pace, for a change of slope. A tail can steepen more
# than it flattens, as its hardest faults run out; a floor is allowed for apart from this.
_SLOWER, _FASTER = 0.25, 0.35
_MOST_CHANCE = 4.0


@dataclass(frozen=True)
class Onward:
    """`independent` is the number of independent faults that those left are worth."""

    tally: Tally
    independent: float

    def floor_part(self, member: Detectability) -> Floats:
        return floor_part(member, self.tally)

    def fall(self, member: Detectability, tests: ArrayLike) -> Floats:
        """The logarithm of the factor by which the detectable faults fall from the last test on."""
        start, end = self.tally.start, self.tally.end
        return member.log_detectable(floats(end - start)) - member.log_detectable(
            floats(tests) - start
        )

    @quiet
    def share_left(self, member: Detectability, tests: ArrayLike, pace: ArrayLike = 1.0) -> Floats:
        """The share of all faults that is undetected: fitted up to the last test, then forecast."""
        tally, part = self.tally, self.floor_part(member)
        later = part + (1 - part) * np.exp(-floats(pace) * self.fall(member, tests))
        fitted = member.sf(floats(tests) - tally.start)
        return np.where(floats(tests) > tally.end, later * tally.left / tally.size, fitted)

    @quiet
    def fall_for(self, member: Detectability, share: float) -> Floats:
        """The fall that leaves this share of all faults; infinite if the floor is higher."""
        part = self.floor_part(member)
        room = share * self.tally.size / self.tally.left - part
        return np.where(room > 0, np.log((1 - part) / room), np.inf)

    @quiet
    def tests_for(self, member: Detectability, share: float, pace: float = 1.0) -> Floats:
        at_end = member.log_detectable(floats(self.tally.end))
        detectable = np.exp(at_end - self.fall_for(member, share) / pace)
        tests = member.isf(member.floor_share + (1 - member.floor_share) * detectable)
        return np.where(detectable > 0, np.maximum(tests, self.tally.end), np.inf)

    @quiet
    def paces(self, member: Detectability, fall: Floats, level: float) -> tuple[Floats, Floats]:
        """The slowest and the fastest pace at this level."""
        faults, root = self.independent * (1 - self.floor_part(member)), critical_root(level)
        chance = root * np.sqrt(np.fmin(np.abs(np.expm1(fall) / (faults * fall**2)), _MOST_CHANCE))
        # A small count can fall to nothing, but rises only by its standard deviations.
        slower, faster = (
            np.hypot(root * _SLOWER, chance),
            np.hypot(root * _FASTER, np.log1p(chance)),
        )
        return np.exp(-slower), np.exp(faster)

    def whole_faults(self, low: ArrayLike, high: ArrayLike) -> tuple[Floats, Floats]:
        """Bounds on the share left: one within half a fault of none, or of all, goes there."""
        now, low, high = self.tally.left / self.tally.size, floats(low), floats(high)
        none_left = low * self.independent <= now / 2
        none_found = (now - high) * self.independent <= now / 2
        return np.where(none_left, 0.0, low), np.where(none_found, np.maximum(high, now), high)


@quiet
def floor_part(member: Detectability, tally: Tally) -> Floats:
    """The share of the floor among the faults that are left at the end."""
    return np.fmin(member.floor_share / member.sf(tally.end - tally.start), member.has_floor)
