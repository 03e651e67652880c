"""`growth.compare` beside pysrat's eleven models: time, and likelihood on the shared models."""

import sys
import time
import warnings
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import best_time, print_table, require_peer, size, verdict
from fitrel import growth
from fitrel.datasets import catalogue
from fitrel.growth.data import LEAST_FAILURES

# pysrat's Pareto model is the maturity model with k above 0.
SHARED = {
    "ExponentialNHPP": "goel-okumoto",
    "GammaNHPP": "gamma",
    "Pareto2NHPP": "maturity",
    "LogNormalNHPP": "lognormal",
    "LogLogisticNHPP": "loglogistic",
    "LogExtremeValueMinNHPP": "weibull",
    "TruncatedLogisticNHPP": "inflection-s",
}
OTHERS = (
    "TruncatedNormalNHPP",
    "TruncatedExtremeValueMaxNHPP",
    "TruncatedExtremeValueMinNHPP",
    "LogExtremeValueMaxNHPP",
)


def peer_data(history: growth.History) -> Any:
    from pysrat.data.nhpp import NHPPData

    if not history.exact:
        lengths = np.diff(history.times, prepend=0)
        return NHPPData.from_intervals(intervals=lengths, counts=history.counts)
    times = np.repeat(history.times, history.counts.astype(int))
    return NHPPData.from_intervals(intervals=np.diff(times, prepend=0), te=history.end - times[-1])


def measure(history: growth.History) -> tuple[float, float, list[float]]:
    """Our seconds, pysrat's seconds, and our log-likelihood less theirs on each shared model."""
    from pysrat.nhpp import models

    data, start = peer_data(history), time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = {name: getattr(models, name)().fit(data).llf_ for name in (*SHARED, *OTHERS)}
    seconds = time.process_time() - start
    ours = growth.compare(history).set_index("model")["loglik"]
    leads = [ours[model] - theirs[name] for name, model in SHARED.items()]
    return best_time(partial(growth.compare, history)), seconds, leads


def main() -> None:
    require_peer("pysrat")
    bundled = [name for name, entry in catalogue().items() if entry.command == "growth"]
    names = sys.argv[1:] or size(bundled, ["musa-sys3", "musa-sys40", "musa-sys1g"])
    histories = {name: growth.load(name) for name in names}
    results = {
        name: measure(history)
        for name, history in histories.items()
        if isinstance(history, growth.History) and history.failures >= LEAST_FAILURES
    }
    print_table(
        "growth.compare beside pysrat, in CPU seconds",
        ["History", "fitrel", "pysrat", "Ratio", "Least lead in log-likelihood", "Greatest lead"],
        [
            [
                name,
                f"{ours:.3f}",
                f"{peer:.2f}",
                f"{peer / ours:.1f}",
                *(f"{lead:.1e}" for lead in (np.nanmin(leads), np.nanmax(leads))),
            ]
            for name, (ours, peer, leads) in results.items()
        ],
    )
    ours, peer, leads = (np.array(column) for column in zip(*results.values(), strict=True))
    ratio, ratios = peer.sum() / ours.sum(), peer / ours
    print(
        f"\nIn all {ratio:.0f} times as fast (target 10: {verdict(ratio >= 10)}); median "
        f"{np.median(ratios):.0f}, least {ratios.min():.1f}, {(ratios < 10).sum()} of "
        f"{ratios.size} under 10. Least lead {np.nanmin(leads):.1e} (target -1e-3: "
        f"{verdict(np.nanmin(leads) >= -1e-3)})."
    )


if __name__ == "__main__":
    main()
