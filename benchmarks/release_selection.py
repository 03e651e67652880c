"""Fit the settings of the backlog forecast, and score them on each project left out in turn.

The forecast's quantiles are nearly linear in its settings, so one pass over the cases gives slopes
from which every fit is made. A second pass forecasts each project with the settings that the
others chose.
"""

from dataclasses import astuple, fields, replace

import numpy as np
from scipy.optimize import minimize

from benchmarks.harness import print_table, require_reference_data, size
from benchmarks.release_cases import (
    HORIZONS,
    KINDS,
    QUANTILES,
    Case,
    cases,
    score_text,
)
from fitrel.inference.arrays import Floats
from fitrel.release.forecasting.estimates import quantiles_of
from fitrel.release.forecasting.futures import Futures
from fitrel.release.forecasting.queue import DRAWS
from fitrel.release.forecasting.settings import SETTINGS, Settings

_NAMES = [field.name for field in fields(Settings)]
_SHIPPED = np.array(astuple(SETTINGS))
# The step of each slope. A fit may move a setting by two steps, within which the slopes hold.
_WIDE_STEPS = {"few_closings": 1.0, "severity_variance": 0.5, "latest_inflow": 0.2}
_STEPS = np.array([_WIDE_STEPS.get(name, 0.1) for name in _NAMES])
_LOWEST = np.array([-0.9 if name.endswith("link") else 0 for name in _NAMES])
_JITTER = np.random.default_rng(0).random(DRAWS)
_SOFTNESS = 0.02


def _counts(case: Case, futures: Futures, values: Floats) -> Floats:
    settings = Settings(**dict(zip(_NAMES, values, strict=True)))
    futures = replace(futures, settings=settings)
    return np.array([futures.open(days)[case.severities].sum(axis=0) for days in HORIZONS])


def _roots_and_slopes(case: Case) -> Floats:
    """Of smooth quantiles. The axes are the settings, after the roots; horizons; and quantiles."""
    futures = case.backlog().futures
    trials = [_SHIPPED, *(_SHIPPED + np.diag(_STEPS))]
    counts = np.array([_counts(case, futures, values) for values in trials]) + _JITTER - 0.5
    roots = np.sqrt(np.maximum(np.moveaxis(np.quantile(counts, QUANTILES, axis=-1), 0, -1), 0))
    return np.concatenate([roots[:1], roots[1:] - roots[0]])


def _fit(linear: Floats, actual: Floats, kinds: np.ndarray) -> Floats:
    """The settings of least pinball loss, with each kind of backlog weighing the same.

    The corner of the loss is rounded off for the optimiser.
    """
    weights = np.array([1 / np.mean(kinds == kind) for kind in kinds])[:, None, None]
    gaps, slopes = np.sqrt(actual)[..., None] - linear[:, 0], np.moveaxis(linear[:, 1:], 1, -1)

    def loss(moves: Floats) -> tuple[float, Floats]:
        left = gaps - slopes @ moves
        lengths = np.hypot(left, _SOFTNESS)
        tilt = QUANTILES - 0.5
        gradient = np.tensordot(weights * (tilt + left / lengths / 2), slopes, 3)
        return float((weights * (tilt * left + lengths / 2)).sum()), -gradient

    bounds = [(max(low, -2), 2) for low in (_LOWEST - _SHIPPED) / _STEPS]
    return _SHIPPED + _STEPS * minimize(loss, 0 * _STEPS, jac=True, bounds=bounds).x


def main() -> None:
    chosen = list(cases(require_reference_data()))[:: size(1, 19)]
    projects, kinds = np.array([(case.project, case.kind) for case in chosen]).T
    actual = np.array([case.open_on(np.array(HORIZONS)) for case in chosen])
    linear = np.array([_roots_and_slopes(case) for case in chosen])
    without = {
        project: _fit(*(column[projects != project] for column in (linear, actual, kinds)))
        for project in dict.fromkeys(projects)
    }
    folds = np.array(list(without.values()))
    columns = (_SHIPPED, _fit(linear, actual, kinds), folds.min(axis=0), folds.max(axis=0))
    print_table(
        "Settings",
        ["Setting", "Shipped", "All projects", "Lowest with one left out", "Highest"],
        [[name, *(f"{column[at]:.2f}" for column in columns)] for at, name in enumerate(_NAMES)],
    )
    counts = (_counts(case, case.backlog().futures, without[case.project]) for case in chosen)
    quantiles = np.array([quantiles_of(each, tuple(QUANTILES)).T for each in counts])
    print_table(
        "Each project left out of the choice of settings",
        ["Backlog", "Forecasts", "Loss, and how often the 80 and 95% intervals hold"],
        [
            [kind, actual[rows].size, score_text(quantiles[rows], actual[rows])]
            for kind in KINDS
            if (rows := kinds == kind).any()
        ],
    )


if __name__ == "__main__":
    main()
