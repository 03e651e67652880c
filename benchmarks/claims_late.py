"""How often the 95% prediction interval of the late reports holds the number that came."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import print_table, reference_data, size
from fitrel import Estimate, claims
from fitrel.claims.counted import Triangle
from fitrel.claims.forecasting.late import ChainLadder

SHARES = np.array([0.6, 0.25, 0.08, 0.04, 0.02, 0.01, 0, 0])
# Claims a year, the claims that are reported together, and how far each year's delays stray.
SCENARIOS = {
    "20 claims a year": (20, 1, 0.0),
    "500 a year": (500, 1, 0.0),
    "500 a year, in batches of 5": (500, 5, 0.0),
    "5,000 a year, delays vary by 15%": (5000, 1, 0.15),
}
Case = tuple[Estimate, float]


def forecast_of(new: np.ndarray) -> Case:
    """From the upper left triangle of a square of new reports, with the sum of the rest."""
    years, delays = np.indices(new.shape)
    future = years + delays >= len(new)
    labels = [str(each) for each in range(len(new))]
    triangle = Triangle(np.where(future, np.nan, new.cumsum(axis=1)), labels, labels)
    return ChainLadder(triangle).count(0.95), new[future].sum()


def simulated(mean: float, batch: int, stray: float) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    for _ in range(size(400, 10)):
        shares = SHARES * rng.lognormal(0, stray, (SHARES.size, SHARES.size))
        yield forecast_of(batch * rng.poisson(mean / batch * shares).astype(float))


def marine(folder: Path) -> Iterator[Case]:
    table = pd.read_csv(folder / "late-marine-dates.csv", parse_dates=["occurred", "reported"])
    for day in pd.date_range("2003-12-31", "2005-06-30", freq="ME"):
        came = np.sum((table.occurred <= day) & (table.reported > day))
        yield claims.late_reports(table, until=day).count(), came


def motor(folder: Path) -> Iterator[Case]:
    """Every square of three to five years and delays that is known in full."""
    table = pd.read_csv(folder / "late-motor-counts.csv")
    new = table.pivot_table("reported", "origin_year", "delay_years").to_numpy()
    for side in (3, 4, 5):
        for first in range(len(new) - 2 * side + 2):
            yield forecast_of(new[first : first + side, :side])


def row(name: str, cases: Iterator[Case]) -> list[object]:
    found = np.array([(each.value, each.low, each.high, came) for each, came in cases], dtype=float)
    value, low, high, came = found.T
    below, above = np.mean(high < came), np.mean(low > came)
    held = f"{1 - below - above:.1%} ({below:.1%} / {above:.1%})"
    return [name, len(found), held, f"{value.sum() / came.sum():.2f}"]


def main() -> None:
    rows = [row(name, simulated(*scenario)) for name, scenario in SCENARIOS.items()]
    if folder := reference_data():
        real = folder / "outside" / "claims"
        rows += [row("Marine, by month ends", marine(real)), row("Motor, squares", motor(real))]
    header = ["Claims", "Cases", "Held (interval below / above)", "Forecast over outcome"]
    print_table("Late reports", header, rows)


if __name__ == "__main__":
    main()
