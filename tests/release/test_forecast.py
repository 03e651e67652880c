"""The forecast beside queues whose answers are known in closed form."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fitrel import release
from fitrel.release.data import Criteria, OpenLimit, Scope, log_of
from fitrel.release.decisions.chances import chance
from fitrel.release.decisions.remedies import needed_deferrals, needed_effort
from fitrel.release.fitting.ledger import AGE_ENDS, AGES, Ledger
from fitrel.release.forecasting.futures import Backlog
from fitrel.release.forecasting.queue import DRAWS
from fitrel.release.forecasting.settings import Settings
from tests.release.samples import day, queue_tickets

NO_DRIFT = Settings(**{field.name: 0.0 for field in fields(Settings)})


def open_distribution(open_now, per_day, hazard, days):
    """The M/M/∞ queue: binomial survivors, and a Poisson number of newcomers."""
    kept = 1 - hazard
    survivors = stats.binom(open_now, kept**days).pmf(np.arange(open_now + 1))
    newcomers = stats.poisson(per_day * kept * (1 - kept**days) / hazard).pmf(np.arange(1000))
    return np.convolve(survivors, newcomers).cumsum()


def known_futures(tickets, per_day, hazard):
    """Futures whose rates are the true ones, so that only the queue is simulated."""
    futures = Backlog(log_of(release.load(tickets)), Scope(), settings=NO_DRIFT).futures
    arrivals, closing = futures.arrivals, futures.closing
    knots = np.array([0, 3, 7, 14, 21, 28, 42, 56, 91, 130, 182, 270, 365, 550, 730])
    shares = np.full(arrivals.shares.shape, 1 / len(arrivals.shares))
    return replace(
        futures,
        arrivals=replace(arrivals, totals=np.outer(knots, np.full(DRAWS, per_day)), shares=shares),
        closing=replace(closing, chances=np.full(closing.chances.shape, hazard)),
    )


@pytest.mark.parametrize(("per_day", "hazard"), [(0.2, 0.1), (2, 0.1), (10, 0.03)])
@pytest.mark.parametrize("days", [1, 10, 91])
def test_the_simulation_has_the_distribution_of_the_queue(per_day, hazard, days):
    futures = known_futures(queue_tickets(per_day, hazard, 200), per_day, hazard)
    exact = open_distribution(int(futures.open(0)[0, 0]), per_day, hazard, days)
    counts = np.sort(futures.open(days)[0])
    simulated = counts.searchsorted(np.arange(exact.size), "right") / DRAWS
    # Kolmogorov's bound at 0.1% for so many draws.
    assert np.abs(simulated - exact).max() < 1.95 / np.sqrt(DRAWS)
    assert futures.found(days).mean() == pytest.approx(per_day * days, rel=0.03, abs=0.01)


def test_the_forecast_from_a_queues_own_tickets_finds_its_answer():
    errors = []
    for seed in range(6):
        outlook = release.forecast(release.load(queue_tickets(8, 0.05, 600, seed=seed)))
        exact = open_distribution(int(outlook.open(0).value), 8, 0.05, 28)
        low, middle, high = exact.searchsorted([0.025, 0.5, 0.975])
        forecast = outlook.open(28)
        # It cannot know that the rates will stay, so it is wider, but not by much.
        assert forecast.low <= low < high <= forecast.high < forecast.low + 2.5 * (high - low)
        errors.append(forecast.value / middle - 1)
    assert abs(np.mean(errors)) < 0.05


def test_independent_severities_multiply_their_chances():
    futures = known_futures(queue_tickets(1, 0.1, 200, severities=("Major", "Minor")), 1, 0.1)
    each = [open_distribution(int(n), 0.5, 0.1, 21)[4] for n in futures.open(0)[:, 0]]
    both = Criteria((OpenLimit(4, (0,)), OpenLimit(4, (1,))))
    assert chance(futures, both, 21) == pytest.approx(each[0] * each[1], abs=0.03)


def test_what_it_would_take_in_a_known_queue():
    futures = known_futures(queue_tickets(2, 0.02, 300), 2, 0.02)
    now, criteria = int(futures.open(0)[0, 0]), Criteria((OpenLimit(50, (0,)),))
    usual = open_distribution(now, 2, 0.02, 28).searchsorted(0.8)
    assert needed_deferrals(futures, criteria, 28, 0.8) == pytest.approx(usual - 50, abs=1)
    faster = (open_distribution(now, 2, hazard, 28) for hazard in np.arange(0.02, 0.2, 0.0005))
    enough = next(chances for chances in faster if chances[50] >= 0.8)
    closings = (now + 2 * 28 - np.sum(1 - enough)) / 28
    assert needed_effort(futures, criteria, 28, 0.8).in_all == pytest.approx(closings, rel=0.02)


def test_the_rate_allows_for_reports_that_will_be_rejected():
    tickets = queue_tickets(6, 0.03, 400)
    is_duplicate = tickets.closed.notna() & (tickets.index % 2 == 0)
    outlook = release.forecast(
        release.load(tickets.assign(resolution=np.where(is_duplicate, "Duplicate", "")))
    )
    assert outlook.chance(0, rate=2.4).value < 0.05 < 0.95 < outlook.chance(0, rate=3.9).value


@pytest.mark.parametrize("hazard", [0.01, 0.1])
def test_a_new_release_borrows_the_pace_of_its_project(hazard):
    fresh = pd.DataFrame({"created": [day(299)] * 3, "version": "2.0", "severity": "Major"})
    tickets = pd.concat([queue_tickets(10, hazard, 300).assign(version="1.0"), fresh])
    closing = Backlog(log_of(release.load(tickets)), Scope("2.0")).futures.closing
    assert closing.chances[:, 3:5] == pytest.approx(hazard, rel=0.25)


@settings(max_examples=10)
@given(
    lives=st.lists(
        st.tuples(st.integers(0, 90), st.integers(0, 200), st.sampled_from(["High", "Low", ""])),
        min_size=1,
        max_size=25,
        unique_by=lambda life: life[0],
    ),
    ahead=st.integers(0, 730),
)
def test_any_tickets_give_an_exact_ledger_and_futures_that_add_up(lives, ahead):
    rows = [(day(born), day(born + lasts), severity) for born, lasts, severity in lives]
    tickets = pd.DataFrame(rows, columns=["created", "closed", "severity"])
    log = log_of(release.load(tickets, until=day(100)))
    ledger = Ledger.of(log, log.of_release(None), log.today + 1)
    days = np.arange(log.today + 1)[:, None]
    ages, waits = days - log.created, (log.created <= days) & (days <= log.closed)
    for band, (start, end) in enumerate(zip(AGES, AGE_ENDS, strict=True)):
        within = waits & (start <= ages) & (ages < end)
        assert (ledger.waiting[:, band].sum(0) == within.sum(1)).all()
        assert (ledger.closed[:, band].sum(0) == (within & (days == log.closed)).sum(1)).all()
    futures = Backlog(log, Scope()).futures
    assert min(part(ahead).min() for part in (futures.open, futures.found, futures.closed)) >= 0
    assert (futures.open(0).sum(axis=0) == log.open_on(log.today).sum()).all()
