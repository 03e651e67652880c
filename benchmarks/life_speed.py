"""Time and memory of a censored fit beside four peers.

python -m benchmarks.life_speed [ROWS MODEL [TOOL ...]]
"""

import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import best_time, installed, print_table, size, verdict
from fitrel import life

Times = NDArray[np.float64]
Flags = NDArray[np.bool_]

# How many times as fast as the fastest peer a fit is meant to be.
TARGETS = {(100, "weibull"): 3, (1_000_000, "weibull"): 10, (1_000_000, "gamma"): 3}
CASES = size(list(TARGETS), [(100, "weibull"), (10_000, "weibull"), (2000, "gamma")])


def records(rows: int, model: str) -> tuple[Times, Flags]:
    """Distinct times, of which about 40% are censored, each at its own age."""
    rng = np.random.default_rng(0)
    lives = 1000 * rng.weibull(1.5, rows) if model == "weibull" else rng.gamma(2.0, 450, rows)
    ends = rng.uniform(0, 2200, rows)
    return np.minimum(lives, ends), lives <= ends


def with_fitrel(model: str, times: Times, failed: Flags) -> float:
    """From the arrays to the log-likelihood and the shape."""
    fit = life.fit(life.Lifetimes(times, failed), model)
    assert fit.loglik < 0
    return float(fit.distribution.params["shape"])


def with_fitrel_and_intervals(model: str, times: Times, failed: Flags) -> float:
    return float(dict(life.fit(life.Lifetimes(times, failed), model).params)["shape"])


def with_scipy(model: str, times: Times, failed: Flags) -> float:
    from scipy import stats

    family = stats.weibull_min if model == "weibull" else stats.gamma
    return family.fit(stats.CensoredData(times[failed], right=times[~failed]), floc=0)[0]


def with_surpyval(model: str, times: Times, failed: Flags) -> float:
    import surpyval

    family = surpyval.Weibull if model == "weibull" else surpyval.Gamma
    return family.fit(times, c=(~failed).astype(int)).params[int(model == "weibull")]


def with_lifelines(model: str, times: Times, failed: Flags) -> float:
    from lifelines import WeibullFitter

    return WeibullFitter().fit(times, failed, timeline=[1.0]).rho_


def with_reliability(model: str, times: Times, failed: Flags) -> float:
    from reliability import Fitters

    fitter = Fitters.Fit_Weibull_2P if model == "weibull" else Fitters.Fit_Gamma_2P
    return fitter(
        times[failed], times[~failed], show_probability_plot=False, print_results=False
    ).beta


TOOLS: dict[str, Callable[[str, Times, Flags], float]] = {
    "fitrel": with_fitrel,
    "fitrel-with-intervals": with_fitrel_and_intervals,
    "scipy": with_scipy,
    "surpyval": with_surpyval,
    "lifelines": with_lifelines,
    "reliability": with_reliability,
}


def measure(rows: int, model: str, tools: list[str]) -> None:
    times, failed = records(rows, model)
    seconds, shapes = {}, {}
    for tool in tools:
        if tool == "lifelines" and model == "gamma":
            continue
        TOOLS[tool](model, *records(50, model))
        start = time.process_time()
        shapes[tool] = TOOLS[tool](model, times, failed)
        seconds[tool] = time.process_time() - start
        if seconds[tool] < 1:
            again = partial(TOOLS[tool], model, times, failed)
            seconds[tool] = best_time(again, size(20 if rows < 1000 else 3, 1))
        print(f"{tool}: {seconds[tool]:.3g} s", file=sys.stderr, flush=True)
    print_table(
        f"Censored {model}, {rows:,} rows",
        ["Tool", "CPU seconds", "Times fitrel's", "Shape"],
        [
            [tool, f"{x:.3g}", f"{x / seconds['fitrel']:.1f}", f"{shapes[tool]:.6f}"]
            for tool, x in seconds.items()
        ],
    )
    peers = [x for tool, x in seconds.items() if not tool.startswith("fitrel")]
    if peers and (target := TARGETS.get((rows, model))):
        print(
            f"\nAt least {target} times the fastest peer: "
            f"{verdict(min(peers) >= target * seconds['fitrel'])}"
        )
    if rows >= 100_000:
        tracemalloc.start()
        with_fitrel_and_intervals(model, times, failed)
        ratio = tracemalloc.get_traced_memory()[1] / (times.nbytes + failed.nbytes)
        tracemalloc.stop()
        print(
            f"Peak memory is {ratio:.1f} times the input arrays, at most 10: {verdict(ratio <= 10)}"
        )


def main() -> None:
    warnings.simplefilter("ignore")
    tools = installed(dict.fromkeys(["fitrel", *(sys.argv[3:] or TOOLS)]))
    for rows, model in [(int(sys.argv[1]), sys.argv[2])] if len(sys.argv) > 2 else CASES:
        measure(rows, model, tools)


if __name__ == "__main__":
    main()
