"""One contract for every distribution. Expected values come from scipy.stats and mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from fitrel.inference.distributions import (
    GPD,
    Exponential,
    Gamma,
    Loglogistic,
    Lognormal,
    Lomax,
    Pareto,
    Weibull,
)
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.newton import differences
from fitrel.inference.sample import Sample

PAIRS = [
    (Exponential(0.4), stats.expon(scale=2.5)),
    (Weibull(0.6, 3), stats.weibull_min(0.6, scale=3)),
    (Weibull(7, 3), stats.weibull_min(7, scale=3)),
    (Gamma(0.3, 0.2), stats.gamma(0.3, scale=5)),
    (Gamma(900, 300), stats.gamma(900, scale=1 / 300)),
    (Lognormal(1, 0.7), stats.lognorm(0.7, scale=np.e)),
    (Loglogistic(2.5, 3), stats.fisk(2.5, scale=3)),
    (Lomax(2.5, 4), stats.lomax(2.5, scale=4)),
    (Pareto(1.7, 10), stats.pareto(1.7, loc=-10, scale=10)),
    *((GPD(xi, 2), stats.genpareto(xi, scale=2)) for xi in (-0.4, 0.0, 0.5)),
]
SHARES = np.array([1e-4, 0.1, 0.5, 0.9, 0.9999])


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=lambda x: getattr(x, "name", ""))
def test_every_function_agrees_with_scipy(ours, theirs):
    x = theirs.ppf(SHARES)
    assert ours.quantile(SHARES) == pytest.approx(x, rel=1e-8)
    assert ours.isf(1 - SHARES) == pytest.approx(x, rel=1e-8)
    assert ours.logpdf(x) == pytest.approx(theirs.logpdf(x), abs=1e-8)
    assert ours.cdf(x) == pytest.approx(SHARES, rel=1e-8)
    assert ours.hazard(x) == pytest.approx(theirs.pdf(x) / (1 - SHARES), rel=1e-8)
    assert ours.mean() == pytest.approx(theirs.mean())
    assert ours.limited_mean(np.inf) == pytest.approx(theirs.mean())
    areas = [integrate.quad(theirs.sf, 0, end)[0] for end in x[1:4]]
    assert ours.limited_mean(x[1:4]) == pytest.approx(areas, rel=1e-7)
    assert ours.sf([0, 1e300]) == pytest.approx([1, 0])


@pytest.mark.parametrize("heavy", [Lomax(1, 2), Pareto(0.8, 1), GPD(1, 2), Loglogistic(0.9, 1)])
def test_a_mean_that_does_not_exist_is_infinite_but_a_limited_one_is_not(heavy):
    assert heavy.mean() == np.inf
    assert heavy.limited_mean(50.0) == pytest.approx(integrate.quad(heavy.sf, 0, 50)[0], rel=1e-7)


@pytest.mark.parametrize(("shape", "x"), [(2.5, 2000.0), (0.15, 1e-30), (3.0, 1e-9)])
def test_the_gamma_keeps_its_digits_in_both_tails(shape, x):
    with mpmath.workdps(60):
        expected = float(mpmath.log(mpmath.gammainc(shape, x, regularized=True)))
    assert Gamma(shape, 1).logsf(x) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("family", [Weibull, Lognormal, Loglogistic, GPD, Lomax])
@pytest.mark.parametrize("point", [(0.3, 0.4), (0.5, -1e-5)])
def test_exact_derivatives_agree_with_differences(family, point):
    sample = Sample.of([1, 2, 3, 5, 8], [1, 0, 1, 1, 0], [1, 2, 3, 1, 1], [0, 1, 0, 2, 2])
    points = np.array([point])
    numerical = differences(Likelihood(family, sample, 1.0), points, np.full((1, 2), 1e-4))
    for exact, expected in zip(family.derivatives(points, 1.0, sample), numerical, strict=True):
        assert exact == pytest.approx(expected, rel=1e-5, abs=1e-5)
