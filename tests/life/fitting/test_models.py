"""The two-part models' own arithmetic."""

import numpy as np
from pytest import approx

from fitrel.inference.likelihood import Likelihood
from fitrel.inference.newton import differences
from fitrel.inference.sample import Sample
from fitrel.life.fitting.models import Mixture


def test_the_mixtures_derivatives_agree_with_differences():
    rng = np.random.default_rng(1)
    ages = rng.weibull(1.5, 40)
    ends = np.where(rng.random(40) < 0.6, ages, np.inf)
    sample = Sample.between(
        ages, ends, rng.integers(1, 4, 40) * 1.0, ages * (np.arange(40) % 2) / 3
    )
    points = rng.normal(0, 0.5, (4, 5))
    expected = differences(Likelihood(Mixture, sample, 0.1), points, np.full((4, 5), 1e-4))
    for found, numeric in zip(Mixture.derivatives(points, 0.1, sample), expected, strict=True):
        assert found == approx(numeric, rel=1e-4, abs=1e-3)
