"""Components and the laws by which their units fail.

A law's parameters are numbers, or columns with one row for each draw from a fit. Every result has
a row for each draw and a column for each time.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array
from fitrel.system.markov import Group, Units

if TYPE_CHECKING:
    from fitrel.inference.family import Distribution


@dataclass(frozen=True)
class Fixed:
    """A chance of having failed that does not change with time."""

    log_reliability: float

    @classmethod
    def of(cls, *, failure: float | None = None, success: float = 1.0) -> Fixed:
        if failure is not None:
            return cls(math.log1p(-failure) if failure < 1 else -math.inf)
        return cls(math.log(success) if success else -math.inf)

    @property
    def probability(self) -> float:
        return 0.0 - math.expm1(self.log_reliability)

    def log_survival(self, times: Array) -> Array:
        return np.full((1, len(times)), self.log_reliability)

    def mean(self) -> Array:
        return np.full((1, 1), math.inf)


@dataclass(frozen=True, eq=False)
class Constant:
    """A constant failure rate, which may be zero."""

    rate: float | Array

    def log_survival(self, times: Array) -> Array:
        rate = np.atleast_2d(self.rate)
        with np.errstate(over="ignore"):
            return -rate * np.where(rate > 0, times, 0.0)

    def mean(self) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / np.atleast_2d(np.asarray(self.rate, dtype=float))


@dataclass(frozen=True, eq=False)
class Ageing:
    """Any lifetime distribution, on a clock that advances by `pace` per unit of model time."""

    distribution: Distribution
    pace: float = 1.0

    def log_survival(self, times: Array) -> Array:
        with np.errstate(all="ignore"):
            ages = np.clip(times * self.pace, 1e-300, 1e300)
            return np.where(times > 0, np.atleast_2d(self.distribution.logsf(ages)), 0.0)

    def mean(self) -> Array:
        with np.errstate(over="ignore"):
            return np.reshape(self.distribution.mean(), (-1, 1)) / self.pace


@dataclass(frozen=True, eq=False)
class Formula:
    """The chance of being down as any function of time. It `recovers` if it is ever mended."""

    probability: Callable[[Array], Array]
    recovers: bool = False

    @property
    def is_lifetime(self) -> bool:
        return not self.recovers and bool(
            np.isneginf(self.log_survival(np.array([math.inf]))).all()
        )

    def log_survival(self, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.atleast_2d(np.log1p(-self.probability(np.minimum(times, 1e100))))

    def mean(self) -> Array:
        if not self.is_lifetime:
            return np.full((1, 1), math.inf)
        logs, step = np.linspace(-25, 50, 7501, retstep=True)
        areas = np.exp(self.log_survival(np.exp(logs)) + logs)
        return step * areas.sum(axis=1, keepdims=True)


Law = Fixed | Constant | Ageing | Formula


def at_pace(law: Law, pace: float) -> Law:
    """The law on a clock of which one unit is `pace` of its own."""
    if isinstance(law, Constant):
        return Constant(law.rate * pace)
    return Ageing(law.distribution, law.pace * pace) if isinstance(law, Ageing) else law


class Origin(NamedTuple):
    """The name of the fit behind a law, and how far its clock advances per unit of model time."""

    fit: str
    pace: float


@dataclass(frozen=True, kw_only=True)
class Component(Units):
    """Units with their law. Only a law that was fitted to data has an `origin`."""

    law: Law
    mttr: float | None = None
    origin: Origin | None = None

    @property
    def timed(self) -> bool:
        return not isinstance(self.law, Fixed)

    @property
    def pooled(self) -> bool:
        """Whether its units depend on each other in a way that only a chain describes."""
        return bool(self.spares or (self.common_cause and self.mttr))

    def group(self, draw: int = 0) -> Group:
        """The component as part of a Markov chain, which a law that ages cannot be."""
        law, rate = self.law, 0.0
        if isinstance(law, Constant):
            rates = np.ravel(law.rate)
            rate = float(rates[draw % len(rates)])
        return Group(
            rate=rate,
            probability=law.probability if isinstance(law, Fixed) else 0.0,
            repair_rate=1 / self.mttr if self.mttr else None,
            **{field.name: getattr(self, field.name) for field in fields(Units)},
        )
