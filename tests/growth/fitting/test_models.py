"""One contract for all eleven models, against textbook formulas that share no code with them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from fitrel import FitError, InputError, growth
from fitrel.growth import History
from fitrel.growth.fitting.fit import fit_model
from fitrel.growth.options import MODEL_NAMES
from fitrel.inference.mean_curves import MODELS

MEANS = {
    "maturity": lambda t, k, n0, initial_rate: initial_rate * n0 / k * (1 - (1 + t / n0) ** -k),
    "constant": lambda t, rate: rate * t,
    "goel-okumoto": lambda t, total, rate: total * stats.expon.cdf(rate * t),
    "musa-okumoto": lambda t, n0, initial_rate: initial_rate * n0 * np.log1p(t / n0),
    "crow-amsaa": lambda t, shape, scale: (t / scale) ** shape,
    "delayed-s": lambda t, total, rate: total * (1 - (1 + rate * t) * np.exp(-rate * t)),
    "inflection-s": lambda t, total, rate, inflection: (
        total * (1 - np.exp(-rate * t)) / (1 + inflection * np.exp(-rate * t))
    ),
    "weibull": lambda t, total, shape, scale: total * (1 - np.exp(-((t / scale) ** shape))),
    "gamma": lambda t, total, shape, rate: total * stats.gamma.cdf(rate * t, shape),
    "lognormal": lambda t, total, mu, sigma: total * stats.norm.cdf(np.log(t), mu, sigma),
    "loglogistic": lambda t, total, shape, scale: total / (1 + (t / scale) ** -shape),
}
FALLING = [61, 40, 26, 22, 13, 11, 10, 5, 6, 4, 3, 3]
HUMPED = [8, 19, 31, 33, 24, 21, 12, 9, 4, 4, 2, 1]
ENDS = 10.0 * np.arange(1, 13)

every_model = pytest.mark.parametrize("model", MEANS)


def counts_for(model):
    """Counts on which the model's best fit lies inside its range."""
    return HUMPED if model == "inflection-s" else FALLING


def values(fit):
    return fit_model(fit.history, fit.model).values


def textbook_loglik(model, counts, parameters):
    means = np.diff(MEANS[model](ENDS, **parameters), prepend=0)
    return stats.poisson.logpmf(counts, means).sum()


def textbook_profile(model, counts, start, held):
    """The highest textbook log-likelihood with one parameter held, by Nelder-Mead."""
    free = [name for name in start if name not in held]

    def loss(steps):
        moved = {name: start[name] * math.exp(step) for name, step in zip(free, steps, strict=True)}
        return -textbook_loglik(model, counts, moved | held)

    if not free:
        return -loss([])
    simplex = np.vstack([np.zeros(len(free)), 0.2 * np.eye(len(free))])
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-5}
    return -optimize.minimize(loss, simplex[0], method="Nelder-Mead", options=options).fun


def test_every_model_has_a_textbook_formula_here():
    assert list(MODELS) == list(MEANS)


@every_model
def test_the_fit_of_counts_is_the_textbook_maximum(model):
    counts = counts_for(model)
    fit = growth.fit(History.from_counts(counts, ENDS), model)
    assert fit.loglik == pytest.approx(textbook_loglik(model, counts, values(fit)), abs=1e-7)
    assert textbook_profile(model, counts, values(fit), {}) <= fit.loglik + 1e-7
    assert fit.aic == pytest.approx(2 * len(fit.params) - 2 * fit.loglik)
    assert fit.expected(ENDS) == pytest.approx(MEANS[model](ENDS, **values(fit)))


@every_model
def test_the_likelihood_of_times_is_the_textbook_density(model):
    starts = np.repeat(ENDS - 10, counts_for(model))
    times = starts + 10 * np.random.default_rng(1).random(starts.size)
    fit = growth.fit(History.from_times(times, end=120), model)

    def mean(t):
        return MEANS[model](t, **values(fit))

    rates = (mean(times * (1 + 1e-5)) - mean(times * (1 - 1e-5))) / (2e-5 * times)
    assert fit.loglik == pytest.approx(np.log(rates).sum() - mean(120.0), abs=1e-5)


@every_model
def test_bounds_lie_where_the_textbook_profile_has_dropped(model):
    counts = counts_for(model)
    fit = growth.fit(History.from_counts(counts, ENDS), model, dispersion=1, level=0.8)
    for name, estimate in fit.params.items():
        assert estimate.low < estimate.value < estimate.high
        for bound in (estimate.low, estimate.high):
            drop = fit.loglik - textbook_profile(model, counts, values(fit), {name: bound})
            assert 2 * drop == pytest.approx(stats.chi2.ppf(0.8, 1), abs=2e-3), name


@every_model
def test_the_unit_of_time_changes_no_fit(model):
    hours, seconds = (
        growth.fit(History.from_counts(HUMPED, ENDS * scale), model) for scale in (1, 3600)
    )
    assert seconds.loglik == pytest.approx(hours.loglik, abs=1e-8)
    assert seconds.dispersion == pytest.approx(hours.dispersion)
    assert seconds.expected(ENDS * 3600) == pytest.approx(hours.expected(ENDS))


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ("goel-okumoto", "constant"),
        ("musa-okumoto", "constant"),
        *[(model, "crow-amsaa") for model in ("weibull", "gamma", "lognormal", "loglogistic")],
    ],
)
def test_a_model_at_its_limit_has_the_limits_likelihood(model, limit):
    history = History.from_counts([1, 3, 4, 8, 12, 21, 33])
    fit = growth.fit(history, model)
    assert fit.loglik == pytest.approx(growth.fit(history, limit).loglik, abs=1e-6)
    unbounded = fit.params["n0" if model == "musa-okumoto" else "total"]
    assert unbounded.value == unbounded.high == math.inf


@every_model
@pytest.mark.parametrize(
    "history",
    [
        History.from_times([0, 0, 1, 1, 6], end=9),
        History.from_counts([9, 0, 0, 0]),
        History.from_counts([0, 0, 0, 7]),
    ],
    ids=["at zero", "all first", "all last"],
)
def test_extreme_histories_give_ordered_bounds(model, history):
    fit = growth.fit(history, model)
    assert math.isfinite(fit.loglik)
    for estimate in fit.params.values():
        assert estimate.low <= estimate.value <= estimate.high


@settings(max_examples=12)
@given(st.lists(st.integers(0, 40), min_size=3, max_size=12).filter(lambda counts: sum(counts) > 2))
def test_no_model_fits_worse_than_one_that_it_contains(counts):
    loglik = growth.compare(History.from_counts(counts)).set_index("model")["loglik"]
    contains = {
        "maturity": ["goel-okumoto", "musa-okumoto", "crow-amsaa", "constant"],
        "gamma": ["goel-okumoto", "delayed-s", "crow-amsaa"],
        "weibull": ["goel-okumoto", "crow-amsaa"],
        "inflection-s": ["goel-okumoto"],
        "lognormal": ["crow-amsaa"],
        "loglogistic": ["crow-amsaa"],
    }
    for model, inner in contains.items():
        assert loglik[model] >= loglik[inner].max() - 1e-4, model
    assert loglik.max() <= stats.poisson.logpmf(counts, counts).sum() + 1e-6


def test_no_likelihood_is_below_pysrat():
    """pysrat 0.2.7 on musa-sys1, to three decimals."""
    peer = {
        "goel-okumoto": -975.364,
        "gamma": -967.110,
        "weibull": -967.121,
        "loglogistic": -967.278,
        "lognormal": -968.402,
        "inflection-s": -984.876,
        "maturity": -969.512,
    }
    table = growth.compare(growth.load("musa-sys1"))
    assert table["aic"].is_monotonic_increasing
    for model, loglik in peer.items():
        assert table.set_index("model")["loglik"][model] >= loglik - 1e-3


def test_goel_okumoto_on_musa_sys1_has_the_published_estimates():
    whole = growth.load("musa-sys1")
    fit = growth.fit(whole.until(whole.times[-1]), "Goel-Okumoto")
    assert fit.params["total"].value == pytest.approx(142.881, rel=1e-5)
    assert fit.params["rate"].value == pytest.approx(3.42038e-5, rel=1e-5)


def test_many_failures_give_crows_closed_form():
    times = np.random.default_rng(0).random(200_000) ** (1 / 0.6)
    shape = times.size / -np.log(times).sum()
    fit = growth.fit(History.from_times(times, end=1), "crow-amsaa", dispersion=1)
    estimate = fit.params["shape"]
    assert estimate.value == pytest.approx(shape, rel=1e-6)
    assert estimate.high - estimate.low == pytest.approx(3.92 * shape / times.size**0.5, rel=1e-3)


def test_a_model_that_cannot_be_fitted_gets_a_row_with_the_reason():
    history = History.from_times([4, 4, 4], end=10)
    table = growth.compare(history)
    assert (len(table), table["model"][0], table["loglik"].notna().sum()) == (11, "constant", 1)
    assert "one instant" in table["note"][1]
    with pytest.raises(FitError, match="one instant"):
        growth.fit(history)


def test_an_unknown_model_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'weibull'"):
        growth.fit(History.from_counts(FALLING), "weibul")


@every_model
def test_a_fit_has_a_frame_a_plot_and_a_report(model):
    fit = growth.fit(History.from_counts(FALLING), model)
    assert list(fit.to_frame().index) == list(fit.params)
    assert fit.plot().lines[1].get_ydata()[-1] == pytest.approx(sum(FALLING))
    assert fit.residuals()["observed"].tolist() == FALLING
    assert model in repr(fit.report())


def test_the_option_offers_every_model():
    assert tuple(MODELS) == MODEL_NAMES
