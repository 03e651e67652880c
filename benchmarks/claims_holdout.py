"""The default fit of real claim lists, judged on claims that it has not seen.

A random half, or the earlier years, forecast the other claims: how many exceed the amounts of one
claim in 10, 100 and 1,000, and what they cost in the layer from the second to five times that.
Width is the typical ratio of an interval's ends, and loss the interval score of the logarithms.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from benchmarks.harness import print_table, require_reference_data, size, verdict
from fitrel import Estimate, claims
from fitrel.claims.data import claim_list
from fitrel.claims.reporting.trends import drift_warnings
from fitrel.claims.results import tail_fit

LISTS = (
    *("SOAGMI", "beaonre", "besecura", "danish", "freMTPL2sev"),
    *("frecomfire", "itamtplcost", "lossalae", "norfire"),
)
# These two are also given in the money of one year.
INDEXED = {"frecomfire": "ClaimCost2007", "norfire": "Loss2012"}
POINTS, HALVES, DRAWS, LEVEL = (0.9, 0.99, 0.999), size(10, 1), 4000, 0.95
TARGETS = ("Above 90%", "Above 99%", "Above 99.9%", "Layer")
ENDS = np.array([1 - LEVEL, 1 + LEVEL]) / 2
STEPS = 200

# The mean of a forecast, and the ends of its prediction interval.
Forecast = tuple[float, float, float]


@dataclass
class Case:
    """A fit and the later claims, whose number is known unless the `year` forecasts it."""

    fit: claims.Fit
    later: np.ndarray
    year: claims.Forecast | None = None

    @property
    def known(self) -> np.ndarray:
        return claim_list(self.fit.data).rows.low

    @cached_property
    def amounts(self) -> np.ndarray:
        # From the known claims alone, the amounts would favour the empirical distribution.
        return np.quantile(np.append(self.known, self.later), POINTS)

    @cached_property
    def forecast(self) -> claims.Forecast:
        return self.year or claims.forecast(self.fit, self.later.size)

    @property
    def is_warned(self) -> bool:
        return any(drift_warnings(self.forecast._total))  # noqa: SLF001

    @property
    def expected(self) -> float:
        return float(self.year.frequency()) if self.year else self.later.size

    def numbers(self, rng: np.random.Generator, *, uncertain: bool) -> np.ndarray:
        """Draws of the number of later claims. All forecasts share fitrel's model of it."""
        if not self.year:
            return np.full(DRAWS, self.later.size)
        means = within(self.year.frequency(), rng) if uncertain else self.expected
        contagion = max(self.year._total.counts.contagion, 1e-9)  # noqa: SLF001
        return rng.poisson(means * rng.gamma(1 / contagion, contagion, DRAWS))


Forecaster = Callable[[Case, np.random.Generator], list[Forecast]]


def layer_edges(amounts: np.ndarray) -> np.ndarray:
    return np.linspace(amounts[1], 5 * amounts[1], STEPS + 1)


def predicted(
    values: list[float], draws: list[np.ndarray], shares: np.ndarray, case: Case, later: np.ndarray
) -> list[Forecast]:
    """Adds the chance of the later claims to uncertain figures per claim.

    `shares` exceed each step of the layer, which gives the spread of one payment.
    """
    rng, width = np.random.default_rng(0), np.ptp(layer_edges(case.amounts))
    outcomes = [rng.binomial(later, np.minimum(each, 1)) for each in draws[:-1]]
    if shares.any():
        middles = (np.arange(STEPS) + 0.5) * width / STEPS
        payment = shares.mean() * width / shares[0]
        variance = max(2 * np.mean(middles * shares) * width / shares[0] - payment**2, 1e-12)
        hits = rng.binomial(later, np.minimum(draws[-1] / payment, 1))
        outcomes.append(rng.gamma(hits * payment**2 / variance, variance / payment))
    else:
        outcomes.append(np.zeros(1))
    ends = [np.quantile(each, ENDS, method="inverted_cdf") for each in outcomes]
    return [
        (case.expected * value, low, high) for value, (low, high) in zip(values, ends, strict=True)
    ]


def within(estimate: Estimate, rng: np.random.Generator) -> np.ndarray:
    """Draws that are lognormal on each side of the value, and have the estimate's interval."""
    score = rng.standard_normal(DRAWS) / special.ndtri(ENDS[1])
    bound = np.maximum(np.where(score > 0, estimate.high or 0.0, estimate.low or 0.0), 1e-300)
    value = max(float(estimate), 1e-300)
    return np.exp(np.minimum(np.log(value) + np.abs(score) * np.log(bound / value), 100))


def sizes_only(case: Case, rng: np.random.Generator) -> list[Forecast]:
    """The figures per claim, which take all years to be alike."""
    fit, edges = case.fit, layer_edges(case.amounts)
    found = [*map(fit.exceedance, case.amounts), fit.layer(edges[0], np.ptp(edges))]
    return _from_estimates(case, found, 1.0, case.numbers(rng, uncertain=True), rng)


def default(case: Case, rng: np.random.Generator) -> list[Forecast]:
    """The annual figures, as the report gives them."""
    year, edges = case.forecast, layer_edges(case.amounts)
    waits = map(year.return_period, case.amounts)
    found = [Estimate(1 / w.value, 1 / w.high, 1 / w.low) for w in waits]
    found.append(year.layer(edges[0], np.ptp(edges)))
    return _from_estimates(case, found, case.expected, case.numbers(rng, uncertain=False), rng)


def _from_estimates(
    case: Case, found: list[Estimate], per: float, numbers: np.ndarray, rng: np.random.Generator
) -> list[Forecast]:
    edges = layer_edges(case.amounts)
    shares = tail_fit(case.fit).severity.exceedance((edges[1:] + edges[:-1]) / 2)
    draws = [within(each, rng) / per for each in found]
    return predicted([float(each) / per for each in found], draws, shares, case, numbers)


def empirical(case: Case, rng: np.random.Generator) -> list[Forecast]:
    """With Jeffreys's uncertainty for a share, and the Bayesian bootstrap for the layer."""
    known, amounts = case.known, case.amounts
    edges, above = layer_edges(amounts), (known[:, None] > amounts).sum(axis=0)
    paid = np.minimum(known[known > edges[0]], edges[-1]) - edges[0]
    draws = [rng.beta(each + 0.5, known.size - each + 0.5, DRAWS) for each in above]
    draws.append(rng.exponential(size=(DRAWS, paid.size)) @ paid / known.size)
    shares = (paid[:, None] > edges[:-1] - edges[0]).sum(axis=0) / known.size
    values = [*(above / known.size), paid.sum() / known.size]
    return predicted(values, draws, shares, case, case.numbers(rng, uncertain=True))


def lognormal(case: Case, rng: np.random.Generator) -> list[Forecast]:
    logs, amounts, edges = np.log(case.known), case.amounts, layer_edges(case.amounts)
    sigma = logs.std() * np.sqrt(np.append(1, logs.size / rng.chisquare(logs.size - 1, DRAWS)))
    mu = logs.mean() + sigma * np.append(0, rng.standard_normal(DRAWS)) / np.sqrt(logs.size)
    places = np.log(np.append(amounts, (edges[1:] + edges[:-1]) / 2))
    shares = special.ndtr((mu - places[:, None]) / sigma)
    figures = [*shares[: amounts.size], shares[amounts.size :].mean(axis=0) * np.ptp(edges)]
    values, draws = [each[0] for each in figures], [each[1:] for each in figures]
    return predicted(
        values, draws, shares[amounts.size :, 0], case, case.numbers(rng, uncertain=True)
    )


FORECASTERS: dict[str, Forecaster] = {
    "fitrel": default,
    "without drift": sizes_only,
    "empirical": empirical,
    "lognormal": lognormal,
}


def cases() -> Iterator[tuple[str, Case]]:
    folder, rng = require_reference_data() / "outside" / "claims", np.random.default_rng(0)
    for name in size(LISTS, LISTS[1:3]):
        listed = claim_list(claims.load(folder / f"{name}.csv"))
        for _ in range(HALVES):
            known, later = np.array_split(rng.permutation(listed.rows.low), 2)
            yield "Random halves", Case(claims.fit(known), later)
        if listed.dates is not None:
            yield from later_years("as booked", listed.rows.low, listed.dates)
        if name in INDEXED:
            listed = claim_list(
                claims.load(folder / f"{name}.csv", columns={"amount": INDEXED[name]})
            )
            amounts, dates = listed.rows.low, listed.dates
            yield from later_years("indexed", amounts, dates)
            # Indexing moved the cut-off, which is highest in the first year.
            years = dates.astype("datetime64[Y]")
            kept = amounts >= amounts[years == years.min()].min()
            yield from later_years("indexed, one cut-off", amounts[kept], dates[kept], every=False)


def later_years(
    kind: str, amounts: np.ndarray, dates: np.ndarray, *, every: bool = True
) -> Iterator[tuple[str, Case]]:
    """From three years all later ones, and from `every` year on the next one."""
    years = dates.astype("datetime64[Y]").astype(int)
    three = np.quantile(np.unique(years), [0.4, 0.55, 0.7]).astype(int)
    # The last year of some lists is incomplete.
    for last in range(three[0], years.max() - 1) if every else three:
        known = years <= last
        fit = claims.fit(claims.Claims(amounts[known], dates=dates[known]))
        if last in three:
            yield f"All later years, {kind}", Case(fit, amounts[~known])
        if every:
            following = amounts[years == last + 1]
            yield f"Next year, number known, {kind}", Case(fit, following)
            yield f"Next year, {kind}", Case(fit, following, claims.forecast(fit))


def score(case: Case, forecast: list[Forecast]) -> list[np.ndarray]:
    """For each target: the error, whether it held, the width and the interval score, in logs."""
    edges = layer_edges(case.amounts)
    cost = np.clip(case.later - edges[0], 0, np.ptp(edges)).sum()
    outcomes = np.append((case.later[:, None] > case.amounts).sum(axis=0), cost)
    # Half a claim keeps the logarithm of no claims finite.
    half = np.array([0.5, 0.5, 0.5, 0.5 * edges[0]])
    mean, low, high = np.log((np.array(forecast).T + half) / (outcomes + half))
    missed = np.maximum(low, 0) + np.maximum(-high, 0)
    return [np.abs(mean), missed == 0, high - low, high - low + 2 / (1 - LEVEL) * missed]


def main() -> None:
    rng, scores, misses = np.random.default_rng(1), defaultdict(list), defaultdict(list)
    for kind, case in cases():
        for name, forecaster in FORECASTERS.items():
            if forecaster is not sizes_only or kind != "Random halves":
                scores[kind, name].append(score(case, forecaster(case, rng)))
        if not scores[kind, "fitrel"][-1][1].all():
            misses[kind].append(case.is_warned)
    rows = []
    for (kind, name), found in sorted(scores.items(), key=lambda entry: entry[0][0]):
        errors, held, widths, losses = np.mean(found, axis=0)
        cells = [f"{np.exp(e):.2f}, {h:.0%}" for e, h in zip(errors, held, strict=True)]
        cells += [f"{held.mean():.1%}", f"{np.exp(widths.mean()):.1f}", f"{losses.mean():.2f}"]
        met = verdict(held.mean() >= 0.9) if name == "fitrel" else ""
        rows.append([kind, len(found), name, *cells, met])
    header = ["Split", "Cases", "Forecast", *TARGETS, "All held", "Width", "Loss", "90% or more"]
    print_table("Typical factor between forecast and outcome, and outcomes held", header, rows)
    rows = [[kind, len(warned), sum(warned)] for kind, warned in sorted(misses.items())]
    print_table("Cases with a miss", ["Split", "Cases", "Warned of a trend"], rows)


if __name__ == "__main__":
    main()
