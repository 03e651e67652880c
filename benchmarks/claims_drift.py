"""Next year's layer on simulated lists whose claim sizes stay, grow or scatter by year."""

import numpy as np
from scipy import special

from benchmarks.harness import print_table, size
from fitrel import claims
from fitrel.claims.reporting.trends import drift_warnings

YEARS, LISTS, RETENTION, LIMIT = 10, size(200, 5), 5.0, 10.0
# The yearly growth and scatter of the logarithms of the sizes.
SCENARIOS = {"steady": (0, 0), "2% a year": (0.02, 0), "6% a year": (0.06, 0), "scatter": (0, 0.15)}


def true_layer(mu: float) -> float:
    """For a lognormal with sigma 1."""
    ends = np.array([RETENTION, RETENTION + LIMIT])
    score = np.log(ends) - mu
    return float(np.ptp(np.exp(mu + 0.5) * special.ndtr(score - 1) + ends * special.ndtr(-score)))


def measure(growth: float, scatter: float, frequency: int, rng: np.random.Generator) -> list[float]:
    levels = growth * np.arange(-YEARS, 1) + scatter * rng.standard_normal(YEARS + 1)
    years = np.repeat(np.arange(YEARS), rng.poisson(frequency, YEARS))
    dates = (40 + years).astype("datetime64[Y]").astype("datetime64[D]")
    amounts, truth = rng.lognormal(levels[years]), frequency * true_layer(levels[-1])
    years_of = [
        claims.forecast(claims.fit(claims.Claims(amounts, dates=each), "lognormal"), frequency)
        for each in (dates, None)
    ]
    prices = [year.layer(RETENTION, LIMIT) for year in years_of]
    dated, bare = (np.log(price.high / price.low) for price in prices)
    warned = any(drift_warnings(years_of[0]._total))  # noqa: SLF001
    return [*(price.low <= truth <= price.high for price in prices), warned, dated / bare]


def main() -> None:
    rng, rows = np.random.default_rng(0), []
    for name, scenario in SCENARIOS.items():
        for frequency in (30, 300):
            *shares, width = np.mean([measure(*scenario, frequency, rng) for _ in range(LISTS)], 0)
            rows.append([name, frequency, *(f"{share:.1%}" for share in shares), f"{width:.2f}"])
    header = ["Sizes", "Claims a year", "Held", "Without dates", "Warned", "Times as wide"]
    print_table("Next year's expected cost of a layer", header, rows)


if __name__ == "__main__":
    main()
