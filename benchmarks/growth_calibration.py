"""The forecast on simulated histories, where the truth is known: bias, coverage, false dates."""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.growth_simulation import Scenario, Simulated, simulate
from benchmarks.harness import print_table, size, verdict
from fitrel import growth
from fitrel.growth.fitting.trend import assess_trend
from fitrel.inference.estimate import Estimate

_SIZES = (50, 500)
_CLUSTERS = (1, 2)


def _histories(scenario: Scenario, replicates: int) -> Iterator[Simulated]:
    rng = np.random.default_rng(2024)
    return (simulate(scenario, rng) for _ in range(replicates))


def false_dates(scenario: Scenario, replicates: int) -> float:
    """The share of histories that pass the trend test, and so get a release date."""
    passed = [assess_trend(it.history).falling for it in _histories(scenario, replicates)]
    return float(np.mean(passed))


def against_truth(scenario: Scenario, replicates: int) -> dict[str, list[tuple[Estimate, float]]]:
    """Each figure that has a value, beside its true value. The target is half the true rate."""
    found: dict[str, list[tuple[Estimate, float]]] = {}
    for it in _histories(scenario, replicates):
        outlook = growth.forecast(it.history)
        pairs = {"next": (outlook.failures(), it.next_quarter), "rate": (outlook.rate(), it.rate)}
        if scenario.k > 0 and outlook.maturing:
            halved = (1 + scenario.n0) * (2 ** (1 / (scenario.k + 1)) - 1)
            pairs["remaining"] = outlook.remaining_faults(), it.remaining
            pairs["time"] = outlook.time_to(rate=it.rate / 2), halved
        for name, pair in pairs.items():
            found.setdefault(name, []).append(pair)
    return found


def bias(pairs: list[tuple[Estimate, float]]) -> float:
    return float(np.median([float(estimate) / truth for estimate, truth in pairs])) - 1


def coverage(pairs: list[tuple[Estimate, float]]) -> float:
    return float(np.mean([estimate.low <= truth <= estimate.high for estimate, truth in pairs]))


def _interval_cells(pairs: list[tuple[Estimate, float]]) -> list[str]:
    ratios = [(it.low / truth, float(it) / truth, it.high / truth) for it, truth in pairs]
    low, value, high = np.quantile(ratios, 0.5, axis=0, method="lower")
    return [f"{coverage(pairs):.0%}", f"{value:.2f} ({low:.2f} to {high:.1f})"]


def main() -> None:
    replicates = int(sys.argv[1]) if sys.argv[1:] else size(200, 10)
    cases = [(failures, cluster) for failures in _SIZES for cluster in _CLUSTERS]
    steady = [Scenario(k=k, failures=n, cluster=c) for k in (-1, -1.5) for n, c in cases]
    shares = [(scenario, false_dates(scenario, 10 * replicates)) for scenario in steady]
    rows = [[scenario, f"{share:.1%}", verdict(share <= 0.1)] for scenario, share in shares]
    print_table("Release dates without growth", ["History", "Dated", "At most 10%"], rows)

    maturing = [Scenario(k=k, failures=n, cluster=c) for k in (0.3, 0.5, 0.7) for n, c in cases]
    chosen = [scenario for scenario in steady if scenario.cluster == 1] + maturing
    results = {scenario: against_truth(scenario, replicates) for scenario in chosen}
    rows = []
    for scenario, it in results.items():
        # In clusters, the true median of a small count lies far below its mean.
        if scenario.cluster == 1:
            off = bias(it["next"])
            met = verdict(abs(off) <= 0.15) if scenario.k >= -1 else "no target"
            rows.append([scenario, f"{it['next'][0][1]:.1f}", f"{off:+.0%}", met])
    header = ["History", "Expected", "Median forecast is off by", "Within 15%"]
    print_table("The next quarter", header, rows)

    rows = []
    for scenario in maturing:
        it = results[scenario]
        cells = [
            cell for name in ("rate", "remaining", "time") for cell in _interval_cells(it[name])
        ]
        met = min(coverage(it["rate"]), coverage(it["remaining"])) >= 0.9
        rows.append([scenario, f"{len(it['time']) / replicates:.0%}", *cells, verdict(met)])
    figures = ("Rate", "Remaining", "Time to half the rate")
    columns = [column for name in figures for column in (f"{name}: holds", "multiple of truth")]
    print_table("95% intervals", ["History", "Shows growth", *columns, "At least 90%"], rows)


if __name__ == "__main__":
    main()
