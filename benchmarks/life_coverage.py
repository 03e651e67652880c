"""How often the 95% intervals of a Weibull's shape and B10 hold the truth, beside two peers.

python -m benchmarks.life_coverage [SAMPLES [TOOL ...]] [--units 10|50|200]
"""

import argparse
import math
import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import installed, print_table, size, verdict
from fitrel import FitError, life

SHAPE, SCALE = 1.5, 1000.0
B10 = SCALE * (-math.log(0.9)) ** (1 / SHAPE)
Z = 1.959963984540054
# The number of units, and the share that is expected to fail before the test ends.
CELLS = {
    "10 complete": (10, 1.0),
    "50, about 5 failures": (50, 0.1),
    "200, half censored": (200, 0.5),
}

Times = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bounds = tuple[float, float, float, float]


def samples(units: int, failing: float, count: int) -> Iterator[tuple[Times, Flags]]:
    rng = np.random.default_rng(units)
    end = SCALE * (-math.log1p(-failing)) ** (1 / SHAPE) if failing < 1 else math.inf
    for _ in range(count):
        lives = SCALE * rng.weibull(SHAPE, units)
        yield np.minimum(lives, end), lives <= end


def ours(times: Times, failed: Flags, method: str = "auto") -> Bounds:
    fit = life.fit(life.Lifetimes(times, failed), method=method)
    shape, b10 = fit.params["shape"], fit.quantile(0.1)
    return shape.low, shape.high, b10.low, b10.high  # type: ignore[return-value]


def wald(shape: float, scale: float, covariance: Times) -> tuple[float, float]:
    """B10's bounds on the log scale, from the covariance of (scale, shape), as R does."""
    score = math.log(-math.log(0.9))
    gradient = np.array([1 / scale, -score / shape**2])
    centre, error = math.log(scale) + score / shape, math.sqrt(gradient @ covariance @ gradient)
    return math.exp(centre - Z * error), math.exp(centre + Z * error)


def with_surpyval(times: Times, failed: Flags) -> Bounds:
    import surpyval

    model = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    low, high = model.param_cb("beta", alpha_ci=0.05)
    return low, high, *np.ravel(model.quantile_cb(0.1, alpha_ci=0.05))


def with_lifelines(times: Times, failed: Flags) -> Bounds:
    from lifelines import WeibullFitter

    model = WeibullFitter().fit(times, failed, timeline=[B10])
    low, high = model.summary.loc["rho_", ["coef lower 95%", "coef upper 95%"]]
    return low, high, *wald(model.rho_, model.lambda_, model.variance_matrix_.to_numpy())


TOOLS: dict[str, Callable[[Times, Flags], Bounds]] = {
    "fitrel": ours,
    "fitrel-profile": lambda times, failed: ours(times, failed, "profile"),
    "surpyval": with_surpyval,
    "lifelines": with_lifelines,
}


def measure(tool: str, cell: str, count: int) -> list[object]:
    found = []
    refusals = FitError if tool.startswith("fitrel") else Exception
    for times, failed in samples(*CELLS[cell], count):
        try:
            found.append(TOOLS[tool](times, failed) if failed.any() else (math.nan,) * 4)
        except refusals:
            found.append((math.nan,) * 4)
    bounds = np.array(found, dtype=float)
    bounds = bounds[~np.isnan(bounds).any(axis=1)]
    row: list[object] = [cell, tool, len(bounds)]
    met = True
    for truth, (low, high) in ((SHAPE, bounds.T[:2]), (B10, bounds.T[2:])):
        above, below = np.mean(low > truth), np.mean(high < truth)
        row += [f"{1 - above - below:.1%}", f"{above:.1%}", f"{below:.1%}"]
        # Too long a life is unsafe. For the shape either side can be, so both must hold.
        unsafe = above if truth == B10 else max(above, below)
        met &= bool(0.935 <= 1 - above - below <= 0.97 and unsafe <= 0.035)
    print(*row, file=sys.stderr, flush=True)
    return [*row, verdict(met) if tool == "fitrel" else ""]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("samples", type=int, nargs="?", default=size(2000, 10))
    parser.add_argument("tools", nargs="*")
    parser.add_argument("--units", type=int, action="append", help="only this cell; repeatable")
    asked = parser.parse_args()
    count = asked.samples
    cells = [cell for cell, (units, _) in CELLS.items() if not asked.units or units in asked.units]
    tools = installed(asked.tools or TOOLS)
    warnings.simplefilter("ignore")
    sides = ("covered", "all too high", "all too low")
    print_table(
        f"Coverage of 95% intervals, {count:,} samples a cell",
        [
            "Cell",
            "Tool",
            "Fitted",
            *(f"{x}: {side}" for x in ("Shape", "B10") for side in sides),
            "Target",
        ],
        [measure(tool, cell, count) for cell in cells for tool in tools],
    )


if __name__ == "__main__":
    main()
