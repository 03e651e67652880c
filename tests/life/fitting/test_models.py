"""The two-part models' own arithmetic."""

import numpy as np
from pytest import approx

from fitrel import life
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.newton import differences
from fitrel.inference.sample import Sample
from fitrel.life.fitting.models import MODELS
from fitrel.life.fitting.models.mixture import Mixture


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


def test_each_model_has_the_name_of_its_file():
    assert [model.family.name for model in MODELS.values()] == list(MODELS)


def test_the_comparison_gives_the_cause_of_a_missing_estimate():
    notes = life.compare(life.Lifetimes([2.5, 2.5, 2.5])).set_index("model")["note"]
    assert notes["weibull"] == (
        "every record agrees with the single value 2.5, so the data say nothing about the spread"
    )
