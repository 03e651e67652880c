"""One forecast with all its figures, beside surpyval's Bayesian Crow-AMSAA with one interval."""

from functools import partial

import numpy as np

from benchmarks.harness import best_time, print_table, require_peer, size, verdict
from fitrel import growth
from fitrel.growth.data import require_failures

_HISTORIES = ("musa-sys3", "musa-sys40", "musa-sys1", "musa-ss1b", "musa-sys5")


def _ours(history: growth.History) -> None:
    outlook = growth.forecast(history)
    target = float(outlook.rate()) / 4
    outlook.failures()
    outlook.rate(outlook.default_horizon)
    outlook.remaining_faults()
    outlook.time_to(rate=target)
    outlook.target_probability(rate=target)


def _theirs(history: growth.History) -> None:
    from surpyval.recurrent import CrowAMSAA

    times = np.append(np.repeat(history.times, history.counts.astype(int)), history.end)
    censored = np.append(np.zeros(history.failures), 1)
    CrowAMSAA.fit_bayes(times, c=censored).count(duration=history.end / 4).interval(0.05)


def main() -> None:
    require_peer("surpyval")
    _theirs(require_failures(growth.load(_HISTORIES[0])))  # Imports are not timed.
    rows = []
    for name in size(_HISTORIES, _HISTORIES[:3]):
        history = require_failures(growth.load(name))
        ours, theirs = best_time(partial(_ours, history), 20), best_time(partial(_theirs, history))
        times = f"{1e3 * ours:.1f} ms", f"{1e3 * theirs:.0f} ms", f"{theirs / ours:.1f}"
        rows.append([name, history.failures, *times, verdict(theirs >= 10 * ours)])
    header = ["History", "Failures", "fitrel", "surpyval", "Times as fast", "At least 10"]
    print_table("CPU time of one forecast", header, rows)


if __name__ == "__main__":
    main()
