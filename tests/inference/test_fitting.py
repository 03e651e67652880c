"""The engine against closed forms, and against slow searches built on scipy.stats."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from fitrel.errors import FitError
from fitrel.inference.distributions import (
    FAMILIES,
    GPD,
    Exponential,
    Gamma,
    Lognormal,
    Lomax,
    Pareto,
    Weibull,
)
from fitrel.inference.fitting import LimitError, maximise
from fitrel.inference.resampling import refit, refit_grouped
from fitrel.inference.sample import Sample

DROP = stats.chi2.ppf(0.95, 1) / 2
HEAVY = stats.lomax.ppf((np.arange(25) + 0.5) / 25, 1.6, scale=3)
OBSERVED = np.arange(25) % 4 != 1


@pytest.mark.parametrize(
    ("family", "with_quantile", "shapes"),
    [
        (Gamma, lambda k, q: stats.gamma(k, scale=q / stats.gamma.ppf(0.9, k)), (0.05, 5)),
        (GPD, lambda xi, q: stats.genpareto(xi, scale=q / stats.genpareto.ppf(0.9, xi)), (0, 4)),
    ],
)
def test_a_profile_bound_is_where_the_slow_profile_has_fallen(family, with_quantile, shapes):
    fit = maximise(family, Sample.of(HEAVY, OBSERVED))
    found = fit.estimate(lambda model: model.quantile(0.9))
    for bound in (found.low, found.high):

        def cost(shape, bound=bound):
            model = with_quantile(shape, bound)
            return -model.logpdf(HEAVY[OBSERVED]).sum() - model.logsf(HEAVY[~OBSERVED]).sum()

        assert fit.loglik + optimize.minimize_scalar(cost, bounds=shapes).fun == pytest.approx(
            DROP, abs=1e-4
        )


def test_r_star_nearly_gives_the_exact_intervals_of_a_normal_sample():
    logs = np.array([0.3, 1.1, -0.4, 0.9, 2.0, 0.2, 1.4, -1.0])
    fit = maximise(Lognormal, Sample.of(np.exp(logs)))
    mu, sigma = (fit.parameter(name, corrected=True) for name in ("mu", "sigma"))
    student = stats.t.interval(0.95, 7, logs.mean(), stats.sem(logs))
    chi_square = np.sqrt(8 * logs.var() / stats.chi2.ppf([0.975, 0.025], 7))
    assert (mu.method, mu.low, mu.high) == ("r*", *(pytest.approx(x, abs=0.02) for x in student))
    assert (sigma.low, sigma.high) == pytest.approx(chi_square, rel=0.02)
    assert fit.parameter("sigma").high < 0.85 * chi_square[1]


def test_the_pareto_has_its_closed_form_and_no_hidden_bound():
    amounts = np.array([1.05, 1.1, 1.2, 1.3, 1.6])
    alpha = maximise(Pareto, Sample.of(amounts, origin=1)).parameter("alpha", corrected=True)
    assert alpha.value == pytest.approx(5 / np.log(amounts).sum())
    assert (alpha.low, alpha.high) == pytest.approx(
        alpha.value * stats.chi2.ppf([0.025, 0.975], 10) / 10, rel=3e-3
    )


def test_a_mean_is_unbounded_where_the_tail_index_reaches_one():
    fit = maximise(GPD, Sample.of(HEAVY))
    assert fit.parameter("xi").high > 1
    mean = fit.estimate(lambda model: model.mean())
    assert 0 < mean.low < mean.value < mean.high == math.inf


def test_a_parameter_is_unbounded_where_the_limit_fits_nearly_as_well():
    sample = Sample.of(stats.lomax.ppf((np.arange(25) + 0.5) / 25, 5))
    fit = maximise(Lomax, sample)
    assert fit.loglik - maximise(Exponential, sample).loglik < DROP
    assert fit.parameter("alpha").high == fit.parameter("scale").high == math.inf
    assert fit.estimate(lambda model: model.quantile(0.5)).high < 1


def test_a_limit_is_named_and_keeps_its_likelihood():
    sample = Sample.of([1, 2, 3, 4, 5])
    with pytest.raises(LimitError, match="exponential") as caught:
        maximise(Lomax, sample)
    assert caught.value.loglik == pytest.approx(-5 * math.log(3) - 5)
    with pytest.raises(LimitError, match="xi = -1"):
        maximise(GPD, sample)


@pytest.mark.parametrize(
    ("sample", "why"),
    [
        (Sample.of([4, 4, 4]), "single value 4"),
        (Sample.of([4, 5], [0, 0]), "censored"),
        (Sample.of([0, 1, 2]), "exactly zero"),
        (Sample.between([0, 10], [10, np.inf], [3, 20]), "single value 10"),
        (Sample.between([0, 5], [1, np.inf]), "spreads out"),
    ],
)
def test_data_without_an_estimate_say_why(sample, why):
    with pytest.raises(FitError, match=why):
        maximise(Weibull, sample)


@given(name=st.sampled_from(sorted(FAMILIES)), power=st.integers(-30, 30))
def test_the_unit_changes_nothing(name, power):
    def median(factor):
        sample = Sample.of(
            (1 + HEAVY) * factor, OBSERVED, entry=(1 + HEAVY / 50) * factor, origin=factor
        )
        found = maximise(FAMILIES[name], sample).estimate(
            lambda x: x.quantile(0.5), corrected=True, vectorised=True
        )
        return np.array([found.low, found.value, found.high]) / factor

    assert median(10.0**power) == pytest.approx(median(1.0), rel=1e-4)


@pytest.mark.parametrize("family", [Weibull, Gamma, GPD])
def test_condensing_a_large_sample_does_not_move_the_peak(family):
    rng = np.random.default_rng(0)
    lives, ends = rng.weibull(1.2, 30_000), rng.uniform(0, 3, 30_000)
    sample = Sample.of(np.minimum(lives, ends), lives < ends)
    fit = maximise(family, sample)
    assert len(fit.region.likelihood.sample.exact) < 1000
    whole = type(fit.region.likelihood)(family, sample, fit.region.likelihood.anchor)
    maximum = whole.search_from(fit.region.best[None])
    assert maximum.points[0] == pytest.approx(fit.region.best, abs=1e-6)
    assert fit.loglik == pytest.approx(maximum.values[0], abs=1e-7)


def test_draws_of_a_normal_sample_follow_students_t():
    logs = np.array([0.3, 1.1, -0.4, 0.9, 2.0, 0.2, 1.4, -1.0])
    mu = maximise(Lognormal, Sample.of(np.exp(logs))).draws(5000).params["mu"]
    expected = stats.t.ppf([0.025, 0.5, 0.975], 7, logs.mean(), stats.sem(logs))
    assert np.quantile(mu, [0.025, 0.5, 0.975]) == pytest.approx(expected, abs=0.06)


def test_an_outline_spans_the_profile_interval():
    fit = maximise(Weibull, Sample.of(HEAVY, OBSERVED))
    found, around = fit.estimate(lambda model: model.quantile(0.1)), fit.outline().quantile(0.1)
    assert (around.min(), around.max()) == pytest.approx((found.low, found.high), rel=5e-3)


@pytest.mark.parametrize("size", [20, 2000])
def test_refits_agree_with_the_lognormals_closed_form(size):
    values = np.random.default_rng(1).lognormal(0.5, 1.5, (30, size))
    found = refit(maximise(Lognormal, Sample.of(values[0])), values).params
    assert found["mu"][:, 0] == pytest.approx(np.log(values).mean(axis=1), abs=1e-3)
    assert found["sigma"][:, 0] == pytest.approx(np.log(values).std(axis=1), rel=1e-3)


def test_censored_truncated_and_grouped_refits_agree_with_the_exponentials_closed_form():
    fit = maximise(Exponential, Sample.of(HEAVY))
    values = np.array([[2.0, 3, 5], [4, 6, 9]])
    rates = refit(fit, values, [[1, 1, 0], [1, 0, 0]], [0, 1, 1]).params["rate"]
    assert rates[:, 0] == pytest.approx([2 / 8, 1 / 17], rel=1e-3)
    rates = refit_grouped(fit, [1, 3, np.inf], [[5, 5], [3, 9]]).params["rate"]
    assert rates[:, 0] == pytest.approx(-np.log([0.5, 0.75]) / 2, rel=1e-3)
