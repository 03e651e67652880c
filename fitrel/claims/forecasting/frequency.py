"""Claims a year, from their dates."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fitrel.claims.counted import Exposure
from fitrel.claims.data import Days
from fitrel.claims.fitting.intervals import combined_bounds
from fitrel.claims.forecasting.counts import MixedPoisson
from fitrel.claims.options import Options
from fitrel.errors import FitError, InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.text import listed

SIGNIFICANCE = 0.05
UNIT = "claims a year"
_SHORTEST_DAYS = 28
_LONGEST_YEARS = 300
# A quiet spell of three mean gaps has a chance of 5%. A shorter one before the first claim or after
# the last is taken as observed, so that a list of whole calendar years is read as one.
_QUIET_GAPS = 3
# A last year is unripe below this share of the recent ones, if chance cannot explain that.
_UNRIPE, _RECENT_YEARS = 0.7, 5
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Trend:
    """A log-linear trend: the yearly change, its p-value and its rate for the next year.

    `error` is that of the logarithm of this rate, with `freedom` degrees of freedom.
    """

    change: float
    p_value: float
    next_rate: float
    error: float
    freedom: float

    def next_rates(self, level: float) -> Floats:
        margin = special.stdtrit(self.freedom, (1 + level) / 2) * self.error
        return self.next_rate * np.exp([-margin, margin])


@dataclass(frozen=True, eq=False)
class Frequency:
    """Claims in each calendar year, and the share of that year which was observed.

    `claims` include the `late` ones, whose total lies within `late_total`. With the policies or
    premium of each year as `volumes`, all rates are those of a year of the `next_volume`.
    """

    years: list[int]
    claims: Floats
    shares: Floats
    start: np.datetime64 | None
    end: np.datetime64 | None
    late: Floats | None = None
    late_total: Callable[[float], Estimate] | None = None
    volumes: Floats | None = None
    next_volume: float = 1.0

    @property
    def exposure(self) -> Floats:
        """What each year saw, in years like the one to be priced."""
        return self.shares * (1.0 if self.volumes is None else self.volumes / self.next_volume)

    def exposed(self, table: Exposure, next_volume: float | None) -> "Frequency":
        """For each unit of exposure. Years that had none, and no claim either, are left out."""
        known = table.by_year
        lacking = [
            str(year)
            for year, claims in zip(self.years, self.claims, strict=True)
            if year not in known or (claims and not known[year])
        ]
        if lacking:
            raise InputError(
                f"{table.place(int(lacking[0]))} has no exposure for {listed(lacking[:12])}, "
                f"while the claims cover {self.years[0]} to {self.years[-1]}. Give every year its "
                f"row, or narrow the period with {Options.start} and {Options.until}.",
                option=Options.exposure,
            )
        volumes = np.array([known[year] for year in self.years])
        kept = volumes > 0
        return replace(
            self,
            years=np.array(self.years)[kept].tolist(),
            claims=self.claims[kept],
            shares=self.shares[kept],
            late=None if self.late is None else self.late[kept],
            volumes=volumes[kept],
            next_volume=next_volume or known.get(self.years[-1] + 1) or volumes[kept][-1],
        )

    def unripe(self) -> float | None:
        """The claims that the last year should have, if it has far fewer than those before."""
        if len(self.years) < 3 or self.late is not None:
            return None
        rates = (self.claims / self.exposure)[-1 - _RECENT_YEARS : -1]
        expected, fewest = (float(rate * self.exposure[-1]) for rate in (rates.mean(), rates.min()))
        is_low = self.claims[-1] < min(_UNRIPE * expected, fewest)
        return expected if is_low and special.pdtr(self.claims[-1], expected) < 0.01 else None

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
        rate = self._known_rate(level)
        if self.late_total is None:
            return rate
        late = self.late_total(level)
        errors = np.array([late.low, late.high], dtype=float) - float(late)
        moved = np.maximum(self.mean + errors / self.exposure.sum(), 1e-3 * self.mean)
        low, high = combined_bounds(self.mean, [np.array([rate.low, rate.high]), moved])
        return replace(rate, low=float(low), high=float(high), method=f"{rate.method}, combined")

    def _known_rate(self, level: float) -> Estimate:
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
        """The counts at the bounds of the rate, and at the bounds of the contagion.

        The first also reach as far as a clear trend may take the next year.
        """
        rate = self.rate(level)
        rates = [rate.low or 0.0, rate.high or 0.0]
        if trend := self.clear_trend():
            rates += trend.next_rates(level).tolist()
        sources = [[MixedPoisson(float(x), self.contagion) for x in (min(rates), max(rates))]]
        if self.dispersion_p_value is not None:
            sums = special.chdtri(len(self.years) - 1, [(1 - level) / 2, (1 + level) / 2])
            sources.append([MixedPoisson(self.mean, self._contagion_at(x)) for x in sums])
        return sources

    def trend(self) -> Trend | None:
        """By quasi-Poisson regression, given three years with claims."""
        return self._trend

    def clear_trend(self) -> Trend | None:
        trend = self.trend()
        return trend if trend and trend.p_value < SIGNIFICANCE else None

    @cached_property
    def _trend(self) -> Trend | None:
        if np.count_nonzero(self.claims) < 3:
            return None
        from statsmodels.genmod.families import Poisson
        from statsmodels.genmod.generalized_linear_model import GLM

        spans = self.shares + np.diff(self.years, prepend=self.years[0] - 1) - 1
        middle = np.cumsum(spans) - self.shares / 2 - spans.sum() - 0.5
        design = np.column_stack([np.ones(middle.size), middle])
        with warnings.catch_warnings():
            # Equal counts fit perfectly, which statsmodels warns of.
            warnings.simplefilter("ignore")
            fitted = GLM(self.claims, design, family=Poisson(), exposure=self.exposure).fit()
        errors, freedom = fitted.bse, math.inf
        if special.chdtrc(fitted.df_resid, fitted.pearson_chi2) < SIGNIFICANCE:
            freedom = float(fitted.df_resid)
            errors = errors * math.sqrt(fitted.pearson_chi2 / freedom)
        level, slope = fitted.params
        p_value = float(2 * special.stdtr(freedom, -abs(slope) / errors[1]))
        return Trend(math.expm1(slope), p_value, math.exp(level), errors[0], max(freedom, 2))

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
    late: Floats | None = None,
) -> Frequency:
    """Count claims by calendar year, with the `late` ones that each row lets expect.

    Claims without a date are shared out like the others.
    """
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
    places = np.searchsorted(edges, dates, side="right") - 1
    claims = np.bincount(places, weights, years.size - 1).astype(float)
    coming = None if late is None else np.bincount(places, late[dated], claims.size).astype(float)
    return Frequency(
        [int(year) + 1970 for year in years[:-1].astype(int)],
        claims if coming is None else claims + coming,
        exposure / np.diff(edges).astype(float),
        first,
        stop - _DAY,
        coming,
    )


def _observed(
    dates: Days, claims: float, start: np.datetime64 | None, until: np.datetime64 | None
) -> tuple[np.datetime64, np.datetime64]:
    """The first day observed, and the day after the last."""
    first, stop = covered(dates)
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


def covered(dates: Days) -> tuple[np.datetime64, np.datetime64]:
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
