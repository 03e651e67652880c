"""The maturity model. Reference values were computed apart from fitrel, at high precision."""

import math

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.growth_simulation import Scenario, simulate
from fitrel import FitError, InputError, growth
from fitrel.growth import History

INF = math.inf


@pytest.mark.parametrize(
    ("name", "k", "low", "high", "n0", "loglik", "rate"),
    [
        ("musa-sys40", 0.207345, -0.076878, 0.609817, 423_592, -1250.258, 7.80340e-7),
        ("musa-sys1", -0.183527, -0.454588, 0.700219, 1592.02, -968.7188, 5.11533e-4),
        ("musa-sys3", 0.116667, -0.309451, 1.276736, 1302.47, -297.3579, 9.15871e-5),
        ("musa-sys5", -0.755378, -0.836096, -0.636557, 299_810, -9240.526, 3.04193e-5),
        ("musa-sys17", INF, 0.69466, INF, INF, -362.2124, 1.53049e-5),
        ("musa-sys1g", -1.604066, -2.988721, -1.290543, 3.4612, -182.0316, 2.20343),
        ("musa-ss1a", INF, -INF, INF, INF, -1445.593, 5.158823e-6),
    ],
)
def test_reference_fits(name, k, low, high, n0, loglik, rate):
    fit = growth.fit(growth.load(name), dispersion=1)
    found = fit.params["k"]
    assert (found.value, found.low, found.high) == pytest.approx((k, low, high), abs=3e-6)
    assert fit.params["n0"].value == pytest.approx(n0, rel=1e-5)
    assert fit.loglik == pytest.approx(loglik, rel=1e-6)
    assert fit.rate().value == pytest.approx(rate, rel=1e-5)


def test_remaining_faults_are_finite_only_for_a_positive_k():
    faults = growth.fit(growth.load("musa-sys40"), dispersion=1).remaining_faults()
    assert (faults.value, faults.high) == (pytest.approx(80.48, abs=0.005), INF)
    rising = growth.fit(growth.load("musa-sys1g"), dispersion=1).remaining_faults()
    assert rising.low == INF


def test_few_faults_may_remain_though_the_best_curve_has_no_end():
    """The bound lies at the exponential limit, where scipy profiles the Poisson likelihood."""
    history = growth.load("musa-sys2g")
    fit = growth.fit(history, dispersion=4)
    faults = fit.remaining_faults()

    def deviance(rate):
        means = -faults.low * np.diff(np.exp(rate * (history.end - np.append(0, history.times))))
        return 2 * (fit.loglik - stats.poisson.logpmf(history.counts, means).sum())

    least = optimize.minimize_scalar(deviance, bounds=(1e-4, 0.2), options={"xatol": 1e-9}).fun
    assert faults.value == INF
    assert least / 4 == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-4)


def test_a_bound_is_found_off_the_limit_at_which_the_best_curve_lies():
    """scipy profiles the Poisson likelihood over n0 and k."""
    history = growth.load("titanium-alloy")
    fit = growth.fit(history, dispersion=3)
    rate, times = fit.params["initial_rate"].high, np.append(0, history.times)

    def deviance(logs):
        n0, k = np.exp(logs)
        means = -rate * n0 / k * np.diff((1 + times / n0) ** -k)
        return 2 * (fit.loglik - stats.poisson.logpmf(history.counts, means).sum())

    least = optimize.minimize(deviance, [8, 1], method="Nelder-Mead").fun
    assert fit.params["k"].value == INF
    assert least / 3 == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.01)


def test_a_narrow_peak_beats_the_exponential_limit():
    """musa-sys5g has a lower peak at k = -∞. mpmath gives the log-likelihoods of both."""
    history = growth.load("musa-sys5g")

    def loglik(curve):
        shares = [(curve(t) - curve(t - 1)) / (curve(432) - curve(0)) for t in range(1, 433)]
        return stats.poisson.logpmf(history.counts, 831 * np.array(shares, dtype=float)).sum()

    peak = loglik(lambda t: mpmath.power(t + mpmath.mpf("2.33874"), "0.969775"))
    limit = max(loglik(lambda t, b=b: mpmath.exp(b * t)) for b in np.linspace(1e-4, 2.5e-4, 7))
    assert peak > limit + 0.1
    assert growth.fit(history).loglik == pytest.approx(peak, abs=1e-6)


def test_an_exponential_rise_has_k_at_minus_infinity():
    k = growth.fit(History.from_counts([10, 20, 40, 80, 160])).params["k"]
    assert (k.value, k.low) == (-INF, -INF)
    assert k.high < -1


def test_an_interval_spans_two_peaks():
    history = growth.load("musa-ss3")
    free, near, between = (growth.fit(history, dispersion=1, k=k) for k in (None, -0.72, -0.3))
    assert free.params["k"].low < -0.72
    assert free.params["k"].high == INF
    assert near.loglik > between.loglik


def test_assuming_k_of_zero_is_musa_okumoto():
    history = growth.load("musa-sys1")
    assumed, classic = growth.fit(history, k=0), growth.fit(history, "musa-okumoto")
    assert assumed.aic == pytest.approx(classic.aic)
    assert (assumed.params["k"].value, assumed.params["k"].method) == (0, "assumed")


def test_no_prior_testing_is_crows_closed_form():
    history = growth.load("musa-sys1")
    shape = history.failures / (history.counts @ np.log(history.end / history.times))
    fit = growth.fit(history, prior_tests=0)
    assert fit.params["k"].value == pytest.approx(-shape, rel=1e-6)
    with pytest.raises(FitError, match="prior_tests="):
        growth.fit(history, prior_tests=0, k=0.5)


def test_a_range_of_k_confines_the_fit():
    k = growth.fit(growth.load("musa-sys40"), k=(0.3, 0.5)).params["k"]
    assert (k.value, k.low, k.high) == (0.3, 0.3, 0.5)


def test_dispersion_is_pearsons_statistic():
    counts = [30, 2, 25, 4, 40, 11]
    fit = growth.fit(History.from_counts(counts), "constant")
    assert fit.dispersion == pytest.approx(stats.chisquare(counts).statistic / 5)
    assert growth.fit(History.from_counts([9, 10, 9, 10]), "constant").dispersion == 1


def test_intervals_hold_under_clustering_only_if_they_allow_for_it():
    rng = np.random.default_rng(3)
    held = {None: 0, 1: 0}
    for _ in range(40):
        history = simulate(Scenario(k=0.5, failures=150, cluster=3), rng).history
        for dispersion in held:
            k = growth.fit(history, dispersion=dispersion).params["k"]
            held[dispersion] += k.low <= 0.5 <= k.high
    assert held[None] >= 36
    assert held[1] <= 32


@pytest.mark.parametrize(
    "options",
    [
        {"dispersion": 0.5},
        {"k": (1, 0)},
        {"k": math.nan},
        {"prior_tests": -1},
        {"level": 95},
        {"model": "weibull", "k": 0.3},
    ],
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        growth.fit(History.from_counts([5, 3, 1]), **options)
