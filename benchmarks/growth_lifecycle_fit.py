"""Fit the weights of the forecast of a release, and compare them with those that ship.

`python -m benchmarks.growth_lifecycle_fit --write` replaces the shipped ones.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, gammaincinv

from benchmarks.growth_release_cases import Case, all_releases, history_until, larger_releases
from benchmarks.harness import CHECKOUT, check, require_reference_data, size
from fitrel.growth.forecasting import signs
from fitrel.growth.forecasting.lifecycle import Weights, learned_weights, present_log_rate
from fitrel.growth.forecasting.signs import Record
from fitrel.inference.arrays import Floats

_SHIPPED = CHECKOUT / "fitrel" / "growth" / "forecasting" / "lifecycle.toml"
_HEADING = """\
# The weights of the signs in signs.py: each in the first window, and in the last.
# Written by `python -m benchmarks.growth_lifecycle_fit --write`.
"""
# Most releases are small patches, but those that people forecast seldom are.
_WEIGHT_OF_ANY_RELEASE = 0.15
_RIDGE = 5.0
_QUANTILES = (np.arange(6) + 0.5) / 6


@dataclass(frozen=True, eq=False)
class Sample:
    """Many cases, along the first axis of each array."""

    projects: NDArray[np.str_]
    weights: Floats
    records: Record
    present: Floats
    earlier: Record


def training_sample(folder: Path) -> Sample:
    larger = larger_releases(folder, size((7, 20, 60, 100, 150, 240, 365, 600, 1000), (150,)))
    others = all_releases(folder, size((20, 60, 150, 365), ()))
    cases = [*larger, *others]
    return Sample(
        projects=np.array([case.project for case in cases]),
        weights=np.repeat([1.0, _WEIGHT_OF_ANY_RELEASE], [len(larger), len(others)]),
        records=Record.stacked([_record(case) for case in cases]),
        present=np.array([present_log_rate(it.history, it.plain_futures()) for it in cases]),
        earlier=Record.stacked([_earlier_records(case) for case in cases]),
    )


def _record(case: Case) -> Record:
    totals = signs.daily_totals(history_until(case.days, case.end))
    return signs.record_at(totals, case.now - case.days[0])


def _earlier_records(case: Case) -> Record:
    last = case.earlier_days[-signs.MOST_EARLIER :]
    totals = [signs.daily_totals(history_until(days, case.now)) for days in last]
    return signs.earlier_records(totals, case.now - case.days[4])


def fit_weights(sample: Sample, without: str | None = None) -> Weights:
    """First a release's own signs, and then the others on what those leave unexplained."""
    records, weights = sample.records, sample.weights * (sample.projects != without)
    terms = signs.own_terms(records)
    own, _ = _regress(records, weights, records.own[:, :1], terms, terms[..., :2])
    further, spread = signs.further_terms(records, sample.present, sample.earlier, own)
    return Weights(
        own, *_regress(records, weights, signs.own_log_rates(records, own), further, spread)
    )


def _regress(
    records: Record, weights: Floats, offsets: Floats, terms: Floats, spread_terms: Floats
) -> tuple[Floats, Floats]:
    """Maximum likelihood for Poisson counts whose log rate is logistic.

    A Poisson count is y if its mean lies between a Gamma(y) and a Gamma(y + 1) waiting time. So
    the likelihood is a difference of two logistic probabilities, averaged over those times.
    """
    used = (records.days >= signs.WIDTHS / 2) & (weights > 0)[:, None]
    weights, offsets = (np.broadcast_to(it, used.shape)[used] for it in (weights[:, None], offsets))
    counts, rows = np.unique(records.counts[used], return_inverse=True)
    shapes = np.maximum([counts, counts + 1], 1e-9)[..., None]
    waits = np.log(gammaincinv(shapes, _QUANTILES) + 1e-30)[:, rows]
    waits -= (np.log(records.days[used]) + offsets)[:, None]
    # Whitened terms let the optimiser finish in a few steps.
    basis, spread_basis = (
        np.linalg.cholesky(np.linalg.inv((it.T * weights) @ it + _RIDGE * np.eye(it.shape[1])))
        for it in (terms[used], spread_terms[used])
    )
    terms, spread_terms = terms[used] @ basis, spread_terms[used] @ spread_basis

    def loss(free: Floats) -> tuple[float, Floats]:
        first, second = np.split(free, [len(basis)])
        spread = np.exp(np.clip(spread_terms @ second, -5, 5))
        scores = (waits - (terms @ first)[:, None]) / spread[:, None]
        below = expit(scores)
        density = below * (1 - below)
        chance, slope, stretch = (
            (it[1] - it[0]).sum(1) for it in (below, density, density * scores)
        )
        chance, plain = chance + 1e-9, basis @ first
        gradient = [
            (weights * slope / spread / chance) @ terms + _RIDGE * plain @ basis,
            (weights * stretch / chance) @ spread_terms,
        ]
        return _RIDGE * plain @ plain / 2 - weights @ np.log(chance), np.concatenate(gradient)

    start = np.zeros(len(basis) + len(spread_basis))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-8}).x
    return basis @ best[: len(basis)], spread_basis @ best[len(basis) :]


def as_toml(weights: Weights) -> str:
    def lines(names: Sequence[str], values: Floats) -> list[str]:
        parts = zip(names, np.split(values, len(names)), strict=True)
        return [f'"{name}" = {part.round(3).tolist()}' for name, part in parts]

    tables = {
        "own": lines(["usual course"], weights.own[:4]) + lines(signs.OWN_SIGNS, weights.own[4:]),
        "further": lines(signs.FURTHER_SIGNS, weights.further),
        "spread": lines(signs.SPREAD_SIGNS, weights.spread),
    }
    return _HEADING + "".join("\n".join(["", f"[{key}]", *it, ""]) for key, it in tables.items())


def main() -> None:
    weights = fit_weights(training_sample(require_reference_data()))
    print(as_toml(weights))
    if "--write" in sys.argv:
        _SHIPPED.write_text(as_toml(weights), encoding="utf-8")
    elif size(full=True, quick=False):
        fitted, shipped = (np.hstack([*vars(it).values()]) for it in (weights, learned_weights()))
        check(bool(np.allclose(fitted, shipped, atol=0.01)), "These are the weights that ship")


if __name__ == "__main__":
    main()
