"""How often `--change auto` finds a real change, and how often one that is not there."""

import sys

import numpy as np

from benchmarks.growth_simulation import Scenario, simulate
from benchmarks.harness import print_table, size
from fitrel import growth
from fitrel.growth.fitting.change_point import find_change


def changes(failures: int, cluster: float, replicates: int) -> list[object]:
    """Without a change, and with a second drop half as large at 60% of the span."""
    rng = np.random.default_rng([failures, int(cluster), 1])
    alarms, found = 0, 0
    for _ in range(replicates):
        first = simulate(Scenario(failures=failures, cluster=cluster), rng).history
        second = simulate(Scenario(failures=failures / 2, cluster=cluster), rng).history
        times = np.concatenate((_times(first), 0.6 + 0.4 * _times(second)))
        alarms += find_change(first).at is not None
        at = find_change(growth.History.from_times(times, end=1)).at
        found += at is not None and abs(at - 0.6) < 0.03
    return [
        failures,
        "yes" if cluster > 1 else "no",
        f"{alarms}/{replicates}",
        f"{found}/{replicates}",
    ]


def _times(history: growth.History) -> np.ndarray:
    return np.repeat(history.times, history.counts.astype(int))


def main() -> None:
    replicates = int(sys.argv[1]) if sys.argv[1:] else size(20, 1)
    print_table(
        "--change auto",
        ["Failures", "Clustered", "False alarms", "Found within 3% of the span"],
        [changes(failures, cluster, replicates) for failures in (50, 500) for cluster in (1, 2)],
    )


if __name__ == "__main__":
    main()
