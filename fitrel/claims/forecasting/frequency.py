"""Claims a year, from their dates."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from fitrel.claims.data import Days
from fitrel.claims.forecasting.counts import MixedPoisson
from fitrel.claims.options import Options
from fitrel.errors import FitError, InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.options import Option

SIGNIFICANCE = 0.05
UNIT = "claims a year"
_SHORTEST_DAYS = 28
_LONGEST_YEARS = 300
# A quiet spell of three mean gaps has a chance of 5%. A shorter one before the first claim or after
# the last is taken as observed, so that a list of whole calendar years is read as one.
_QUIET_GAPS = 3
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Trend:
    """A log-linear trend: the yearly change, its p-value and its rate for the next year."""

    change: float
    p_value: float
    next_rate: float


@dataclass(frozen=True, eq=False)
class Frequency:
    """Claims in each calendar year, and the share of that year which was observed."""

    years: list[int]
    claims: Floats
    exposure: Floats
    start: np.datetime64
    end: np.datetime64

    @property
    def mean(self) -> float:
        return float(self.claims.sum() / self.exposure.sum())

    @property
    def dispersion_p_value(self) -> float | None:
        """Pearson's test that the years vary no more than Poisson counts do."""
        if len(self.years) < 3:
            return None
        return float(special.chdtrc(len(self.years) - 1, self._pearson(0.0)))

    @property
    def contagion(self) -> float:
        """Zero unless the Poisson is rejected; then what brings Pearson's sum to its mean."""
        p_value = self.dispersion_p_value
        if p_value is None or p_value >= SIGNIFICANCE:
            return 0.0
        return self._contagion_at(len(self.years) - 1)

    @property
    def model(self) -> str:
        return "negative binomial" if self.contagion else "Poisson"

    def counts(self) -> MixedPoisson:
        return MixedPoisson(self.mean, self.contagion)

    def rate(self, level: float) -> Estimate:
        """A few years that pass the Poisson test may still vary more, so their spread counts."""
        from statsmodels.stats.rates import confint_poisson

        total, years = self.claims.sum(), self.exposure.sum()
        low, high = confint_poisson(total, years, method="exact-c", alpha=1 - level)
        exact = Estimate(self.mean, low, high, level, "exact Poisson", UNIT)
        if self.dispersion_p_value is None:
            return exact
        freedom = len(self.years) - 1
        if self.contagion:
            method = self.model
            variance = 1 / total + self.contagion * np.sum((self.exposure / years) ** 2)
        else:
            method, variance = "quasi-Poisson", self._pearson(0.0) / freedom / total
        factor = math.exp(min(50, special.stdtrit(freedom, (1 + level) / 2) * math.sqrt(variance)))
        wider = min(low, self.mean / factor), max(high, self.mean * factor)
        return exact if wider == (low, high) else Estimate(self.mean, *wider, level, method, UNIT)

    def alternatives(self, level: float) -> list[list[MixedPoisson]]:
        """The counts at the bounds of the rate, and at the bounds of the contagion."""
        rate, contagion = self.rate(level), self.contagion
        sources = [[MixedPoisson(float(x or 0), contagion) for x in (rate.low, rate.high)]]
        if self.dispersion_p_value is not None:
            sums = special.chdtri(len(self.years) - 1, [(1 - level) / 2, (1 + level) / 2])
            sources.append([MixedPoisson(self.mean, self._contagion_at(x)) for x in sums])
        return sources

    def trend(self) -> Trend | None:
        """By quasi-Poisson regression, given three years with claims."""
        if np.count_nonzero(self.claims) < 3:
            return None
        from statsmodels.genmod.families import Poisson
        from statsmodels.genmod.generalized_linear_model import GLM

        middle = np.cumsum(self.exposure) - self.exposure / 2 - self.exposure.sum() - 0.5
        design = np.column_stack([np.ones(middle.size), middle])
        with warnings.catch_warnings():
            # Equal counts fit perfectly, which statsmodels warns of.
            warnings.simplefilter("ignore")
            fitted = GLM(self.claims, design, family=Poisson(), exposure=self.exposure).fit()
        scale = fitted.pearson_chi2 / fitted.df_resid
        score = abs(fitted.params[1]) / fitted.bse[1]
        p_value = 2 * special.ndtr(-score)
        if special.chdtrc(fitted.df_resid, fitted.pearson_chi2) < SIGNIFICANCE:
            p_value = 2 * special.stdtr(fitted.df_resid, -score / math.sqrt(scale))
        return Trend(math.expm1(fitted.params[1]), float(p_value), math.exp(fitted.params[0]))

    def _pearson(self, contagion: float) -> float:
        expected = self.mean * self.exposure
        return float(np.sum((self.claims - expected) ** 2 / (expected + contagion * expected**2)))

    def _contagion_at(self, pearson: float) -> float:
        from scipy.optimize import brentq

        if self._pearson(0.0) <= pearson:
            return 0.0
        most = np.sum((self.claims / (self.mean * self.exposure) - 1) ** 2) / pearson
        return float(brentq(lambda value: self._pearson(value) - pearson, 0, 2 * most))


def fit_frequency(
    dates: Days,
    counts: Floats,
    start: np.datetime64 | None = None,
    until: np.datetime64 | None = None,
) -> Frequency:
    """Count claims by calendar year. Claims without a date are shared out like the others."""
    dated = ~np.isnat(dates)
    weights = counts[dated] * counts.sum() / counts[dated].sum()
    dates = dates[dated]
    first, stop = _observed(dates, float(counts[dated].sum()), start, until)
    years = np.arange(_year(first), _year(stop - _DAY) + np.timedelta64(2, "Y"))
    if years.size > _LONGEST_YEARS:
        raise FitError(
            f"The dates run from {dates.min()} to {dates.max()}, so one is probably wrong. "
            f"Correct it, or give {Options.frequency}.",
            option=Options.frequency,
        )
    edges = years.astype("datetime64[D]")
    exposure = np.diff(np.clip(edges.astype(int), first.astype(int), stop.astype(int)))
    claims = np.bincount(np.searchsorted(edges, dates, side="right") - 1, weights, years.size - 1)
    return Frequency(
        [int(year) + 1970 for year in years[:-1].astype(int)],
        claims.astype(float),
        exposure / np.diff(edges).astype(float),
        first,
        stop - _DAY,
    )


def _observed(
    dates: Days, claims: float, start: np.datetime64 | None, until: np.datetime64 | None
) -> tuple[np.datetime64, np.datetime64]:
    """The first day observed, and the day after the last."""
    first, stop = _covered(dates)
    if start is not None and start > dates.min():
        raise _outside(Options.start, start, "after the first", dates.min())
    if until is not None and until < dates.max():
        raise _outside(Options.until, until, "before the last", dates.max())
    days = float((stop - first) / _DAY)
    if (days < _SHORTEST_DAYS or claims < 2) and (start is None or until is None):
        raise FitError(
            f"The dates cover less than {_SHORTEST_DAYS} days, too short to tell the claims a "
            f"year. Give {Options.frequency}, or {Options.start} and {Options.until}.",
            option=Options.frequency,
        )
    gap = days / max(1, claims - 1)
    year_start = _year(first).astype("datetime64[D]")
    year_stop = (_year(stop - _DAY) + np.timedelta64(1, "Y")).astype("datetime64[D]")
    # Offices close around New Year, so a week's quiet is no sign of a part year.
    reach, margin = max(7, _QUIET_GAPS * gap), int(gap) * _DAY
    if (first, stop) != (dates.min(), dates.max() + _DAY):
        reach, margin = _QUIET_GAPS * gap, 0 * _DAY
    first = year_start if (first - year_start) / _DAY <= reach else first - margin
    stop = year_stop if (year_stop - stop) / _DAY <= reach else stop + margin
    return first if start is None else start, stop if until is None else until + _DAY


def _covered(dates: Days) -> tuple[np.datetime64, np.datetime64]:
    """The span of the dates, which stand for whole years or months if that is all they tell."""
    distinct = np.unique(dates)
    months = distinct.astype("datetime64[M]")
    first_days = months.astype("datetime64[D]")
    last_days = (months + np.timedelta64(1, "M")).astype("datetime64[D]") - _DAY
    monthly = np.all(distinct == first_days) or np.all(distinct == last_days)
    if not monthly or (distinct.size == 1 and months[0].astype(int) % 12):
        return distinct[0], distinct[-1] + _DAY
    if np.unique(months.astype(int) % 12).size > 1:
        return first_days[0], last_days[-1] + _DAY
    years = np.array([_year(distinct[0]), _year(distinct[-1]) + np.timedelta64(1, "Y")])
    first, stop = years.astype("datetime64[D]")
    return first, stop


def _year(day: np.datetime64) -> np.datetime64:
    return day.astype("datetime64[Y]")


def _outside(
    option: Option[Any, Any], given: np.datetime64, place: str, day: np.datetime64
) -> InputError:
    return InputError(
        f"{option.set_to(str(given))} lies {place} claim, of {day}. It must enclose all the "
        f"claims; leave out others with {Options.where}.",
        option=option,
    )
