"""The Swiss, Danish, dental and liability figures were computed with mpmath and checked with R."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats

from fitrel import FitError, InputError, claims
from fitrel.claims.data import claim_list
from fitrel.claims.options import MODELS
from fitrel.claims.results import tail_fit
from fitrel.inference.gamma import Gamma


def values(fit):
    return [float(estimate) for estimate in fit.params.values()]


def test_swiss_pareto(swiss):
    fit = claims.fit(swiss, model="pareto", threshold=100_000)
    alpha, mean = fit.params["alpha"], fit.mean()
    assert (alpha.value, alpha.low, alpha.high) == approx((1.260899, 0.867945, 1.726073), abs=1e-6)
    assert alpha.method == "exact"
    assert (mean.value, mean.high, mean.unit) == (approx(483_290, abs=0.5), math.inf, "CHF")
    assert fit.quantile(0.99).value == approx(3_856_292, abs=0.5)
    assert fit.quantile(0.99).high == approx(1e5 * 100 ** (1 / 0.867945), rel=1e-5)
    assert fit.exceedance(1e6).value == approx(0.0548405, abs=1e-7)
    assert fit.layer(500_000, 1_000_000).value == approx(62_766.7, abs=0.05)


@pytest.mark.parametrize(
    ("model", "loglik"),
    [
        ("pareto", -431.44812),
        ("exponential", -433.51403),
        ("gamma", -432.03263),
        ("lognormal", -430.15669),
        ("gpd", -431.01956),
    ],
)
def test_swiss_log_likelihoods(swiss, model, loglik):
    assert claims.fit(swiss, model).loglik == approx(loglik, abs=1e-5)


def test_swiss_gamma_and_gpd(swiss):
    assert claims.fit(swiss, "gamma").params["shape"].value == approx(0.708718, abs=1e-6)
    assert values(claims.fit(swiss, "gpd")) == approx([0.51465, 103_419], rel=1e-5)


def test_danish_gpd(danish):
    fit = claims.fit(danish, "gpd", threshold=10)
    xi = fit.params["xi"]
    assert values(fit) == approx([0.496986, 6.975468], abs=1e-6)
    assert (xi.low, xi.high) == approx((0.27453, 0.81889), abs=1e-5)
    assert (fit.quantile(0.99).value, fit.quantile(0.999).value) == approx(
        (27.290, 94.339), abs=5e-4
    )


@pytest.mark.parametrize("factor", [1e3, 1e6])
def test_danish_xi_in_other_units(danish, factor):
    fit = claims.fit(
        claims.Claims(claim_list(danish).rows.low * factor), "gpd", threshold=10 * factor
    )
    assert fit.params["xi"].value == approx(0.496986, abs=1e-6)


@pytest.mark.parametrize("name", ["gdental", "lossalae"])
@pytest.mark.parametrize("model", ["exponential", "gamma", "lognormal", "weibull"])
def test_grouped_and_limited_claims(reference_data, outside, name, model):
    with (reference_data / "reference" / "fits.csv").open(encoding="utf-8") as file:
        known = {row[2]: float(row[3]) for row in csv.reader(file) if row[:2] == [name, model]}
    fit = claims.fit(claims.load(outside / f"{name}.csv"), model)
    assert fit.loglik == approx(known["loglik"], abs=1e-6)
    assert values(fit) == approx([known[parameter] for parameter in fit.params], rel=1e-5)


def test_parameters_have_no_hidden_bounds():
    assert values(claims.fit([1.05, 1.1, 1.2, 1.3, 1.6], threshold=1)) == approx([4.722373])
    gamma = claims.fit([1200, 3400, 5600, 9100, 22000], "gamma")
    assert values(gamma) == approx([1.316008, 1.59323e-4], rel=5e-6)


def test_an_unbounded_gpd_likelihood_is_explained():
    with pytest.raises(FitError, match=r"xi = -1.*unbounded.*model=.exponential"):
        claims.fit([11, 12, 13, 14, 15], "gpd", threshold=10)


def test_profile_intervals_hold_where_wald_intervals_miss_low():
    rng = np.random.default_rng(1)
    held, wald_low, wald_high = [], [], []
    for excesses in stats.genpareto.rvs(0.5, size=(120, 33), random_state=rng):
        fit = claims.fit(excesses, "gpd")
        xi = tail_fit(fit).best.parameter("xi")
        margin = 1.96 * math.sqrt(tail_fit(fit).best.region.covariance[1, 1])
        held.append(xi.low <= 0.5 <= xi.high)
        wald_low.append(xi.value + margin < 0.5)
        wald_high.append(xi.value - margin > 0.5)
    # Within three standard errors of 95%. The benchmark measures coverage closely.
    assert np.mean(held) > 0.89
    assert sum(wald_low) > 5 * sum(wald_high) and sum(wald_low) > held.count(False)


def test_a_small_lognormal_sample_gets_students_interval(swiss):
    logs = np.log(claim_list(swiss).rows.low[::3])
    mu = claims.fit(np.exp(logs), "lognormal").params["mu"]
    exact = stats.t.interval(0.95, logs.size - 1, logs.mean(), stats.sem(logs))
    # The uncorrected profile interval is 8% too short here.
    assert mu.high - mu.low == approx(exact[1] - exact[0], rel=0.02)


def test_the_smallest_claim_as_threshold_costs_two_degrees_of_freedom(swiss):
    amounts = claim_list(swiss).rows.low
    fit = claims.fit(amounts)
    logs = np.log(amounts / amounts.min()).sum()
    alpha = fit.params["alpha"]
    assert (fit.threshold, alpha.value) == (103_765, approx(33 / logs))
    assert [alpha.low, alpha.high] == approx(stats.chi2.ppf([0.025, 0.975], 64) / (2 * logs))
    assert fit.aic == approx(4 - 2 * fit.loglik)
    assert fit.report().estimates["alpha_unbiased"].value == approx(31 / logs)


def test_deductibles_and_limits_give_the_exponentials_closed_form():
    known = claims.Claims(
        [700, 1500, 5000, 900, 3300],
        deductibles=[500, 500, 0, 0, 300],
        limits=[None, 9e3, 5e3, None, 3e3],
    )
    # Three claims of known size; the last reached its limit of 3000 above the deductible.
    assert values(claims.fit(known, "exponential")) == approx(
        [3 / (200 + 1000 + 5000 + 900 + 3000)]
    )


def test_a_truncated_lognormal_matches_a_direct_search():
    losses = stats.lognorm.rvs(1.0, scale=1000, size=200, random_state=np.random.default_rng(0))
    losses = losses[losses > 600]

    def deviance(p):
        model = stats.lognorm(p[1], scale=math.exp(p[0]))
        return -np.sum(model.logpdf(losses) - model.logsf(600))

    found = optimize.minimize(deviance, [7, 1], method="Nelder-Mead", options={"xatol": 1e-7})
    fit = claims.fit(claims.Claims(losses, deductibles=600), "lognormal")
    assert values(fit) == approx(found.x, rel=1e-5)


def test_claims_below_the_threshold_count_as_they_are():
    small, large = np.arange(1.0, 11), np.array([12, 15, 20, 30, 60])
    fit = claims.fit(np.append(small, large), "exponential", threshold=10)
    assert values(fit) == approx([1 / 17.4])
    assert fit.mean().value == approx((55 + 137) / 15)
    assert fit.quantile(0.5).value == 8
    assert fit.exceedance(4.5).value == approx(11 / 15)
    assert fit.quantile(0.99).value == approx(10 + 17.4 * math.log(100 / 3))
    assert fit.layer(8, 4).value == approx((1 + 2 + 5 * (2 + 17.4 * -math.expm1(-2 / 17.4))) / 15)


def test_a_claim_cut_off_below_the_threshold_is_shared_among_the_larger_ones():
    known = claims.Claims([1, 2, 3, 11, 13, 20], limits=[None, 2, None, None, None, None])
    # Kaplan and Meier: 5/6 pass the first claim, and 3/4 of those the third.
    assert claims.fit(known, threshold=10).exceedance(10).value == approx(5 / 6 * 3 / 4)


@pytest.mark.parametrize("model", MODELS)
def test_a_layer_is_the_area_under_the_survival_curve(swiss, model):
    fit = claims.fit(swiss, model, threshold=120_000)
    for retention, limit in [(2e5, 1e6), (8e6, 1e6)]:
        area, _ = integrate.quad(
            tail_fit(fit).severity.exceedance, retention, retention + limit, epsabs=0
        )
        assert fit.layer(retention, limit).value == approx(area, rel=1e-6, abs=0)


def test_an_infinite_mean_leaves_layers_finite():
    fit = claims.fit(stats.pareto.ppf(np.linspace(0.01, 0.99, 60), 0.5), threshold=1)
    assert (fit.mean().value, fit.layer(10, math.inf).value) == (math.inf, math.inf)
    assert fit.layer(10, 100).high < 100


@pytest.mark.parametrize(
    ("amounts", "threshold", "message"),
    [
        (range(1, 101), 98, r"Too few claims above 98: 2 of 100.*Lower threshold= to about 70"),
        ([1, 2, 3], 1e9, "Too few claims"),
        ([5, 6], None, "Add more claims"),
        ([1, 2, 7, 7, 7], 5, r"All 3 claims above 5 are equal.*Lower threshold="),
        ([7, 7, 7, 7], None, "All 4 claims are equal"),
    ],
)
def test_too_little_to_fit_says_what_to_change(amounts, threshold, message):
    with pytest.raises(FitError, match=message):
        claims.fit(list(amounts), threshold=threshold)


def test_a_threshold_inside_a_band_is_refused():
    bands = claims.Claims.from_groups([0, 10, 20, 50], [10, 20, 50, None], [9, 8, 5, 2])
    with pytest.raises(InputError, match="band from 10 to 20"):
        claims.fit(bands, threshold=15)


@settings(max_examples=14)
@given(st.sampled_from(list(MODELS)), st.integers(0, 1000), st.sampled_from([1e-6, 37.0, 1e9]))
def test_neither_unit_nor_order_matters(model, seed, factor):
    rng = np.random.default_rng(seed)
    amounts = stats.genpareto.ppf((np.arange(80) + rng.random(80)) / 80, 0.6)
    plain = claims.fit(amounts, model, threshold=0.3).quantile(0.99)
    other = claims.fit(rng.permutation(amounts) * factor, model, threshold=0.3 * factor)
    scaled = other.quantile(0.99)
    assert 0 < plain.low < plain.value < plain.high
    assert np.array([scaled.low, scaled.value, scaled.high]) / factor == approx(
        [plain.low, plain.value, plain.high], rel=1e-4
    )


def test_a_fit_shows_itself(swiss):
    fit = claims.fit(swiss)
    assert "33 claims above 100,000 CHF: alpha = 1.26" in repr(fit)
    assert fit.to_frame().loc["mean", "high"] == math.inf
    ax = fit.plot()
    (curve,) = (line for line in ax.lines if line.get_linestyle() == "-")
    amounts, shares = curve.get_data()
    assert ax.get_xscale() == "log" and shares == approx((amounts / 1e5) ** -1.260899, rel=1e-5)


def test_a_gamma_with_a_tiny_shape_survives_as_scipy_says():
    shape, y = np.meshgrid(np.geomspace(1e-7, 0.3, 20), np.geomspace(1e-12, 2, 20))
    assert np.exp(Gamma(shape, 1.0).logsf(y)) == approx(stats.gamma.sf(y, shape), rel=1e-12)
