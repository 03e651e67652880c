"""How often the 95% intervals of `fitrel fleet` hold, on simulated fleets of unlike units."""

import numpy as np

from benchmarks.harness import print_table, size, verdict
from fitrel import fleet
from tests.fleet.simulation import simulate

HORIZON, AGE = 250.0, 500.0
USUAL = {"units": 30, "shape": 1.5, "repairs": 3.0, "variance": 0.5, "burst": 0.0}
SCENARIOS = {
    "30 unlike units": {},
    "like units": {"variance": 0.0},
    "very unlike, improving": {"variance": 2.0, "shape": 0.7},
    "repairs in bursts": {"burst": 0.5},
    "6 units": {"units": 6},
}


def holds(truth: dict[str, float], rng: np.random.Generator) -> list[bool]:
    log, repairs, cost = simulate(rng, horizon=HORIZON, **truth)
    while log[log.status == 1].days.nunique() < 3:
        log, repairs, cost = simulate(rng, horizon=HORIZON, **truth)
    fit = fleet.fit(fleet.load(log))
    outlook = fleet.forecast(fit, HORIZON, rng=rng)
    by_1000 = truth["repairs"] * (1 + truth["burst"])
    pairs = [
        (outlook.repairs(), repairs),
        (outlook.cost(), cost),
        (fit.params["shape"], truth["shape"]),
        (fit.params["scale"], 1000 / by_1000 ** (1 / truth["shape"])),
        (fit.repairs(AGE), by_1000 * (AGE / 1000) ** truth["shape"]),
    ]
    return [found.low <= true <= found.high for found, true in pairs]


def main() -> None:
    rows = []
    for seed, (name, changes) in enumerate(SCENARIOS.items()):
        rng, fleets = np.random.default_rng(seed), size(400 if changes else 1000, 20)
        shares = np.mean([holds(USUAL | changes, rng) for _ in range(fleets)], axis=0)
        target = "" if changes else f"93 to 97%: {verdict(0.93 <= shares[0] <= 0.97)}"
        rows.append([name, fleets, *(f"{share:.1%}" for share in shares), target])
    header = [
        "Fleet",
        "Runs",
        "Next repairs",
        "Their cost",
        "Shape",
        "Scale",
        "Mean by age",
        "Target",
    ]
    print_table("How often the 95% interval holds", header, rows)


if __name__ == "__main__":
    main()
