"""How the share of undetected faults falls with the number of tests.

Every model is floor + (1 - floor) G(n), where G is built from Pareto curves (1 + n/n0)^-k.
"""

import itertools
from abc import abstractmethod
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.family import POSITIVE, SHARE, Distribution, Range, floats, log_sum, quiet
from fitrel.inference.sample import Sample

_SCALE, _SLOPE, _ODDS = (-25.0, 25.0), (-9.0, 9.0), (-18.0, 18.0)
# The slope changes over about a tenth of the break's test length, which keeps the fit smooth.
_SHARPNESS = 24.0
# At this exponent halving the faults takes a thousand times the tests. A later part of the curve
# that is flatter still is a floor, and must not pass for a second slope.
FLATTEST = 0.1


class Detectability(Distribution):
    """The distribution of a fault's detection length, which is infinite for those in the floor.

    A Pareto curve has the coordinates log(n0 / k) and log k, which stay apart as k grows.
    """

    has_floor: ClassVar[bool] = False
    floor_share: Floats

    @abstractmethod
    def _assign(self, free: Floats, anchor: float) -> None: ...

    @abstractmethod
    def log_detectable(self, tests: Floats) -> Floats:
        """log G: the share still undetected among the faults that can be detected."""

    @classmethod
    @abstractmethod
    def _starts(cls, span: Floats) -> list[tuple[float, ...]]:
        """`span` holds five rising log test lengths across the data, measured from the anchor."""

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        member = cls()
        free = np.clip(free.T, *1.2 * np.array(cls.reach).T).T
        member.floor_share = special.expit(free[-1]) if cls.has_floor else np.zeros_like(free[0])
        member._assign(free, anchor)
        return member

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        logs = sample.rough_events.logs - anchor
        span = np.linspace(min(logs[0], 0.0), max(logs[-1], 1.0), 7)[1:-1]
        starts = np.array(cls._starts(span))
        if not cls.has_floor:
            return starts
        left = np.clip(1 - sample.events / sample.size, 1e-6, 0.999)
        return np.column_stack([starts, np.full(len(starts), special.logit(0.8 * left))])

    @property
    def params(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in self.ranges}

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        detectable = self.log_detectable(floats(x))
        if not self.has_floor:
            return detectable
        return log_sum(np.log(self.floor_share), np.log1p(-self.floor_share) + detectable)

    @quiet
    def log_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        start, end = self.log_detectable(floats(low)), self.log_detectable(floats(high))
        return np.log1p(-self.floor_share) + start + np.log(-np.expm1(end - start))

    def logpdf(self, x: ArrayLike) -> Floats:
        x = floats(x)
        width = 1e-6 * x
        return self.log_between(x - width / 2, x + width / 2) - np.log(width)


def _pareto(tests: Floats, k: Floats, n0: Floats) -> Floats:
    return -k * np.log1p(tests / n0)


class Pareto(Detectability):
    """G = (1 + n/n0)^-k."""

    name = "pareto"
    ranges: ClassVar = {"k": POSITIVE, "n0": POSITIVE}
    reach: ClassVar[tuple[Range, ...]] = (_SCALE, _SLOPE)

    def _assign(self, free: Floats, anchor: float) -> None:
        self.k, self.n0 = np.exp(free[1]), np.exp(anchor + free[0] + free[1])

    def log_detectable(self, tests: Floats) -> Floats:
        return _pareto(tests, self.k, self.n0)

    @classmethod
    def _starts(cls, span: Floats) -> list[tuple[float, ...]]:
        return [(0.0, 0.0), (span[0], -1.5), (span[3], 0.5)]


class Mixture(Detectability):
    """An `early_share` of the faults follows one Pareto curve, and the harder rest another."""

    name = "mixture"
    ranges: ClassVar = {
        **Pareto.ranges,
        "early_k": POSITIVE,
        "early_n0": POSITIVE,
        "early_share": SHARE,
    }
    reach: ClassVar[tuple[Range, ...]] = (_SCALE, _SLOPE, _SCALE, _SLOPE, _ODDS)

    def _assign(self, free: Floats, anchor: float) -> None:
        swapped = free[0] > free[2]
        early = np.where(swapped, free[2:4], free[:2])
        late = np.where(swapped, free[:2], free[2:4])
        self.early_k, self.k = FLATTEST + np.exp(early[1]), FLATTEST + np.exp(late[1])
        self.early_n0 = self.early_k * np.exp(anchor + early[0])
        self.n0 = self.k * np.exp(anchor + late[0])
        self.early_share = special.expit(np.where(swapped, -free[4], free[4]))

    def log_detectable(self, tests: Floats) -> Floats:
        return log_sum(
            np.log(self.early_share) + _pareto(tests, self.early_k, self.early_n0),
            np.log1p(-self.early_share) + _pareto(tests, self.k, self.n0),
        )

    @classmethod
    def _starts(cls, span: Floats) -> list[tuple[float, ...]]:
        pairs = itertools.combinations(span, 2)
        return [(a, 0.0, b, 0.0, float(np.clip(a + b, -2, 3))) for a, b in pairs]


class TwoSlopes(Detectability):
    """A Pareto curve whose exponent changes from `early_k` to `k` after `break_at` tests."""

    name = "two-slopes"
    ranges: ClassVar = {**Pareto.ranges, "early_k": POSITIVE, "break_at": POSITIVE}
    reach: ClassVar[tuple[Range, ...]] = (_SCALE, _SLOPE, _SLOPE, _SCALE)

    def _assign(self, free: Floats, anchor: float) -> None:
        self.early_k, self.n0 = np.exp(free[1]), np.exp(anchor + free[0] + free[1])
        self.k, self.break_at = FLATTEST + np.exp(free[2]), np.exp(anchor + free[3])

    def log_detectable(self, tests: Floats) -> Floats:
        # `late` is the part of log(1 + n/n0) that lies after the break.
        whole, corner = np.log1p(tests / self.n0), np.log1p(self.break_at / self.n0)
        sharpness = _SHARPNESS / -np.expm1(-corner)
        bend = log_sum(0, sharpness * (whole - corner))
        late = (bend - log_sum(0, -sharpness * corner)) / sharpness
        return -self.early_k * (whole - late) - self.k * late

    @classmethod
    def _starts(cls, span: Floats) -> list[tuple[float, ...]]:
        breaks = np.linspace(span[0], span[-1] + (span[1] - span[0]) / 2, 9)
        return [(span[0] / 2, -0.5, -0.5, at) for at in breaks]


def _with_floor(family: type[Detectability]) -> type[Detectability]:
    extras = {
        "has_floor": True,
        "ranges": {**family.ranges, "floor_share": SHARE},
        "reach": (*family.reach, _ODDS),
    }
    return type(f"{family.__name__}WithFloor", (family,), extras)


# A new model is listed here, named in `options.MODELS` and labelled in `reporting/findings.py`.
_PLAIN: tuple[type[Detectability], ...] = (Pareto, TwoSlopes, Mixture)
# By name, and by whether there is a floor.
FAMILIES = {
    (f.name, floor): _with_floor(f) if floor else f for f in _PLAIN for floor in (False, True)
}
