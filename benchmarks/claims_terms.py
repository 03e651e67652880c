"""The premiums of 21 layers with annual terms, beside gemact at the same accuracy."""

import logging
import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import (
    CHECKOUT,
    best_time,
    check,
    installed,
    print_table,
    size,
    verdict,
)
from fitrel import claims

CASES = pd.read_csv(CHECKOUT / "tests" / "claims" / "layer-reinstatements.csv")
TERMS = CASES[["aggregate_deductible", "reinstatements", "reinstatement_rate"]].to_numpy().tolist()
ALPHA, START, WIDTH, FREQUENCY, ACCURACY = 1.2, 100, 100, 0.5, 5e-4


def ours() -> list[float]:
    """With the fit and with intervals, neither of which gemact is asked for."""
    logs = (np.arange(40) + 0.5) / 20 / ALPHA
    year = claims.forecast(claims.fit(START * np.exp(logs), threshold=START), FREQUENCY)
    return [
        float(year.layer_premium(START, WIDTH, annual_deductible=kept, reinstatements=f"{k}@{c}"))
        for kept, k, c in TERMS
    ]


def theirs(steps: int, nodes: int) -> list[float]:
    """With so many `steps` to the layer's width, and `nodes` in the FFT."""
    import gemact

    premiums = []
    for kept, times, rate in TERMS:
        layer = gemact.Layer(
            cover=WIDTH,
            deductible=START,
            aggr_deductible=kept,
            n_reinst=8 if math.isinf(times) else int(times),
            reinst_percentage=rate,
        )
        model = gemact.LossModel(
            frequency=gemact.Frequency(dist="poisson", par={"mu": FREQUENCY}),
            severity=gemact.Severity(
                dist="genpareto", par={"c": 1 / ALPHA, "scale": START / ALPHA, "loc": START}
            ),
            policystructure=gemact.PolicyStructure(layers=layer),
            aggr_loss_dist_method="fft",
            n_aggr_dist_nodes=nodes,
            sev_discr_method="massdispersal",
            n_sev_discr_nodes=steps + 1,
            sev_discr_step=WIDTH / steps,
        )
        premiums.append(float(model.pure_premium_dist[0]))
    return premiums


def error_of(work: Callable[[], list[float]]) -> float:
    return float(np.abs(np.array(work()) / CASES.premium - 1).max())


def main() -> None:
    error, repeats = error_of(ours), size(5, 1)
    seconds = best_time(ours, repeats)
    rows = [["fitrel", f"{error:.4%}", f"{seconds:.3f} s", ""]]
    if installed(["gemact"]):
        logging.disable()
        # gemact gets the coarsest grid that is accurate enough.
        for steps in 2 ** np.arange(3, 12):
            work = partial(theirs, int(steps), max(256, 16 * int(steps)))
            if (own := error_of(work)) <= ACCURACY:
                break
        slow = best_time(work, repeats)
        ratio = f"{slow / seconds:.1f} times as long: {verdict(slow >= 5 * seconds)}"
        rows.append([f"gemact, {steps} steps", f"{own:.4%}", f"{slow:.3f} s", ratio])
    print_table("Annual terms", ["Tool", "Largest error", "21 premiums", "5 times"], rows)
    check(error <= ACCURACY, "Every premium is within 0.05%")


if __name__ == "__main__":
    main()
