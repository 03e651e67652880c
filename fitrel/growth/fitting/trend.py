"""Whether the failure rate falls: a Laplace test that allows for clustering."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fitrel.growth.data import History
from fitrel.growth.fitting.dispersion import dispersion_periods

Direction = Literal["falling", "rising", "unclear"]
# One-sided, at 2.5%.
_CRITICAL_SCORE = 1.959964
# A spike is one of many records, far larger than any other and than chance ties.
_SPIKE_RATIO = 5
_ORDINARY_TIE = 5
_MANY_RECORDS = 8


@dataclass(frozen=True, kw_only=True)
class Trend:
    """Laplace scores of a whole history and of its later half. Below zero, failures come early.

    At a constant rate each score is about standard normal, as it allows for the `dispersion`.
    `spike` is the size of one outsized record, such as a bulk import, or 0. The scores are then
    the higher of those with the spike and with an ordinary record in its place.
    """

    score: float
    later_score: float
    dispersion: float
    spike: int = 0

    @property
    def direction(self) -> Direction:
        """The later half decides if it is clear, since it is nearer to the present."""
        for score in (self.later_score, self.score):
            if abs(score) > _CRITICAL_SCORE:
                return "falling" if score < 0 else "rising"
        return "unclear"

    @property
    def falling(self) -> bool:
        return self.direction == "falling"

    def __str__(self) -> str:
        found = "no clear trend" if self.direction == "unclear" else f"a {self.direction} rate"
        sentence = (
            f"The trend test shows {found}: the Laplace score is {self.score:z.1f} for the whole "
            f"history and {self.later_score:z.1f} for its later half (below -1.96 is falling, "
            "above 1.96 rising)."
        )
        if not self.spike:
            return sentence
        return (
            f"{sentence} {self.spike:,} failures were recorded at once, as in a bulk import: a "
            "fall must also show without them, but the forecast counts them."
        )


def assess_trend(history: History, dispersion: float | None = None) -> Trend:
    """Test for a trend. Unless given, the dispersion comes from neighbouring periods."""
    whole = _test(history, dispersion)
    if history.counts.size < _MANY_RECORDS:
        return whole
    second, largest = np.partition(history.counts, -2)[-2:]
    ordinary = max(second, _ORDINARY_TIE)
    if largest <= _SPIKE_RATIO * ordinary:
        return whole
    trimmed = _test(replace(history, counts=np.minimum(history.counts, ordinary)), dispersion)
    return replace(
        whole,
        score=max(whole.score, trimmed.score),
        later_score=max(whole.later_score, trimmed.later_score),
        spike=int(largest),
    )


def _test(history: History, dispersion: float | None) -> Trend:
    factor = neighbour_dispersion(history) if dispersion is None else dispersion
    return Trend(
        score=_laplace_score(history, 0.0) / math.sqrt(factor),
        later_score=_laplace_score(history, 0.5) / math.sqrt(factor),
        dispersion=factor,
    )


def neighbour_dispersion(history: History) -> float:
    """How unevenly neighbouring periods share their failures, as a multiple of chance, at least 1.

    It needs no fitted curve, because a slow trend hardly separates neighbours. A fall so steep
    that the first period holds most failures does, so that first drop is left out.
    """
    periods = dispersion_periods(history)
    counts, lengths = periods.counts, np.diff(periods.times, prepend=0.0)
    pairs = counts[:-1] + counts[1:]
    share = lengths[:-1] / (lengths[:-1] + lengths[1:])
    variance = pairs * share * (1 - share)
    used = variance > 0
    if counts.size > 3 and 2 * counts[0] > counts.sum():
        used[0] = False
    if not used.any():
        return 1.0
    return max(1.0, float(np.mean((counts[:-1] - pairs * share)[used] ** 2 / variance[used])))


def _laplace_score(history: History, start: float) -> float:
    """The standardised mean position of the failures after the share `start` of the span."""
    positions, counts = history.times / history.end, history.counts
    if history.exact:
        if not history.end_given:
            # The failure that ended the observation could not have fallen anywhere else.
            counts = np.append(counts[:-1], counts[-1:] - 1)
        kept = positions >= start - 1e-12
        centre, variance = (1 + start) / 2, (1 - start) ** 2 / 12
    else:
        lengths = np.diff(positions, prepend=0.0)
        positions = positions - lengths / 2
        kept = positions >= start - 1e-12
        if kept.sum() < 2:
            return 0.0
        centre = np.average(positions[kept], weights=lengths[kept])
        variance = np.average((positions[kept] - centre) ** 2, weights=lengths[kept])
    spread = math.sqrt(counts[kept].sum() * variance)
    return float(counts[kept] @ (positions[kept] - centre)) / spread if spread else 0.0
