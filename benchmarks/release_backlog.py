"""The forecast of open bugs on real tickets, beside two usual methods, and its joint chances."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.harness import check, print_table, require_reference_data, size
from benchmarks.release_cases import (
    ALL,
    ANY_RELEASE,
    HORIZONS,
    KINDS,
    QUANTILES,
    Case,
    cases,
    pinball,
    score_text,
    serious_ones,
)
from fitrel import release
from fitrel.inference.arrays import Floats
from fitrel.release.data import Criteria, OpenLimit, Scope, log_of
from fitrel.release.decisions.chances import chance
from fitrel.release.forecasting.estimates import quantiles_of
from fitrel.release.forecasting.futures import Backlog, Futures

# Limits lie so many roots of today's count above or below it, and rates are shares of today's.
_SHIFTS = (-1.0, 0.0, 1.0, 2.5)
_RATE_SHARES = (0.7, 1.2, 2.0)
# A rate is judged by the real bugs of this many days before and after the date.
_RATE_DAYS = 21
_WEEKLY = "fitrel, from a weekly table"
_Outcome = tuple[float, bool]


def _past(case: Case, days: int) -> Floats:
    age = case.now - case.log.created[case.chosen].min()
    return case.open_on(np.arange(-min(days, age), 1))


def no_change(case: Case, horizon: int) -> Floats:
    """Today's count, give or take the past year's changes."""
    past = _past(case, 365)
    lag = min(horizon, max(past.size // 3, 1))
    changes = (past[lag:] - past[:-lag]) * np.sqrt(horizon / lag)
    return np.maximum(past[-1] + np.quantile([*changes, *-changes], QUANTILES), 0).round()


def resampled(case: Case, horizon: int) -> Floats:
    """Days drawn from the last 90, as agile tools do."""
    past = _past(case, 90)
    changes = np.random.default_rng(1).choice(np.diff(past), (2000, horizon))
    return np.quantile(np.maximum(past[-1] + changes.sum(axis=1), 0), QUANTILES).round()


def from_weekly_table(case: Case) -> Futures:
    """With only the counts of each week, from half a year before the last report."""
    created, closed = (days[case.chosen] - case.now for days in (case.log.created, case.log.closed))
    weeks = min(26 - created[created <= 0].max() // 7, -created.min() // 7 + 1)
    ends = 7 * np.arange(-weeks, 1)
    found, fixed = (np.histogram(days, ends + 0.5)[0] for days in (created, closed))
    columns = {"Found": found, "Fixed": fixed, "Open": case.open_on(ends[1:])}
    table = pd.DataFrame({"Week": np.arange(1, weeks + 1), **columns})
    return Backlog(log_of(release.load(table)), Scope()).futures


def _joint_outcomes(case: Case, futures: Futures, horizon: int) -> Iterator[tuple[str, _Outcome]]:
    """The stated chance of two or three criteria, and whether they all held."""
    log, serious = case.log, serious_ones(case.log)
    groups = [case.severities, serious] if serious else [case.severities]
    now, then = (
        [np.sum(case.chosen & log.open_on(day) & np.isin(log.severity, group)) for group in groups]
        for day in (case.now, case.now + horizon)
    )
    real = log.created[case.chosen & ~log.dismissed] - case.now
    rate_then = np.sum(np.abs(real - horizon - 0.5) < _RATE_DAYS) / (2 * _RATE_DAYS)
    rate_now = (np.sum((real > -56) & (real <= 0)) + 1) / 56
    is_judged = case.now + horizon + _RATE_DAYS <= log.today
    for shifts in product(_SHIFTS, repeat=len(groups)):
        most = [max(round(n + by * np.sqrt(n + 1)), 0) for n, by in zip(now, shifts, strict=True)]
        limits = tuple(map(OpenLimit, most, map(tuple, groups)))
        held = bool(np.all(np.less_equal(then, most)))
        if len(limits) > 1:
            yield "Two limits", (chance(futures, Criteria(limits), horizon), held)
        for share in _RATE_SHARES * is_judged:
            said = chance(futures, Criteria(limits, share * rate_now), horizon)
            yield "Limits and a rate", (said, held and rate_then <= share * rate_now)


def _fifths(outcomes: list[_Outcome]) -> list[tuple[float, float, int]]:
    said, held = np.array(outcomes, dtype=float).T
    fifths = [np.minimum(said * 5, 4).astype(int) == fifth for fifth in range(5)]
    return [(said[rows].mean(), held[rows].mean(), rows.sum()) for rows in fifths if rows.any()]


def main() -> None:
    rivals = {"No change": no_change, "Days resampled": resampled}
    forecasts, outcomes = defaultdict(list), defaultdict(list)
    actuals: dict[str, list[float]] = defaultdict(list)
    for case in list(cases(require_reference_data()))[:: size(1, 9)]:
        futures = case.backlog().futures
        weekly = from_weekly_table(case)
        actuals[case.kind] += list(case.open_on(np.array(HORIZONS)))
        for horizon in HORIZONS:
            counts = futures.open(horizon)[case.severities].sum(axis=0)
            forecasts["fitrel", case.kind].append(quantiles_of(counts, tuple(QUANTILES)))
            counts = weekly.open(horizon)[0]
            forecasts[_WEEKLY, case.kind].append(quantiles_of(counts, tuple(QUANTILES)))
            for name, rival in rivals.items():
                forecasts[name, case.kind].append(rival(case, horizon))
            if case.kind in (ALL, ANY_RELEASE):
                for name, outcome in _joint_outcomes(case, futures, horizon):
                    outcomes[name].append(outcome)

    def scored(name: str, kind: str) -> tuple[Floats, Floats]:
        return np.array(forecasts[name, kind]), np.array(actuals[kind])

    print_table(
        "Loss, and how often the 80 and 95% intervals hold",
        ["Method", *(f"{kind} ({len(actuals[kind])})" for kind in KINDS)],
        [
            [name, *(score_text(*scored(name, k)) for k in KINDS)]
            for name in (*rivals, _WEEKLY, "fitrel")
        ],
    )
    print_table(
        "The stated chance that all criteria hold, and how often they did",
        ["Criteria", *(f"{20 * fifth} to {20 * fifth + 20}%" for fifth in range(5))],
        [
            [name, *(f"{said:.0%}, {held:.0%} ({n:,})" for said, held, n in _fifths(rows))]
            for name, rows in outcomes.items()
        ],
    )
    losses = {name: pinball(*scored(name, ALL)).mean() for name in (*rivals, "fitrel")}
    check(losses["fitrel"] == min(losses.values()), "fitrel has the least loss on all tickets")
    if size(True, False):
        gaps = [abs(said - held) for rows in outcomes.values() for said, held, _ in _fifths(rows)]
        check(max(gaps) <= 0.1, "Each fifth of the chances comes true within 10 points")


if __name__ == "__main__":
    main()
