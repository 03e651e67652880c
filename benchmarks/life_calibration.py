"""Whether the other intervals, the forecast and the group test keep their stated error rates.

python -m benchmarks.life_calibration [SAMPLES]
"""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.harness import print_table
from fitrel import Estimate, FitError, life
from fitrel.inference.distributions import Distribution, Gamma, Lognormal, Weibull
from fitrel.life.comparison import chance_of_difference, try_fit

Rng = np.random.Generator
WEIBULL = Weibull(1.5, 1000)


def staggered(model: Distribution, units: int, longest: float, rng: Rng) -> life.Lifetimes:
    lives, ends = model.quantile(rng.random(units)), rng.uniform(0, longest, units)
    return life.Lifetimes(np.minimum(lives, ends), lives <= ends)


def side(estimate: Estimate, truth: float) -> int:
    """1 if the whole interval is too high, -1 if it is too low."""
    assert estimate.low is not None and estimate.high is not None
    return int(estimate.low > truth) - int(estimate.high < truth)


def b10(model: Distribution, units: int, longest: float, rng: Rng) -> int:
    fit = life.fit(staggered(model, units, longest, rng), model.name)
    return side(fit.quantile(0.1), float(model.quantile(0.1)))


def b10_from_inspections(rng: Rng) -> int:
    left = np.minimum(WEIBULL.quantile(rng.random(30)) // 200 * 200, 800)
    data = life.Lifetimes.from_intervals(left, np.where(left < 800, left + 200, np.inf))
    return side(life.fit(data).quantile(0.1), float(WEIBULL.quantile(0.1)))


def b10_with_late_entry(rng: Rng) -> int:
    entry = rng.uniform(0, 500, 20)
    lives = WEIBULL.isf(WEIBULL.sf(entry) * rng.random(20))
    fit = life.fit(life.Lifetimes(lives, entry=entry))
    return side(fit.quantile(0.1), float(WEIBULL.quantile(0.1)))


def mean_life(rng: Rng) -> int:
    return side(life.fit(staggered(WEIBULL, 20, 1500, rng)).mean(), float(WEIBULL.mean()))


def returns(rng: Rng) -> int:
    data = staggered(WEIBULL, 500, 150, rng)
    ages = data.left[~data.failed]
    seen = np.sum(rng.random(len(ages)) > WEIBULL.sf(ages + 150) / WEIBULL.sf(ages))
    return side(life.forecast(life.fit(data)).failures(150), float(seen))


def groups_called_different(rng: Rng) -> int:
    whole = staggered(WEIBULL, 45, 1500, rng)
    groups = {str(at): whole._rows(np.arange(45) % 3 == at) for at in range(3)}
    fit = life.fit(whole)
    chance = chance_of_difference(
        fit, groups, {x: try_fit(data, fit) for x, data in groups.items()}
    )
    return int(chance is not None and chance < 0.05)


CHECKS: dict[str, Callable[[Rng], int]] = {
    "Weibull B10, 50 staggered units, about 5 failures": partial(b10, WEIBULL, 50, 420),
    "Lognormal B10, 20 staggered units": partial(b10, Lognormal(6.5, 1), 20, 1500),
    "Gamma B10, 20 staggered units": partial(b10, Gamma(2, 0.0025), 20, 1500),
    "Weibull B10, 30 units, four inspections": b10_from_inspections,
    "Weibull B10, 20 late entries": b10_with_late_entry,
    "Weibull MTTF, 20 staggered units": mean_life,
    "Returns of 500 units, from about 11 failures": returns,
    "Three equal groups of 15 (too high: called different)": groups_called_different,
}


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    rows = []
    for name, check in CHECKS.items():
        rng, sides = np.random.default_rng(0), []
        for _ in range(count):
            try:
                sides.append(check(rng))
            except FitError:
                continue
        rows.append([name, len(sides), *(f"{sides.count(x) / len(sides):.1%}" for x in (0, 1, -1))])
        print(*rows[-1], file=sys.stderr, flush=True)
    title = f"At 95%, with a standard error of {math.sqrt(0.95 * 0.05 / count):.1%}"
    print_table(title, ["Check", "Fitted", "Right", "All too high", "All too low"], rows)


if __name__ == "__main__":
    main()
