"""Whether the other intervals, the forecast and the group test keep their stated error rates.

python -m benchmarks.life_calibration [SAMPLES [SCENARIO ...]]

The scenario `basic` is the table of single checks. Samples with no estimate are left out.
"""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np
from scipy import integrate, optimize, special

from benchmarks.harness import print_table, size
from fitrel import Estimate, FitError, life
from fitrel.inference.distributions import Distribution, Gamma, Lognormal, Weibull
from fitrel.life.data import observations_of
from fitrel.life.fitting.comparison import chance_of_difference, try_fit
from fitrel.life.fitting.fit import fit_model
from fitrel.life.fitting.models.bathtub import Bathtub
from fitrel.life.fitting.models.defective import Defective
from fitrel.life.fitting.models.mixture import Mixture

Rng = np.random.Generator
Sides = dict[str, int]
Result = TypeVar("Result")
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
    whole = observations_of(staggered(WEIBULL, 45, 1500, rng))
    groups = {str(at): whole.select(np.arange(45) % 3 == at) for at in range(3)}
    fit = fit_model(whole)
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


def two_parts(model: Distribution, units: int, longest: float, rng: Rng) -> Sides:
    fit = life.fit(staggered(model, units, longest, rng), model.name)
    sides = {name: side(fit.params[name], float(truth)) for name, truth in model.params.items()}
    sides["B10"] = side(fit.quantile(0.1), float(model.quantile(0.1)))
    return sides | {"R(500)": side(fit.reliability(500), float(model.sf(500)))}


def burn_in(model: Distribution, units: int, longest: float, rng: Rng) -> Sides:
    """A burn-in of 50 before a warranty of 500."""
    fit = life.fit(staggered(model, units, longest, rng), model.name)
    effect = life.forecast(fit).burn_in(50, 500)
    after = float(1 - model.sf(550) / model.sf(50))
    return {
        "after": side(effect.after, after),
        "avoided": side(effect.avoided, float(model.cdf(500)) - after),
        "lost": side(effect.lost, float(model.cdf(50))),
    }


def replacement(model: Distribution, units: int, longest: float, rng: Rng) -> Sides:
    """A failure costs five planned replacements. Cost and saving are those at the advised age."""

    def cost(age: float) -> float:
        return float(1 + 4 * model.cdf(age)) / integrate.quad(model.sf, 0, min(age, 2e4))[0]

    fit = life.fit(staggered(model, units, longest, rng), model.name)
    plan = life.forecast(fit).replacement(1, 5)
    cheapest = optimize.minimize_scalar(cost, bounds=(100, 3000)).x
    advised = cost(float(plan.age))
    return {
        "age": side(plan.age, cheapest),
        "cost": side(plan.cost_rate, advised),
        "saving": side(plan.saving, 1 - advised / cost(math.inf)),
    }


CLEAR_DEFECTIVE = Defective(special.logit(0.1), Weibull(1.2, 200))
WEAK_DEFECTIVE = Defective(special.logit(0.15), Weibull(1.5, 600))
CLEAR_MIXTURE = Mixture(special.logit(0.2), Weibull(1.5, 100), Weibull(3, 1000))
WEAK_MIXTURE = Mixture(special.logit(0.3), Weibull(1.5, 400), Weibull(3, 1000))
CLEAR_BATHTUB = Bathtub(Weibull(0.5, 10_000), Weibull(4, 1000))
WEAK_BATHTUB = Bathtub(Weibull(0.8, 3000), Weibull(3, 1000))
SCENARIOS: dict[str, Callable[[Rng], Sides]] = {
    "defective-clear": partial(two_parts, CLEAR_DEFECTIVE, 500, 2000),
    "defective-weak": partial(two_parts, WEAK_DEFECTIVE, 150, 1500),
    "mixture-clear": partial(two_parts, CLEAR_MIXTURE, 200, 2500),
    "mixture-weak": partial(two_parts, WEAK_MIXTURE, 80, 2500),
    "bathtub-clear": partial(two_parts, CLEAR_BATHTUB, 200, 2500),
    "bathtub-weak": partial(two_parts, WEAK_BATHTUB, 60, 2500),
    "burn-in-weibull": partial(burn_in, Weibull(0.5, 50_000), 100, 2000),
    "burn-in-defective": partial(burn_in, CLEAR_DEFECTIVE, 500, 2000),
    "replacement-few": partial(replacement, Weibull(2.5, 1000), 20, 1500),
    "replacement-mild": partial(replacement, WEIBULL, 60, 2500),
    "replacement-bathtub": partial(replacement, CLEAR_BATHTUB, 200, 2500),
}
QUICK_CHOICE = ["defective-clear", "burn-in-weibull", "replacement-mild"]


def repeated(check: Callable[[Rng], Result], count: int) -> list[Result]:
    rng, results = np.random.default_rng(0), []
    for _ in range(count):
        with suppress(FitError):
            results.append(check(rng))
    return results


def row(name: str, sides: Sequence[int]) -> list[object]:
    cells = [name, len(sides), *(f"{sides.count(x) / len(sides):.1%}" for x in (0, 1, -1))]
    print(*cells, file=sys.stderr, flush=True)
    return cells


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else size(400, 5)
    rows = []
    for name in sys.argv[2:] or ["basic", *size(SCENARIOS, QUICK_CHOICE)]:
        if name == "basic":
            rows += [row(label, repeated(check, count)) for label, check in CHECKS.items()]
            continue
        found = repeated(SCENARIOS[name], count)
        rows += [row(f"{name}: {key}", [each[key] for each in found]) for key in found[0]]
    title = f"At 95%, with a standard error of {math.sqrt(0.95 * 0.05 / count):.1%}"
    print_table(title, ["Check", "Fitted", "Right", "All too high", "All too low"], rows)


if __name__ == "__main__":
    main()
