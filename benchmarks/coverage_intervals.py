"""How often the 95% intervals hold on simulated faults.

python -m benchmarks.coverage_intervals [REPLICATES]
"""

import math
import sys

import numpy as np

from benchmarks.harness import print_table, size
from fitrel import coverage
from fitrel.inference.estimate import Estimate

N0, TESTS = 10.0, 10_000
CURVE = np.unique(np.geomspace(1, TESTS, 14).round())
# The form of the data, the number of faults, k and the share in the floor.
CASES = (
    ("lengths", 100, 0.5, 0.0),
    ("lengths", 2000, 0.3, 0.0),
    ("lengths", 2000, 0.7, 0.04),
    ("lengths", 2000, 0.5, 0.01),
    ("counts", 2000, 0.5, 0.0),
    ("shares", 2000, 0.7, 0.04),
)


def holds(estimate: Estimate, truth: float) -> bool:
    low, high = estimate.low, estimate.high
    return low is not None and high is not None and low <= truth <= high


def hints_at_two_slopes(fit: coverage.Fit) -> bool:
    return any("signs of two slopes" in warning for warning in fit.report().warnings)


def simulated(
    form: str, faults: int, k: float, floor: float, rng: np.random.Generator
) -> tuple[bool, ...]:
    lengths = np.ceil(N0 * rng.pareto(k, faults))
    lengths[rng.random(faults) < floor] = math.inf
    left = (lengths > CURVE[:, None]).sum(axis=1)
    if form == "lengths":
        data = coverage.Detections(np.where(lengths > TESTS, np.nan, lengths), TESTS)
    elif form == "counts":
        data = coverage.Detections.from_curve(CURVE, undetected=left, faults=faults)
    else:
        data = coverage.Detections.from_curve(CURVE, coverage=1 - left / faults)
    fit = coverage.fit(data)
    target = 1 - floor - (1 - floor) * (1 + 500 / N0) ** -k
    in_floor = np.isinf(lengths).sum() / (faults if form == "shares" else 1)
    return (
        fit.model == "pareto",
        hints_at_two_slopes(fit),
        holds(fit.params["k"], k),
        holds(coverage.forecast(fit).tests_for(target), 500),
        holds(fit.floor(), in_floor),
    )


def main() -> None:
    replicates = int(sys.argv[1]) if sys.argv[1:] else size(50, 2)
    rng = np.random.default_rng(0)
    rows = []
    for case in CASES:
        shares = np.mean([simulated(*case, rng) for _ in range(replicates)], axis=0)
        rows.append([*case, *(f"{share:.0%}" for share in shares)])
    print_table(
        f"Independent faults, {replicates} replicates",
        [
            "Data",
            "Faults",
            "k",
            "Floor",
            "Right model",
            "False hint",
            "k held",
            "Test length held",
            "Floor held",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
