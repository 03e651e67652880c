import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.growth_simulation import Scenario, simulate
from fitrel import InputError, growth
from fitrel.growth import History
from fitrel.growth.forecasting.forecast import count_quantiles, predict


def bounds(estimate):
    return [estimate.low, estimate.value, estimate.high]


@pytest.fixture(scope="module")
def outlook():
    return growth.forecast(growth.load("musa-sys1"))


def test_hours_and_seconds_agree(outlook):
    seconds = outlook.history
    times = np.repeat(seconds.times, seconds.counts.astype(int))[::-1] / 3600
    hours = growth.forecast(History.from_times(times, end=seconds.end / 3600, unit="hour"))
    assert hours.failures("5h") == outlook.failures("5h")
    assert hours.remaining_faults() == outlook.remaining_faults()
    assert np.divide(bounds(hours.rate()), 3600) == pytest.approx(bounds(outlook.rate()))
    in_hours, in_seconds = hours.time_to(mtbf="2h"), outlook.time_to(mtbf="2h")
    assert np.multiply(bounds(in_hours), 3600) == pytest.approx(bounds(in_seconds))


def test_the_figures_agree_with_each_other(outlook):
    now, target = outlook.rate(), 1.5e-4
    assert outlook.target_probability(rate=now.high).value == pytest.approx(0.975, abs=0.001)
    time = outlook.time_to(rate=target, level=0.5)
    assert time == outlook.time_to(mtbf=1 / target, level=0.5)
    assert outlook.rate(time.value).value == pytest.approx(target, rel=1e-3)
    chances = [outlook.target_probability(rate=target, ahead=it).value for it in bounds(time)]
    assert chances == pytest.approx([0.25, 0.5, 0.75], abs=0.002)
    remaining = outlook.remaining_faults()
    assert outlook.target_probability(faults=remaining.high).value == pytest.approx(
        0.975, abs=0.002
    )
    assert outlook.time_to(faults=remaining.high).high == 0
    assert outlook.failures(outlook.history.end).high <= remaining.high


def test_the_frame_holds_the_same_figures(outlook):
    last = outlook.to_frame(level=0.8).iloc[-1]
    assert list(last[["failures_low", "failures", "failures_high"]]) == bounds(
        outlook.failures(level=0.8)
    )
    assert last["rate"] == outlook.rate(outlook.default_horizon).value


def test_a_given_k_reaches_the_closed_forms():
    truth = simulate(Scenario(k=0.5, failures=20_000), np.random.default_rng(1))
    found = growth.forecast(truth.history, k=0.5, prior_tests=0.05)
    assert found.rate().value == pytest.approx(truth.rate, rel=0.03)
    assert found.failures().value == pytest.approx(truth.next_quarter, rel=0.03)
    assert found.remaining_faults().value == pytest.approx(truth.remaining, rel=0.03)
    # The rate falls as (t + n0)^-1.5, and remaining faults as (t + n0)^-0.5.
    assert found.time_to(rate=truth.rate / 1000).value == pytest.approx(1.05 * 99, rel=0.03)
    assert found.time_to(faults=truth.remaining / 10).value == pytest.approx(1.05 * 99, rel=0.06)
    assert predict(truth.history, k=(0.5, 0.5), prior_tests=0.05).futures.overridden == 0


@pytest.mark.parametrize(
    "scenario", [Scenario(failures=1e6), Scenario(k=200, n0=50, failures=5000)], ids=str
)
def test_long_histories_hold_the_truth(scenario):
    truth = simulate(scenario, np.random.default_rng(2))
    found = growth.forecast(truth.history)
    assert found.rate().value == pytest.approx(truth.rate, rel=0.15)
    assert found.remaining_faults().low < truth.remaining < found.remaining_faults().high
    past = predict(truth.history).rate_fan([-0.9, -0.5], [0.5])[0]
    assert past == pytest.approx([scenario.rate(0.1), scenario.rate(0.5)], rel=0.15)


def test_the_past_rate_follows_a_swing():
    counts = [100] * 9 + [400] * 6 + [100] * 9
    past = predict(History.from_counts(counts)).rate_fan([-20, -12, -4], [0.5])[0]
    assert past == pytest.approx([100, 400, 100], rel=0.15)


def test_long_prior_testing_leaves_many_faults(outlook):
    n0 = 1e7 * outlook.history.end
    found = growth.forecast(outlook.history, k=0.5, prior_tests=n0)
    assert 0.2 < found.remaining_faults().value / (found.rate().value * n0 / 0.5) < 5


def test_no_release_date_without_growth():
    history = growth.load("musa-ss1a")
    steady = growth.forecast(history)
    for figure in steady.remaining_faults(), steady.time_to(rate=1e-7):
        assert bounds(figure) == [None] * 3
        assert "falling" in figure.method
    assert steady.target_probability(faults=5).value is None
    assert steady.target_probability(rate=1e-7).value < 0.01
    assert growth.forecast(history, k=(0.3, 0.5)).time_to(rate=1e-7).value > 0
    assert "-1" in growth.forecast(history, k=-1).time_to(rate=1e-7).method


def test_a_target_out_of_reach_is_infinitely_far(outlook):
    assert outlook.time_to(rate=1e-30).value == math.inf


def test_fix_probability_scales_faults_but_not_failures(outlook):
    half = growth.forecast(outlook.history, fix_probability=0.5)
    assert half.failures() == outlook.failures()
    assert half.remaining_faults().value == pytest.approx(
        outlook.remaining_faults().value / 2, abs=1
    )
    assert half.faults().high == pytest.approx(outlook.failures().high / 2, abs=0.5)


def test_quiet_time_is_evidence(outlook):
    later = growth.forecast(outlook.history.until(2 * outlook.history.end))
    assert later.rate().high < outlook.rate().value


def test_the_seed_fixes_the_figures(outlook):
    assert growth.forecast(outlook.history).rate() == outlook.rate()
    assert pickle.loads(pickle.dumps(outlook)).rate() == outlook.rate()
    other = growth.forecast(outlook.history, rng=7).rate()
    assert other != outlook.rate()
    assert bounds(other) == pytest.approx(bounds(outlook.rate()), rel=0.1)


def test_a_small_median_is_parzens_mid_quantile():
    # The middles of the probabilities of 1 and 2 are 0.4 and 0.8.
    counts = np.repeat([0.0, 1, 2], [20, 40, 40])[:, None]
    assert count_quantiles(counts, [0.1, 0.5, 0.9])[:, 0] == pytest.approx([0, 1.25, 2], abs=0.051)


histories = st.one_of(
    st.lists(st.sampled_from([0, 0, 1, 2, 5, 500, 10**6]), min_size=1, max_size=40).map(
        lambda counts: History.from_counts([3, *counts])
    ),
    st.builds(
        History.from_times,
        st.lists(st.integers(0, 20), min_size=3, max_size=40),
        st.sampled_from([20, 10**5]),
    ),
)


@given(histories, st.sampled_from([None, 0.05, (-2, 3), 100]))
def test_any_history_gives_ordered_figures(history, k):
    found = growth.forecast(history, k=k)
    figures = [found.rate(), found.rate(history.end), found.failures(), found.remaining_faults()]
    for figure in figures:
        assert figure.value is None or 0 <= figure.low <= figure.value <= figure.high < math.inf
    counts = [found.failures(history.end * spans) for spans in np.geomspace(1e-3, 1e3, 12)]
    assert (np.diff([(count.low, count.high) for count in counts], axis=0) >= 0).all()


@pytest.mark.parametrize(
    ("keywords", "option"),
    [
        ({"k": (0.5, 0.3)}, "--k"),
        ({"k": math.nan}, "--k"),
        ({"k": 1e4}, "--k"),
        ({"fix_probability": 0}, "--fix-probability"),
        ({"fix_probability": 2}, "--fix-probability"),
        ({"prior_tests": -1}, "--prior-tests"),
        ({"dispersion": 0}, "--dispersion"),
    ],
)
def test_bad_assumptions_name_their_option(outlook, keywords, option):
    with pytest.raises(InputError) as caught:
        growth.forecast(outlook.history, **keywords)
    assert caught.value.option == option


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda it: it.failures(-1), "above zero"),
        (lambda it: it.failures(1e30), "a million times"),
        (lambda it: it.rate(level=95), "below 1"),
        (lambda it: it.time_to(), "exactly one"),
        (lambda it: it.time_to(rate=1, faults=1), "exactly one"),
        (lambda it: it.time_to(faults=-1), "negative"),
    ],
)
def test_bad_questions_are_refused(outlook, ask, words):
    with pytest.raises(InputError, match=words):
        ask(outlook)


def test_it_can_be_shown(outlook):
    assert "falling" in repr(outlook)
    ends = [line.get_ydata()[-1] for line in outlook.plot().lines]
    seen = outlook.history.failures
    assert ends == [seen, seen + outlook.failures().value]
    assert outlook.report().estimates["next_failures"] == outlook.failures()


def test_prior_tests_take_a_unit_as_on_the_command_line():
    history = growth.History.from_counts([12, 9, 7, 4, 5, 2, 1], unit="week")
    typed, plain = (growth.forecast(history, prior_tests=n0) for n0 in ("14d", 2))
    assert typed.rate() == plain.rate()
    assert growth.fit(history, prior_tests="14d").params["n0"].value == 2
