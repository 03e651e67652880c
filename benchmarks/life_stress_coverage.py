"""How often the 95% intervals of an accelerated test hold the truth, and its checks cry wolf.

python -m benchmarks.life_stress_coverage [SAMPLES [DESIGN ...]]
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from benchmarks.harness import print_table, size, verdict
from fitrel import FitError, life
from fitrel.life.fitting.stress_checks import check_law, check_shape

ENERGY, USE, SIGMA, BOLTZMANN = 0.7, 40.0, 0.5, 8.617333e-5
TEMPERATURES = (85.0, 105.0, 125.0)
ERRORS = {"weibull": stats.gumbel_l(), "lognormal": stats.norm()}


@dataclass(frozen=True)
class Design:
    """The test ends when half of all units are expected to have failed."""

    model: str
    units: tuple[int, int, int]
    inspections: int = 0
    method: str = "auto"


DESIGNS = {
    "weibull": Design("weibull", (14, 13, 13)),
    "weibull-4:2:1": Design("weibull", (23, 11, 6)),
    "lognormal": Design("lognormal", (14, 13, 13)),
    "inspected": Design("weibull", (14, 13, 13), inspections=6),
    "uncorrected": Design("weibull", (14, 13, 13), method="profile"),
}


def location(celsius: np.ndarray | float) -> np.ndarray:
    return 11 + ENERGY / BOLTZMANN * (1 / (np.asarray(celsius) + 273.15) - 1 / (USE + 273.15))


def simulate(design: Design, count: int) -> list[life.Lifetimes]:
    rng, error = np.random.default_rng(0), ERRORS[design.model]
    celsius = np.repeat(TEMPERATURES, design.units)
    centres = location(celsius)
    end = np.exp(optimize.brentq(lambda x: error.cdf((x - centres) / SIGMA).mean() - 0.5, 0, 12))
    samples = []
    for lives in np.exp(centres + SIGMA * error.rvs((count, len(celsius)), random_state=rng)):
        left, right = lives, lives
        if design.inspections:
            step = end / design.inspections
            left, right = step * (lives // step), step * (lives // step + 1)
        data = life.Lifetimes.from_intervals(
            np.minimum(left, end), np.where(lives < end, right, np.inf)
        )
        samples.append(data.with_stresses({"temperature_c": celsius}))
    return samples


def measure(name: str, count: int) -> list[object]:
    design = DESIGNS[name]
    truths = np.exp(location(USE) + SIGMA * ERRORS[design.model].ppf(0.1)), ENERGY
    bounds, chances = [], []
    for data in simulate(design, count):
        try:
            fit = life.fit(data, design.model, design.method, stress={"temperature_c": USE})
        except FitError:
            continue
        bounds.append(
            [(x.low, x.high) for x in (fit.quantile(0.1), fit.params["activation_energy"])]
        )
        checks = (check(fit._fitted) for check in (check_shape, check_law))  # noqa: SLF001
        chances.append([check.p_value if check else np.nan for check in checks])
    row: list[object] = [name, len(bounds)]
    covered = []
    for truth, (low, high) in zip(truths, np.transpose(bounds, (1, 2, 0)), strict=True):
        above, below = np.mean(low > truth), np.mean(high < truth)
        covered.append(1 - above - below)
        row += [f"{share:.1%}" for share in (covered[-1], above, below)]
    row += [f"{np.sum(x < 0.05) / max(np.sum(x >= 0), 1):.1%}" for x in np.transpose(chances)]
    print(*row, file=sys.stderr, flush=True)
    return [*row, verdict(0.93 <= covered[0] <= 0.97) if design.method == "auto" else ""]


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else size(1000, 5)
    sides = [f"{x}: {side}" for x in ("B10", "Energy") for side in ("covered", "high", "low")]
    print_table(
        f"40 units at three temperatures, half censored, {count:,} samples a design",
        ["Design", "Fitted", *sides, "Shape rejected", "Law rejected", "B10 within 93 to 97%"],
        [measure(name, count) for name in sys.argv[2:] or DESIGNS],
    )


if __name__ == "__main__":
    main()
