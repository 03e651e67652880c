"""The default fit of real claim lists, judged on claims that it has not seen.

A random half, or the earlier years, forecast the other claims: how many exceed the amounts of one
claim in 10, 100 and 1,000, and what they cost in the layer from the second to five times that.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from benchmarks.harness import print_table, require_reference_data, size, verdict
from fitrel import Estimate, claims
from fitrel.claims.data import claim_list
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
Forecaster = Callable[[np.ndarray, np.ndarray, int, np.random.Generator], list[Forecast]]


def layer_edges(amounts: np.ndarray) -> np.ndarray:
    return np.linspace(amounts[1], 5 * amounts[1], STEPS + 1)


def predicted(
    values: list[float], draws: list[np.ndarray], shares: np.ndarray, width: float, later: int
) -> list[Forecast]:
    """Adds the chance of the later claims to uncertain figures per claim.

    `shares` exceed each step of the layer, which gives the spread of one payment.
    """
    rng = np.random.default_rng(0)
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
    return [(later * value, low, high) for value, (low, high) in zip(values, ends, strict=True)]


def within(estimate: Estimate, rng: np.random.Generator) -> np.ndarray:
    """Draws that are lognormal on each side of the value, and have the estimate's interval."""
    score = rng.standard_normal(DRAWS) / special.ndtri(ENDS[1])
    bound = np.maximum(np.where(score > 0, estimate.high or 0.0, estimate.low or 0.0), 1e-300)
    value = max(float(estimate), 1e-300)
    return np.exp(np.minimum(np.log(value) + np.abs(score) * np.log(bound / value), 100))


def default(
    known: np.ndarray, amounts: np.ndarray, later: int, rng: np.random.Generator
) -> list[Forecast]:
    fit, edges = claims.fit(known), layer_edges(amounts)
    found = [*map(fit.exceedance, amounts), fit.layer(edges[0], np.ptp(edges))]
    shares = tail_fit(fit).severity.exceedance((edges[1:] + edges[:-1]) / 2)
    draws = [within(each, rng) for each in found]
    return predicted([*map(float, found)], draws, shares, np.ptp(edges), later)


def empirical(
    known: np.ndarray, amounts: np.ndarray, later: int, rng: np.random.Generator
) -> list[Forecast]:
    """With Jeffreys's uncertainty for a share, and the Bayesian bootstrap for the layer."""
    edges, above = layer_edges(amounts), (known[:, None] > amounts).sum(axis=0)
    paid = np.minimum(known[known > edges[0]], edges[-1]) - edges[0]
    draws = [rng.beta(each + 0.5, known.size - each + 0.5, DRAWS) for each in above]
    draws.append(rng.exponential(size=(DRAWS, paid.size)) @ paid / known.size)
    shares = (paid[:, None] > edges[:-1] - edges[0]).sum(axis=0) / known.size
    values = [*(above / known.size), paid.sum() / known.size]
    return predicted(values, draws, shares, np.ptp(edges), later)


def lognormal(
    known: np.ndarray, amounts: np.ndarray, later: int, rng: np.random.Generator
) -> list[Forecast]:
    logs, edges = np.log(known), layer_edges(amounts)
    sigma = logs.std() * np.sqrt(np.append(1, logs.size / rng.chisquare(logs.size - 1, DRAWS)))
    mu = logs.mean() + sigma * np.append(0, rng.standard_normal(DRAWS)) / np.sqrt(logs.size)
    places = np.log(np.append(amounts, (edges[1:] + edges[:-1]) / 2))
    shares = special.ndtr((mu - places[:, None]) / sigma)
    figures = [*shares[: amounts.size], shares[amounts.size :].mean(axis=0) * np.ptp(edges)]
    values, draws = [each[0] for each in figures], [each[1:] for each in figures]
    return predicted(values, draws, shares[amounts.size :, 0], np.ptp(edges), later)


FORECASTERS: dict[str, Forecaster] = {
    "fitrel": default,
    "empirical": empirical,
    "lognormal": lognormal,
}


def splits() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The kind of split, the known amounts and the later ones."""
    folder, rng = require_reference_data() / "outside" / "claims", np.random.default_rng(0)
    for name in size(LISTS, LISTS[1:4]):
        listed = claim_list(claims.load(folder / f"{name}.csv"))
        for _ in range(HALVES):
            known, later = np.array_split(rng.permutation(listed.rows.low), 2)
            yield "Random halves", known, later
        if listed.dates is None:
            continue
        readings = {"Earlier years, as booked": listed}
        if name in INDEXED:
            indexed = claims.load(folder / f"{name}.csv", columns={"amount": INDEXED[name]})
            readings["Earlier years, indexed"] = claim_list(indexed)
        years = listed.dates.astype("datetime64[Y]").astype(int)
        for kind, each in readings.items():
            for last in np.quantile(np.unique(years), [0.4, 0.55, 0.7]):
                yield kind, each.rows.low[years <= last], each.rows.low[years > last]


def main() -> None:
    rng, scores = np.random.default_rng(1), defaultdict(list)
    for kind, known, later in splits():
        # From the known claims alone, the amounts would favour the empirical distribution.
        amounts = np.quantile(np.append(known, later), POINTS)
        edges = layer_edges(amounts)
        cost = np.clip(later - edges[0], 0, np.ptp(edges)).sum()
        outcomes = np.append((later[:, None] > amounts).sum(axis=0), cost)
        # Half a claim keeps the logarithm of no claims finite.
        half = np.array([0.5, 0.5, 0.5, 0.5 * edges[0]])
        for name, forecaster in FORECASTERS.items():
            mean, low, high = np.array(forecaster(known, amounts, later.size, rng)).T
            held = (low <= outcomes) & (outcomes <= high)
            scores[kind, name].append([np.abs(np.log((mean + half) / (outcomes + half))), held])
    rows = []
    for (kind, name), found in sorted(scores.items(), key=lambda entry: entry[0][0]):
        errors, held = np.mean(found, axis=0)
        cells = [f"{np.exp(e):.2f}, {h:.0%}" for e, h in zip(errors, held, strict=True)]
        met = verdict(held.mean() >= 0.9) if name == "fitrel" else ""
        rows.append([kind, len(found), name, *cells, f"{held.mean():.1%}", met])
    header = ["Split", "Cases", "Forecast", *TARGETS, "All held", "90% or more"]
    print_table("Typical factor between forecast and outcome, and outcomes held", header, rows)


if __name__ == "__main__":
    main()
