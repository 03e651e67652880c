"""How often the 95% intervals of claims hold the truth, on simulated lists.

    python -m benchmarks.claims_coverage [SCENARIO ...]

A list for which no estimate exists is counted apart, and the target is judged as if it missed.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.harness import print_table, verdict
from fitrel import Estimate, FitError, claims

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
    "auto-spliced": Scenario(Spliced(), "gpd", ("xi", 0.5), "auto", (2000,), 200),
    "auto-burr": Scenario(stats.burr12(2, 1), "pareto", ("alpha", 2), "auto", (2000,), 200),
}
YEARS = {"year-pareto": ("pareto", PARETO, 500), "year-gpd": ("gpd", GPD, 200)}


def side(estimate: Estimate, truth: float) -> int:
    """-1 if the whole interval lies below the truth, 1 if above, and 0 if it holds it."""
    assert estimate.low is not None and estimate.high is not None
    return int(estimate.low > truth) - int(estimate.high < truth)


def summary(sides: list[int]) -> str:
    held, below, above = (np.mean(np.equal(sides, each)) for each in (0, -1, 1))
    return f"{held:.1%} ({below:.1%} / {above:.1%})"


def measure(name: str, size: int) -> list[object]:
    scenario, rng = SCENARIOS[name], np.random.default_rng(size)
    parameter, truth = scenario.index
    far = float(scenario.truth.ppf(0.99))
    indices, quantiles = [], []
    for _ in range(scenario.replicates):
        listed = scenario.listed(scenario.truth.ppf(rng.random(size)))
        try:
            fit = claims.fit(listed, scenario.model, threshold=scenario.threshold)
        except FitError:
            continue
        indices.append(side(fit.params[parameter], truth))
        quantiles.append(side(fit.quantile(0.99), far))
    shares = [sides.count(0) / scenario.replicates for sides in (indices, quantiles)]
    met = verdict(all(TARGET[0] <= share <= TARGET[1] for share in shares))
    cells = [summary(indices), summary(quantiles), scenario.replicates - len(indices)]
    return [name, size, scenario.replicates, *cells, met if scenario.has_target else ""]


def measure_year(model: str, truth: Any, replicates: int) -> list[object]:
    """Five years of dated claims at 11 a year, against two million simulated years."""
    rng = np.random.default_rng(0)
    totals = []
    for _ in range(4):
        counts = rng.poisson(11, 500_000)
        years = np.repeat(np.arange(counts.size), counts)
        totals.append(np.bincount(years, truth.ppf(rng.random(years.size)), counts.size))
    value_at_risk = float(np.quantile(np.concatenate(totals), 0.995))
    layer = 11 * truth.expect(lambda x: min(x - 5, 10), lb=5)
    risks, layers = [], []
    for _ in range(replicates):
        size = rng.poisson(55)
        dates = np.datetime64("2020-01-01") + rng.integers(1827, size=size).astype("timedelta64[D]")
        listed = claims.Claims(truth.ppf(rng.random(size)), dates=dates)
        year = claims.forecast(claims.fit(listed, model, threshold=truth.support()[0]))
        risks.append(side(year.value_at_risk(0.995), value_at_risk))
        layers.append(side(year.layer(5, 10), layer))
    return [model, replicates, summary(risks), summary(layers)]


def main() -> None:
    names = sys.argv[1:] or [*SCENARIOS, *YEARS]
    sized = [(name, size) for name in names if name not in YEARS for size in SCENARIOS[name].sizes]
    if sized:
        print_table(
            "Intervals that hold the truth (lie below it / above it)",
            ["Scenario", "Claims", "Lists", "Tail index", "99% quantile", "No estimate", "93-97%"],
            [measure(*each) for each in sized],
        )
    if years := [measure_year(*YEARS[name]) for name in names if name in YEARS]:
        print_table(
            "The year, with the frequency taken from dates",
            ["Model", "Lists", "VaR 99.5%", "Layer per year"],
            years,
        )


if __name__ == "__main__":
    main()
