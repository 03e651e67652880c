"""How often the 95% intervals of claims hold the truth, on simulated lists.

    python -m benchmarks.claims_coverage [SCENARIO ...]

A list for which no estimate exists is counted apart, and the target is judged as if it missed.
"""

import math
import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.harness import print_table, size, verdict
from fitrel import Estimate, FitError, claims, growth
from fitrel.claims.results import tail_fit

TARGET = (0.93, 0.97)


@dataclass(frozen=True)
class Scenario:
    """`index` is the parameter that is checked. `listed` turns true losses into a list."""

    truth: Any
    model: str
    index: tuple[str, float]
    threshold: float | str | None = None
    sizes: tuple[int, ...] = (33, 300)
    replicates: int = 2000
    has_target: bool = False
    listed: Callable[[np.ndarray], claims.Claims] = claims.Claims


class Spliced:
    """Uniform from 0 to 10, but for a tenth of the claims, whose excess is GPD with xi = 0.5."""

    def ppf(self, p: Any) -> Any:
        tail = 10 + stats.genpareto.isf(np.minimum((1 - p) / 0.1, 1), 0.5, scale=7)
        return np.where(p < 0.9, p / 0.09, tail)


class LognormalThenPareto:
    """Lognormal up to its 80% quantile, where a Pareto tail joins it with the same density."""

    start = stats.lognorm(1).ppf(0.8)
    alpha = start * stats.lognorm(1).pdf(start) / 0.2

    def ppf(self, p: Any) -> Any:
        tail = self.start * ((1 - p) / 0.2) ** (-1 / self.alpha)
        return np.where(p < 0.8, stats.lognorm(1).ppf(p), tail)


def limited(losses: np.ndarray) -> claims.Claims:
    """Every other policy has a deductible of 0.3, and every third a limit of 4."""
    place = np.arange(losses.size)
    deductibles, limits = np.where(place % 2, 0.3, 0), np.where(place % 3, np.inf, 4)
    seen = losses > deductibles
    amounts = np.minimum(losses, limits)[seen]
    return claims.Claims(amounts, deductibles=deductibles[seen], limits=limits[seen])


PARETO, GPD = stats.pareto(1.26), stats.genpareto(0.5)
SCENARIOS = {
    "pareto": Scenario(PARETO, "pareto", ("alpha", 1.26), 1, replicates=5000, has_target=True),
    "pareto-no-threshold": Scenario(
        PARETO, "pareto", ("alpha", 1.26), replicates=5000, has_target=True
    ),
    "gpd": Scenario(GPD, "gpd", ("xi", 0.5), has_target=True),
    "gpd-top-tenth": Scenario(Spliced(), "gpd", ("xi", 0.5), 10, (330, 3000), 600),
    "gpd-limited": Scenario(GPD, "gpd", ("xi", 0.5), sizes=(60,), replicates=300, listed=limited),
    "lognormal": Scenario(stats.lognorm(1.4), "lognormal", ("sigma", 1.4), replicates=600),
}
# Quantile functions with their tail indices.
TAILS: dict[str, tuple[Callable[[Any], Any], float]] = {
    "spliced": (Spliced().ppf, 2),
    "burr": (stats.burr12(2, 1).ppf, 2),
    "frechet": (stats.invweibull(1.5).ppf, 1.5),
    "student": (lambda p: stats.t(3).ppf((1 + p) / 2), 3),
    "loggamma": (lambda p: np.exp(stats.gamma(2, scale=0.5).ppf(p)), 2),
    "lognormal-pareto": (LognormalThenPareto().ppf, LognormalThenPareto.alpha),
}
AUTOS = {
    f"auto-{tail}-{model}-{length}": (tail, model, length)
    for model, length in (("pareto", 2000), ("pareto", 500), ("gpd", 2000))
    for tail in TAILS
}


@dataclass(frozen=True)
class Year:
    """Dated claims over some `years`, whose number has the variance mean + contagion mean²."""

    model: str
    truth: Any
    replicates: int = 500
    mean: float = 11
    contagion: float = 0.0
    years: int = 5

    def counts(self, length: int, rng: np.random.Generator) -> np.ndarray:
        if not self.contagion:
            return rng.poisson(self.mean, length)
        return rng.poisson(rng.gamma(1 / self.contagion, self.contagion * self.mean, length))

    def dates(self, rng: np.random.Generator) -> np.ndarray:
        if self.contagion:
            years = np.repeat(np.arange(self.years), self.counts(self.years, rng))
            days = (365.25 * (years + rng.random(years.size))).astype(int)
        else:
            length = rng.poisson(self.mean * self.years)
            days = rng.integers(math.ceil(365.25 * self.years), size=length)
        return np.datetime64("2020-01-01") + days.astype("timedelta64[D]")


LIGHT = stats.expon(scale=5)
YEARS = {
    "year-pareto": Year("pareto", PARETO),
    "year-gpd": Year("gpd", GPD, 200),
    "year-poisson": Year("exponential", LIGHT, mean=30),
    "year-mild-5": Year("exponential", LIGHT, mean=30, contagion=1 / 30),
    "year-mild-10": Year("exponential", LIGHT, mean=30, contagion=1 / 30, years=10),
    "year-strong-3": Year("exponential", LIGHT, mean=30, contagion=0.15, years=3),
    "year-strong-5": Year("exponential", LIGHT, mean=30, contagion=0.15),
    "year-strong-10": Year("exponential", LIGHT, mean=30, contagion=0.15, years=10),
    "year-strong-pareto": Year("pareto", PARETO, mean=30, contagion=0.15),
}
# Expected failures by a time, and the number of claims in the list. The history ends at 100.
RELEASES: dict[str, tuple[Callable[[Any], Any], int]] = {
    "release-power-33": (lambda t: 100 * (t / 100) ** 0.6, 33),
    "release-power-300": (lambda t: 100 * (t / 100) ** 0.6, 300),
    "release-finite-300": (lambda t: 120 * -np.expm1(-t / 60), 300),
}
QUICK_CHOICE = ["auto-burr-pareto-500", "year-pareto", "year-strong-5", "release-power-33"]


def side(estimate: Estimate, truth: float) -> int:
    """-1 if the whole interval lies below the truth, 1 if above, and 0 if it holds it."""
    assert estimate.low is not None and estimate.high is not None
    return int(estimate.low > truth) - int(estimate.high < truth)


def summary(sides: Sequence[int]) -> str:
    held, below, above = (np.mean(np.equal(sides, each)) for each in (0, -1, 1))
    return f"{held:.1%} ({below:.1%} / {above:.1%})"


def measure(name: str, length: int) -> list[object]:
    scenario, rng = SCENARIOS[name], np.random.default_rng(length)
    parameter, truth = scenario.index
    far = float(scenario.truth.ppf(0.99))
    replicates, indices, quantiles = size(scenario.replicates, 20), [], []
    for _ in range(replicates):
        listed = scenario.listed(scenario.truth.ppf(rng.random(length)))
        try:
            fit = claims.fit(listed, scenario.model, threshold=scenario.threshold)
        except FitError:
            continue
        indices.append(side(fit.params[parameter], truth))
        quantiles.append(side(fit.quantile(0.99), far))
    shares = [sides.count(0) / replicates for sides in (indices, quantiles)]
    met = verdict(all(TARGET[0] <= share <= TARGET[1] for share in shares))
    cells = [summary(indices), summary(quantiles), replicates - len(indices)]
    return [name, length, replicates, *cells, met if scenario.has_target else ""]


def measure_auto(name: str) -> list[object]:
    """The intervals after --threshold auto, and those with the chosen threshold as given."""
    tail, model, length = AUTOS[name]
    (ppf, alpha), rng = TAILS[tail], np.random.default_rng(length)
    parameter, truth = ("alpha", alpha) if model == "pareto" else ("xi", 1 / alpha)
    sides, widths = [], []
    for _ in range(size(200 if model == "pareto" else 100, 5)):
        chosen = claims.fit(ppf(rng.random(length)), model, threshold="auto")
        given = claims.fit(chosen.data, model, threshold=tail_fit(chosen).asked_threshold)
        indices = [fit.params[parameter] for fit in (given, chosen)]
        far = [(given, 0.9999), (chosen, 0.9999), (chosen, 0.99)]
        sides.append(
            [side(index, truth) for index in indices]
            + [side(fit.quantile(p), float(ppf(p))) for fit, p in far]
        )
        widths.append(np.diff([[index.low, index.high] for index in indices]).ravel())
    ratio = np.median([wide / narrow for narrow, wide in widths])
    return [name, *map(summary, zip(*sides, strict=True)), f"{ratio:.1f}"]


def totals(counts: np.ndarray, truth: Any, rng: np.random.Generator) -> np.ndarray:
    periods = np.repeat(np.arange(counts.size), counts)
    return np.bincount(periods, truth.ppf(rng.random(periods.size)), counts.size)


def measure_year(name: str) -> list[object]:
    """Against two million simulated years, or fewer in a quick run."""
    year, rng = YEARS[name], np.random.default_rng(0)
    truth = year.truth
    simulated = [totals(year.counts(size(500_000, 25_000), rng), truth, rng) for _ in range(4)]
    value_at_risk = float(np.quantile(np.concatenate(simulated), 0.995))
    layer = year.mean * truth.expect(lambda x: min(x - 5, 10), lb=5)
    replicates, sides = size(year.replicates, 5), []
    for _ in range(replicates):
        dates = year.dates(rng)
        listed = claims.Claims(truth.ppf(rng.random(dates.size)), dates=dates)
        found = claims.forecast(claims.fit(listed, year.model, threshold=truth.support()[0]))
        estimates = found.frequency(), found.value_at_risk(0.995), found.layer(5, 10)
        sides.append(list(map(side, estimates, (year.mean, value_at_risk, layer))))
    return [name, replicates, *map(summary, zip(*sides, strict=True))]


def measure_release(name: str) -> list[object]:
    """From a simulated history and list to the next 25 days, in which 30% of failures do harm."""
    (curve, length), rng, truth = RELEASES[name], np.random.default_rng(0), stats.pareto(2.5)
    expected = 0.3 * float(curve(125) - curve(100))
    losses = np.sort(totals(rng.poisson(expected, size(10**6, 10**5)), truth, rng))
    truths = expected * truth.mean(), float(np.quantile(losses, 0.99))
    sides, beyond = [], []
    for _ in range(size(200, 5)):
        history = growth.History.from_counts(rng.poisson(np.diff(curve(np.arange(101)))))
        failures = growth.forecast(history).failure_draws(25)
        fit = claims.fit(truth.ppf(rng.random(length)), threshold=1)
        release = claims.forecast(fit, failures=failures, harm_share=0.3)
        estimates = release.mean(), release.value_at_risk(0.99)
        sides.append(list(map(side, estimates, truths)))
        beyond.append(1 - np.searchsorted(losses, float(estimates[1])) / losses.size)
    return [name, *map(summary, zip(*sides, strict=True)), f"{np.mean(beyond):.2%}"]


def main() -> None:
    names = sys.argv[1:] or [*SCENARIOS, *size([*AUTOS, *YEARS, *RELEASES], QUICK_CHOICE)]
    sized = [
        (name, length) for name in names if name in SCENARIOS for length in SCENARIOS[name].sizes
    ]
    if sized:
        print_table(
            "Intervals that hold the truth (lie below it / above it)",
            ["Scenario", "Claims", "Lists", "Tail index", "99% quantile", "No estimate", "93-97%"],
            [measure(*each) for each in sized],
        )
    auto = ["Index, given", "Index", "99.99%, given", "99.99%", "99%", "Times as wide"]
    tables: list[tuple[str, list[str], Collection[str], Callable[[str], list[object]]]] = [
        ("A chosen threshold", auto, AUTOS, measure_auto),
        ("The year", ["Lists", "Frequency", "VaR 99.5%", "Layer per year"], YEARS, measure_year),
        ("A release", ["Mean loss", "VaR 99%", "Losses beyond VaR"], RELEASES, measure_release),
    ]
    for title, header, known, work in tables:
        rows = []
        for name in filter(known.__contains__, names):
            rows.append(work(name))
            print(*rows[-1], sep="; ", file=sys.stderr, flush=True)
        if rows:
            print_table(title, ["Scenario", *header], rows)


if __name__ == "__main__":
    main()
