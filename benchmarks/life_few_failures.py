"""Whether the 95% interval of a Weibull's B10 leans to the unsafe side when failures are few.

    python -m benchmarks.life_few_failures repeat [SAMPLES]
    python -m benchmarks.life_few_failures nearby [SAMPLES [FAILURES ...]]

`repeat` is the censored cell of life_coverage with another seed. `nearby` varies the design.
Both run if neither is named.
"""

import argparse
import math

import numpy as np
from scipy import stats

from benchmarks.harness import print_table, size
from benchmarks.life_calibration import WEIBULL, Rng, side
from fitrel import life

# The share of units that is expected to fail before the test ends; B10 is at 0.1.
ENDS = (0.02, 0.05, 0.1, 0.2, 0.4)
FAILURES = (3, 4, 5, 6, 8)


def b10_side(units: int, failing: float, failures: int, rng: Rng) -> int:
    lives = WEIBULL.quantile(failing * np.append(rng.random(failures), np.ones(units - failures)))
    fit = life.fit(life.Lifetimes(lives, np.arange(units) < failures))
    return side(fit.quantile(0.1), float(WEIBULL.quantile(0.1)))


def shares(sides: np.ndarray) -> list[str]:
    return [f"{np.mean(sides == each):.1%}" for each in (0, 1, -1)]


def repeat(samples: int) -> None:
    rng = np.random.default_rng(1)
    counts = rng.binomial(50, 0.1, samples)
    counts = counts[counts > 0]
    sides = np.array([b10_side(50, 0.1, count, rng) for count in counts])
    groups = {"any": counts > 0, "1": counts == 1, "2 or more": counts > 1}
    print_table(
        f"50 units until B10, with a standard error of {math.sqrt(0.03 * 0.97 / samples):.2%}",
        ["Failures", "Samples", "Right", "All too high", "All too low"],
        [[name, rows.sum(), *shares(sides[rows])] for name, rows in groups.items()],
    )


def design(failures: int, failing: float, samples: int) -> str:
    """The numbers of failures come in their binomial proportions, so they add no noise."""
    units = round(failures / failing)
    rng, number = np.random.default_rng([failures, units]), stats.binom(units, failing)
    counts = number.isf(number.sf(0) * (np.arange(samples) + 0.5) / samples).astype(int)
    sides = np.array([b10_side(units, failing, count, rng) for count in counts])
    return " / ".join(shares(sides)[1:])


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("check", nargs="?", choices=["repeat", "nearby"])
    parser.add_argument("samples", type=int, nargs="?")
    parser.add_argument("failures", type=int, nargs="*", default=size(FAILURES, (4,)))
    asked = parser.parse_args()
    if asked.check != "nearby":
        repeat(asked.samples or size(10_000, 40))
    if asked.check == "repeat":
        return
    samples = asked.samples or size(1000, 10)
    print_table(
        f"Intervals of B10 that are all too high / all too low, {samples:,} samples a design",
        ["Failures expected", *(f"Ends at B{100 * end:g}" for end in ENDS)],
        [[count, *(design(count, end, samples) for end in ENDS)] for count in asked.failures],
    )


if __name__ == "__main__":
    main()
