"""What a distribution must offer to the likelihood engine, and what it gets in return."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.arrays import Floats
from fitrel.inference.sample import Rows, Sample

Range = tuple[float, float]
# A log-likelihood with its gradient and Hessian in the free coordinates.
Derivatives = tuple[Floats, Floats, Floats]

POSITIVE: Range = (0.0, math.inf)
REAL: Range = (-math.inf, math.inf)
SHARE: Range = (0.0, 1.0)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LOG_HUGE = 709.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def quiet(function: _Function) -> _Function:
    """Let infinities arise without a warning: at the edge of a model they are the right answer."""

    @wraps(function)
    def quietly(*args: Any, **kwargs: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return cast(_Function, quietly)


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def log_sum(first: Floats | float, second: Floats) -> Floats:
    """np.logaddexp, several times as fast: these functions are vectorised, and none underflows."""
    gap = np.fmin(np.abs(first - second), 700.0)
    return np.maximum(first, second) + np.log1p(np.exp(-gap))


class Distribution(ABC):
    """A distribution on the positive numbers. Parameters may be arrays, which broadcast with x.

    The class is the family. The engine searches over free coordinates, which are unconstrained,
    of order one, and measured from an `anchor` that moves with the unit, so that no result depends
    on the unit. The first coordinate sets the scale. A family needs `name`, `ranges`, `params`,
    `from_free`, `starts`, `logpdf` and `logsf`; the rest have numerical defaults.
    """

    name: ClassVar[str]
    # The range of each parameter, in the order in which they are reported.
    ranges: ClassVar[Mapping[str, Range]]
    # How far each free coordinate can go before the family has, in effect, reached a limit.
    reach: ClassVar[tuple[Range, ...]] = ()
    # Whether the density at zero is finite and positive, whatever the parameters.
    allows_zero: ClassVar[bool] = False
    # Whether the family can put all its mass on one value.
    concentrates: ClassVar[bool] = False
    # Whether the likelihood of untruncated data has a single peak, with convex contours.
    single_peak: ClassVar[bool] = False

    @property
    @abstractmethod
    def params(self) -> dict[str, Floats]: ...

    @classmethod
    @abstractmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        """The member whose coordinates are `free[0]`, `free[1]`, ..."""

    @classmethod
    @abstractmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        """Free coordinates to search from, one row for each start."""

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def logsf(self, x: ArrayLike) -> Floats:
        """log P(X > x), accurate also where it is close to zero."""

    @classmethod
    def anchor(cls, sample: Sample) -> float:
        """The mean logarithm of the values that are not right-censored."""
        events = sample.rough_events
        return float(events.sum(events.logs) / events.total) if len(events) else 0.0

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        """Exact derivatives at each row of `free`, or None to have them taken by differences."""
        return None

    @classmethod
    def log_prior(cls, free: Floats) -> Floats:
        """The density in the free coordinates under which parameter draws are made."""
        return np.zeros(free.shape[1:])

    @classmethod
    def log_prior_censored(cls, free: Floats) -> Floats:
        """The same, for a sample of which nearly all is right-censored."""
        return cls.log_prior(free)

    @classmethod
    def admits(cls, free: Floats, anchor: float, sample: Sample) -> bool:
        """Whether a local maximum is a real fit, and no artefact of a few values."""
        return True

    @classmethod
    def limit(cls, free: Floats) -> str:
        """What happens to the fit when the search runs off towards `free`."""
        return "the likelihood keeps rising, or stays level, as the parameters run to a limit"

    @quiet
    def sf(self, x: ArrayLike) -> Floats:
        return np.exp(self.logsf(x))

    @quiet
    def cdf(self, x: ArrayLike) -> Floats:
        return -np.expm1(self.logsf(x))

    @quiet
    def hazard(self, x: ArrayLike) -> Floats:
        return np.exp(self.logpdf(x) - self.logsf(x))

    @quiet
    def quantile(self, p: ArrayLike) -> Floats:
        return self.inverse_hazard(-np.log1p(-floats(p)))

    @quiet
    def isf(self, q: ArrayLike) -> Floats:
        """The value that is exceeded with probability q."""
        return self.inverse_hazard(-np.log(floats(q)))

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        """The x at which -logsf(x) reaches `cumulative`; infinite if it never does."""
        target = -floats(cumulative)
        never = self.logsf(math.exp(_LOG_HUGE)) > target
        middle, step = np.zeros(never.shape), _LOG_HUGE
        for _ in range(60):
            step /= 2
            middle += np.where(self.logsf(np.exp(middle)) > target, step, -step)
        return np.where(never, np.inf, np.where(target == 0, 0.0, np.exp(middle)))

    def mean(self) -> Floats:
        """Infinite where the mean does not exist."""
        return self.limited_mean(self.inverse_hazard(50.0))

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        """E min(X, x): the integral of the survival function up to x."""
        x = floats(x)
        dimensions = np.ndim(self.logsf(x))
        # Panels end at quantiles and at powers of two, so the integrand is smooth on each.
        levels = np.exp(np.linspace(-24, 4, 29)).reshape(-1, *[1] * dimensions)
        quantiles = np.minimum(self.inverse_hazard(levels), x)
        halves = quantiles[-1] * 0.5 ** np.arange(1, 40).reshape(-1, *[1] * dimensions)
        last = np.broadcast_to(x, quantiles[:1].shape)
        edges = np.sort(np.concatenate([0 * halves[:1], halves, quantiles, last]), axis=0)
        width = np.diff(edges, axis=0) / 2
        area = sum(
            weight * width * self.sf(edges[:-1] + width * (1 + node))
            for node, weight in zip(_NODES, _WEIGHTS, strict=True)
        )
        return np.where(np.isinf(x), np.inf, np.sum(area, axis=0))

    @quiet
    def log_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """log P(low < X <= high), for a finite `high`."""
        start = self.logsf(low)
        return start + np.log(-np.expm1(self.logsf(high) - start))

    @quiet
    def loglik(self, sample: Sample) -> Floats:
        """The log-likelihood; array parameters need a last axis of length one."""
        total: Any = 0.0
        if len(sample.exact):
            total = total + sample.exact.sum(self.logpdf(sample.exact.values))
        if len(sample.survivals):
            total = total + sample.survivals.sum(self.logsf(sample.survivals.values))
        if len(sample.upper):
            terms = self.log_between(sample.lower.values, sample.upper.values)
            total = total + sample.upper.sum(np.where(sample.upper.weights > 0, terms, 0.0))
        return np.where(np.isfinite(total), total, -np.inf)

    @quiet
    def row_logliks(self, rows: Rows) -> Floats:
        """Each row's own log-likelihood, without its weight."""
        exact, above = rows.left == rows.right, np.isinf(rows.right)
        terms = np.where(exact, self.logpdf(rows.left), self.logsf(rows.left))
        if not np.all(exact | above):
            terms = np.where(exact | above, terms, self.log_between(rows.left, rows.right))
        return terms if rows.entry is None else terms - self.logsf(rows.entry)

    def take(self, index: Any) -> Self:
        """The members at `index` among array parameters; an integer gives scalar parameters."""
        member = copy.copy(self)
        for key, value in vars(self).items():
            if isinstance(value, Distribution):
                setattr(member, key, value.take(index))
            elif np.ndim(value):
                setattr(member, key, value.ravel()[index] if np.isscalar(index) else value[index])
        return member

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:.6g}" if np.ndim(value) == 0 else f"{name}=<{np.size(value)} values>"
            for name, value in self.params.items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"
