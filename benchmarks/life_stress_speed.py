"""The time of an Arrhenius-Weibull fit beside two peers.

python -m benchmarks.life_stress_speed [TOOL ...]
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import best_time, check, installed, print_table, size, verdict
from fitrel import life

ROWS = size(100_000, 2000)
TARGET = 5
BOLTZMANN = 8.617333e-5


def records(rows: int, *, measured: bool) -> pd.DataFrame:
    """Distinct times, about 40% censored. A `measured` temperature differs from unit to unit."""
    rng = np.random.default_rng(0)
    celsius = rng.choice([85.0, 105.0, 125.0], rows) + measured * rng.normal(0, 2, rows)
    x = 1 / (BOLTZMANN * (celsius + 273.15))
    lives, ends = np.exp(0.7 * x - 14.5) * rng.weibull(2, rows), rng.uniform(0, 3000, rows)
    return pd.DataFrame(
        {"hours": np.minimum(lives, ends), "failed": lives <= ends, "celsius": celsius, "x": x}
    )


def with_fitrel(frame: pd.DataFrame) -> float:
    """From the arrays to the activation energy and the B10 life in use, with their intervals."""
    data = life.Lifetimes(frame["hours"].to_numpy(), frame["failed"].to_numpy())
    fit = life.fit(data.with_stresses({"celsius": frame["celsius"]}), stress={"celsius": 40})
    assert fit.loglik < 0 < float(fit.quantile(0.1))
    return float(fit.params["activation_energy"])


def with_lifelines(frame: pd.DataFrame) -> float:
    from lifelines import WeibullAFTFitter

    centred = frame[["hours", "failed"]].assign(x=frame["x"] - frame["x"].mean())
    return WeibullAFTFitter().fit(centred, "hours", "failed").params_["lambda_", "x"]


def with_surpyval(frame: pd.DataFrame) -> float:
    import surpyval

    centred = (frame[["x"]] - frame["x"].mean()).to_numpy()
    censored = (~frame["failed"]).to_numpy(int)
    return abs(surpyval.WeibullAFT.fit(frame["hours"].to_numpy(), centred, censored).params[-1])


TOOLS: dict[str, Callable[[pd.DataFrame], float]] = {
    "fitrel": with_fitrel,
    "surpyval": with_surpyval,
    "lifelines": with_lifelines,
}


def measure(tools: list[str], *, measured: bool) -> None:
    frame, seconds, energies = records(ROWS, measured=measured), {}, {}
    for tool in tools:
        TOOLS[tool](records(200, measured=measured))
        start = time.process_time()
        energies[tool] = TOOLS[tool](frame)
        seconds[tool] = time.process_time() - start
        if seconds[tool] < 1:
            seconds[tool] = best_time(partial(TOOLS[tool], frame), size(3, 1))
    print_table(
        f"{ROWS:,} rows, {'each at its own temperature' if measured else 'at three temperatures'}",
        ["Tool", "CPU seconds", "Times fitrel's", "Activation energy"],
        [
            [tool, f"{x:.3g}", f"{x / seconds['fitrel']:.1f}", f"{energies[tool]:.6f}"]
            for tool, x in seconds.items()
        ],
    )
    if peers := [x for tool, x in seconds.items() if tool != "fitrel"]:
        met = min(peers) >= TARGET * seconds["fitrel"]
        print(f"\nAt least {TARGET} times the fastest peer: {verdict(met)}")
        check(np.ptp(list(energies.values())) < 1e-3, "All agree on the activation energy")


def main() -> None:
    warnings.simplefilter("ignore")
    tools = installed(dict.fromkeys(["fitrel", *(sys.argv[1:] or TOOLS)]))
    for measured in (False, True):
        measure(tools, measured=measured)


if __name__ == "__main__":
    main()
