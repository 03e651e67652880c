"""The speed of a large GPD fit, and the accuracy and speed of the Danish fire report."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.harness import (
    FITREL,
    best_time,
    print_table,
    reference_data,
    run_process,
    size,
    verdict,
)
from fitrel import claims

# At 197 claims a year, with a GPD above 10.
DANISH_VALUE_AT_RISK = {0.99: 1127.4, 0.995: 1300.5}
CLAIMS, REPEATS = size(10**6, 10**5), size(2, 1)


def many_claims() -> list[list[object]]:
    amounts = stats.genpareto.rvs(0.5, scale=7, size=CLAIMS, random_state=np.random.default_rng(0))
    fitted = {}

    def ours() -> None:
        fit = claims.fit(claims.Claims(amounts), "gpd")
        fitted["ours"] = [float(estimate) for estimate in fit.params.values()]

    def theirs() -> None:
        fitted["theirs"] = stats.genpareto.fit(amounts, floc=0)[::2]

    fast, slow = best_time(ours), best_time(theirs, REPEATS)
    logliks = {
        name: stats.genpareto.logpdf(amounts, xi, scale=sigma).sum()
        for name, (xi, sigma) in fitted.items()
    }
    gain = logliks["ours"] - logliks["theirs"]
    return [
        [
            f"GPD fit of {CLAIMS:,} claims, with intervals, against scipy",
            f"{slow / fast:.0f} times as fast ({fast:.2f} s, {slow:.1f} s)",
            "10 times",
            verdict(slow >= 10 * fast),
        ],
        ["Its log-likelihood less scipy's", f"{gain:+.1e}", "no lower", verdict(gain >= 0)],
    ]


def danish(path: Path) -> list[list[object]]:
    year = claims.forecast(claims.fit(claims.load(path), "gpd", threshold=10), 197)
    rows: list[list[object]] = []
    for probability, reference in DANISH_VALUE_AT_RISK.items():
        value = float(year.value_at_risk(probability))
        error = abs(value / reference - 1)
        measured = f"{value:.2f}, off {reference} by {error:.4%}"
        rows.append(
            [f"Danish VaR {100 * probability:g}%", measured, "0.1%", verdict(error <= 1e-3)]
        )
    with tempfile.TemporaryDirectory() as folder:
        output = ["-o", str(Path(folder) / "report.html")]
        base, _ = run_process([*FITREL, "growth", "musa-sys40", *output], REPEATS)
        for threshold in size(("10", "auto"), ("10",)):
            options = ["--model", "gpd", "--threshold", threshold, "--layer", "50:50"]
            seconds, _ = run_process([*FITREL, "claims", path, *options, *output], REPEATS)
            rows.append(
                [
                    f"Danish HTML report, threshold {threshold}, against growth's",
                    f"{seconds / base:.1f} times as long ({seconds:.1f} s, {base:.1f} s)",
                    "5 times",
                    verdict(seconds <= 5 * base),
                ]
            )
    return rows


def main() -> None:
    rows = many_claims()
    if folder := reference_data():
        rows += danish(folder / "outside" / "claims" / "danish.csv")
    print_table("Claims: speed and accuracy", ["What", "Measured", "Target", "Verdict"], rows)


if __name__ == "__main__":
    main()
