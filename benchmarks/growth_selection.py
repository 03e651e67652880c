"""Choose the forecast's settings with whole systems left out, and score those systems."""

from collections import Counter
from dataclasses import asdict
from functools import partial
from itertools import product

import numpy as np

from benchmarks.growth_cases import (
    PROBABILITIES,
    Cut,
    bundled_records,
    cuts_of,
    reference_cuts,
    score,
    score_cells,
)
from benchmarks.harness import print_table, reference_data, size
from fitrel.growth.forecasting.forecast import LEAST_K, count_quantiles
from fitrel.growth.forecasting.posterior import SETTINGS, Assumptions, Settings, draw_futures
from fitrel.inference.arrays import Floats

_CHOICES = [
    Settings(maturity_weight=weight, spread=spread, surges=surges)
    for weight, spread, surges in product((0.5, 2.0), (0.25, 0.5, 1.0), (0.0, 2.5))
]
_NOTHING_FIXED = Assumptions(k=None, prior_tests=None, dispersion=None, least_k=LEAST_K)


def _quantiles(cut: Cut, settings: Settings) -> Floats:
    futures = draw_futures(cut.known, _NOTHING_FIXED, np.random.default_rng(0), settings)
    return count_quantiles(futures.counts(cut.horizons), PROBABILITIES).T


def main() -> None:
    folder = reference_data()
    cuts = reference_cuts(folder) if folder else cuts_of(bundled_records())
    cuts = size(cuts, cuts[::4])
    records = [cut.record for cut in cuts for _ in cut.horizons]
    systems = np.array([record.system for record in records])
    groups = np.array([record.group for record in records])
    scores = np.array([score(cuts, partial(_quantiles, settings=it)) for it in _CHOICES])

    chosen = {it: int(scores[:, systems != it, 0].mean(axis=1).argmin()) for it in set(systems)}
    held_out = scores[[chosen[it] for it in systems], np.arange(systems.size)]
    variants = {
        "chosen without the system": held_out,
        "shipped": scores[_CHOICES.index(SETTINGS)],
        f"the worst of {len(_CHOICES)}": scores[scores[..., 0].mean(axis=1).argmax()],
    }
    rows = [
        [group, name, *score_cells(found[groups == group])]
        for group in np.unique(groups)
        for name, found in variants.items()
    ]
    header = ["Group", "Settings", "Cases", "Loss", "80% holds", "95% holds"]
    print_table(f"Leaving out each of {len(chosen)} systems", header, rows)
    votes = Counter(chosen.values()).most_common()
    rows = [[*asdict(_CHOICES[choice]).values(), times] for choice, times in votes]
    print_table("What was chosen", [*asdict(SETTINGS), "Times"], rows)


if __name__ == "__main__":
    main()
