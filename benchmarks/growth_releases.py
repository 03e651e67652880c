"""Forecasts of real releases against what came next, with each project left out of the fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.growth_cases import PROBABILITIES
from benchmarks.growth_lifecycle_fit import fit_weights, training_sample
from benchmarks.growth_release_cases import Case, all_releases, larger_releases
from benchmarks.harness import best_time, print_table, require_reference_data, size, verdict
from fitrel import growth
from fitrel.growth.forecasting.forecast import Prediction, count_quantiles, predict
from fitrel.growth.forecasting.lifecycle import CHECKED_DAYS, Weights, release_futures
from fitrel.growth.options import Target

_HORIZONS = (30, 180, 730)
_MANY, _FEW, _ANY = "larger, two or more earlier", "larger, fewer earlier", "any size"
_MOST_LOSS = {_MANY: (0.138, 0.190, 0.250), _FEW: (0.141, 0.210, 0.310)}
# All reports are taken to be in after this long.
_SETTLED = 1095
# A rate is judged by the reports of this many days around its date.
_STRETCH = 90

Row = dict[str, object]


def _counts(case: Case, prediction: Prediction) -> Iterator[Row]:
    for days in _HORIZONS:
        if case.now + days <= case.end:
            quantiles = prediction.failure_fan([days], PROBABILITIES)[:, 0]
            error = np.log1p(case.reports(0, days)) - np.log1p(quantiles)
            yield {
                "Days": days,
                "Loss": np.maximum(PROBABILITIES * error, (PROBABILITIES - 1) * error).mean(),
                "80% holds": error[1] >= 0 >= error[-2],
                "95% holds": error[0] >= 0 >= error[-1],
            }


def _halved(case: Case) -> float:
    return (case.reports(-60, 0) + 1) / 120


def _is_met(case: Case, rate: float, ahead: float) -> bool:
    start = max(ahead - _STRETCH / 2, 0)
    return case.reports(start, start + _STRETCH) / _STRETCH <= rate


def _chances(case: Case, prediction: Prediction) -> Iterator[Row]:
    said = float(prediction.target_probability(Target(rate=_halved(case)), 135))
    met = _is_met(case, _halved(case), 135)
    yield {"Said": said, "Came true": met, "Brier score": (said - met) ** 2}


def _remaining(case: Case, prediction: Prediction) -> Iterator[Row]:
    if case.now + _SETTLED > case.end:
        return
    row: Row = {"Has a value": prediction.maturing}
    if prediction.maturing:
        draws, actual = prediction.futures.remaining()[:, None], case.reports(0, np.inf)
        value, low, high = count_quantiles(draws, [0.5, 0.025, 0.975])[:, 0]
        row |= {"Log ratio": np.log((value + 1) / (actual + 1)), "95% holds": low <= actual <= high}
    yield row


def _dates(case: Case, prediction: Prediction) -> Iterator[Row]:
    """The dates by which the rate is promised to be a half, and a quarter, of the recent one."""
    if case.now + CHECKED_DAYS + _STRETCH / 2 > case.end:
        return
    for rate in (_halved(case), _halved(case) / 2):
        time = prediction.time_to(Target(rate=rate), level=0.8)
        for chance, ahead in (("50%", time.value), ("90%", time.high)):
            row: Row = {"Chance": chance, "Has a date": False}
            if ahead is not None and ahead <= CHECKED_DAYS:
                row |= {"Has a date": True, "Kept": _is_met(case, rate, ahead)}
            yield row


_CHECKS: dict[str, Callable[[Case, Prediction], Iterator[Row]]] = {
    "Further reports": _counts,
    "The rate will have halved, 135 days on": _chances,
    "Remaining faults over all that was reported later": _remaining,
    "The date of a rate target, if within two years": _dates,
}


def _as_release(case: Case, plain: Prediction, weights: Weights) -> Prediction:
    earlier, rng = case.earlier, np.random.default_rng(0)
    futures = release_futures(case.history, earlier, plain.futures, rng, weights=weights)
    return Prediction(case.history, plain.assumed, 1.0, futures, earlier)


def _without_dates(case: Case) -> Prediction:
    """On a clock of tests, where the earlier releases can only weight the curves."""
    history, *earlier = (
        replace(it, unit="test", origin=None) for it in (case.history, *case.earlier)
    )
    return predict(history, earlier=earlier)


def _scores(folder: Path) -> dict[str, pd.DataFrame]:
    weights_without = cache(partial(fit_weights, training_sample(folder)))
    larger = larger_releases(folder)
    cases = [(_MANY if len(case.earlier_days) >= 2 else _FEW, case) for case in larger]
    cases += [(_ANY, case) for case in all_releases(folder)[::2]]
    rows: dict[str, list[Row]] = {title: [] for title in _CHECKS}
    for kind, case in size(cases, cases[::20]):
        plain = predict(case.history)
        release = _as_release(case, plain, weights_without(case.project))
        predictions = {"as a release": release, "as any history": plain}
        if kind == _MANY:
            predictions["as a release without dates"] = _without_dates(case)
        for method, prediction in predictions.items():
            for title, check in _CHECKS.items():
                labels = {"Releases": kind, "Forecast": method}
                rows[title] += [labels | row for row in check(case, prediction)]
    return {title: _means(found) for title, found in rows.items()}


def _means(rows: Sequence[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    keys = [key for key in ("Releases", "Forecast", "Days", "Chance") if key in table]
    groups = table.set_index(keys).astype(float).groupby(keys)
    return groups.mean().assign(Cases=groups.size())


def _print_targets(counts: pd.DataFrame) -> None:
    rows = []
    for kind, losses in _MOST_LOSS.items():
        found = counts.xs((kind, "as a release"))
        for (days, (loss, inner, outer, _)), most in zip(found.iterrows(), losses, strict=False):
            met = loss <= most, 0.76 <= inner <= 0.86, 0.93 <= outer <= 0.98
            verdicts = [verdict(it) for it in met]
            rows.append([kind, days, most, *(verdicts if kind == _MANY else [verdicts[0], "", ""])])
    header = ["Releases", "Days", "Most loss", "Loss", "76 to 86%", "93 to 98%"]
    print_table("Targets", header, rows)


def _print_cost(folder: Path) -> None:
    case = next(case for case in larger_releases(folder) if len(case.earlier_days) >= 10)

    def work(earlier: list[growth.History] | None) -> None:
        growth.forecast(case.history, earlier=earlier).failures()

    alone, informed = (best_time(partial(work, it), 20) for it in (None, case.earlier[-10:]))
    ratio = informed / alone
    print(f"\nTen earlier releases take {ratio:.1f} times as long (5: {verdict(ratio <= 5)}).")


def main() -> None:
    folder = require_reference_data()
    scores = _scores(folder)
    for title, table in scores.items():
        flat = table.round(3).reset_index()
        print_table(title, list(flat.columns), flat.astype(object).to_numpy().tolist())
    _print_targets(scores["Further reports"])
    _print_cost(folder)


if __name__ == "__main__":
    main()
