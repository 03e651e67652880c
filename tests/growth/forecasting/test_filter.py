"""The forecast's numerical parts, against scipy and closed forms."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from fitrel.growth.forecasting.count_draws import CommonRandomNumbers
from fitrel.growth.forecasting.filter import Noise, score, track
from fitrel.growth.forecasting.futures import NODES, Course
from fitrel.growth.forecasting.prior import candidate_shapes


@pytest.mark.parametrize("count", [0, 1, 7, 20, 21, 400])
def test_score_is_scipys_negative_binomial(count):
    expected, variance, dispersion = np.array([0.3, 6.0, 350.0]), np.array(0.2), np.array(2.0)
    total = expected * dispersion + expected**2 * variance
    reference = stats.nbinom.logpmf(count, expected**2 / (total - expected), expected / total)
    found = score(count, expected, variance, dispersion) - special.gammaln(count + 1)
    assert found == pytest.approx(reference)


def test_without_swings_the_filter_is_the_conjugate_gamma_update():
    counts, shares = np.array([5.0, 0, 9]), np.array([[0.5, 0.3, 0.2]])
    noise = Noise(np.zeros(1), np.ones(1), np.ones(1))
    *_, (_, _, belief) = track(counts, np.linspace(0, 1, 4), shares, noise)
    # The prior is gamma with shape 1/2 and mean 14.
    assert np.exp(belief.level) == pytest.approx((0.5 + 14) / (0.5 / 14 + 1))
    assert belief.variance == pytest.approx(1 / 14.5)


@pytest.mark.parametrize("dispersion", [1.0, 2.0, 9.0])
@pytest.mark.parametrize("mean", [0.05, 1.4, 11.0, 300.0])
def test_counts_follow_scipys_distribution(mean, dispersion):
    uniforms = stats.qmc.Sobol(3, seed=1).random(2**14).T
    counts = CommonRandomNumbers.from_uniforms(np.array(dispersion), uniforms).counts(
        np.full(2**14, mean)
    )
    law = stats.poisson(mean)
    if dispersion > 1:
        law = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    values = np.arange(law.ppf(0.999) + 1)
    assert (counts[:, None] <= values).mean(axis=0) == pytest.approx(law.cdf(values), abs=0.01)


def test_counts_never_fall_as_the_mean_grows():
    rng = np.random.default_rng(0)
    common = CommonRandomNumbers.from_uniforms(
        rng.choice([1.0, 2.0, 30.0], 500), rng.uniform(1e-4, 1, (3, 500))
    )
    counts = common.counts(np.append(0, np.geomspace(1e-4, 1e6, 300))[:, None])
    assert not counts[0].any()
    assert (np.diff(counts, axis=0) >= 0).all()


def test_a_power_law_is_integrated_exactly():
    course = Course(-1.5 * np.log1p(NODES)[:, None], tail=(1 + NODES[-1]) / 0.5)
    spans = np.array([0, 1e-5, 0.3, 77])
    assert course.after(spans)[:, 0] == pytest.approx(2 * (1 + spans) ** -0.5)
    assert course.within(spans)[:, 0] == pytest.approx(2 - 2 * (1 + spans) ** -0.5)


def test_shares_are_the_integrals_of_the_rates():
    edges = np.array([0, 0.2, 0.6, 1])
    shapes = candidate_shapes(np.array([9.0, 5, 2]), edges, None, None, 0.5)
    times = np.linspace(0.2, 0.6, 201)
    areas = integrate.simpson(np.exp(shapes.log_rates(times)), x=times)
    assert shapes.shares(edges)[:, 1] == pytest.approx(areas, rel=1e-4, abs=1e-11)
    assert shapes.shares(edges).sum(axis=1) == pytest.approx(1)
