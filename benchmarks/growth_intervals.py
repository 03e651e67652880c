"""How often the interval of k holds the truth."""

import math
import sys

import numpy as np

from benchmarks.growth_simulation import Scenario, simulate
from benchmarks.harness import print_table, size, verdict
from fitrel import growth

TARGET = 0.93


def coverage(failures: int, cluster: float, replicates: int) -> list[object]:
    rng = np.random.default_rng([failures, int(cluster)])
    held, held_by_poisson, widths = 0, 0, []
    for _ in range(replicates):
        k = rng.uniform(0.3, 0.7)
        history = simulate(Scenario(k=k, failures=failures, cluster=cluster), rng).history
        estimate = growth.fit(history).params["k"]
        poisson = growth.fit(history, dispersion=1).params["k"]
        held += estimate.low <= k <= estimate.high
        held_by_poisson += poisson.low <= k <= poisson.high
        widths.append(estimate.high - estimate.low)
    share = held / replicates
    return [
        failures,
        "yes" if cluster > 1 else "no",
        f"{share:.1%} ± {math.sqrt(share * (1 - share) / replicates):.1%}",
        f"{np.quantile(widths, 0.5, method='lower'):.2f}",
        f"{np.isinf(widths).mean():.0%}",
        f"{held_by_poisson / replicates:.1%}",
        verdict(share >= TARGET),
    ]


def main() -> None:
    replicates = int(sys.argv[1]) if sys.argv[1:] else size(600, 15)
    cases = [(failures, cluster) for failures in (50, 500) for cluster in (1.0, 2.0)]
    print_table(
        f"The 95% interval of k, on {replicates} simulated histories each (target: {TARGET:.0%})",
        ["Failures", "Clustered", "Holds k", "Median width", "Unbounded", "Pure Poisson", "Target"],
        [coverage(*case, replicates) for case in cases],
    )


if __name__ == "__main__":
    main()
