"""Forecasts, decisions and the estimates without a model, against closed forms and scipy."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fitrel import InputError, life
from fitrel.life import Lifetimes


def scipy_weibull(fit):
    return stats.weibull_min(fit.params["shape"].value, scale=fit.params["scale"].value)


def test_expected_returns_are_the_sum_of_each_survivors_conditional_risk():
    fit = life.fit(
        Lifetimes(
            [3, 7, 15, 15, 9, 9],
            [1, 1, 1, 0, 0, 0],
            [1, 6, 8, 40, 10, 5],
            retired=[0, 0, 0, 0, 0, 1],
        )
    )
    model = scipy_weibull(fit)
    expected = 40 * (1 - model.sf(20) / model.sf(15)) + 10 * (1 - model.sf(14) / model.sf(9))
    found = life.forecast(fit).failures(5)
    assert found.value == pytest.approx(expected)
    assert found.low < expected < found.high <= 50


def test_the_prediction_of_rare_failures_is_negative_binomial():
    """A gamma rate makes a Poisson count negative binomial."""
    fit = life.fit(Lifetimes([100, 100], [1, 0], [12, 1e6]), "exponential")
    found = life.forecast(fit).failures(300)
    assert (found.low, found.high) == pytest.approx(stats.nbinom.interval(0.95, 12, 1 / 4), abs=1)


def test_with_many_failures_the_prediction_is_binomial():
    fit = life.fit(Lifetimes([1, 1], [1, 0], [1e6, 50]), "exponential")
    found = life.forecast(fit).failures(0.5)
    assert (found.low, found.high) == stats.binom.interval(0.95, 50, 1 - math.exp(-0.5))


def test_unit_hours_have_no_fleet():
    with pytest.raises(InputError, match="still running"):
        life.forecast(life.fit(Lifetimes.from_exposure(3, 1e4))).failures(10)


@pytest.mark.parametrize(("name", "helps"), [("meeker_ic", True), ("bearings", False)])
def test_burn_in_helps_only_against_early_failures(name, helps):
    fit = life.fit(life.load(name))
    model, effect = scipy_weibull(fit), life.forecast(fit).burn_in(5, 40)
    assert effect.avoided.value == pytest.approx(model.cdf(40) - 1 + model.sf(45) / model.sf(5))
    assert effect.avoided.low > 0 if helps else effect.avoided.high < 0


def test_the_replacement_age_meets_barlow_and_proschans_condition():
    fit = life.fit(life.load("bearings"))
    model, plan = scipy_weibull(fit), life.forecast(fit).replacement(1, 10)

    def condition(age):
        return (
            model.pdf(age) / model.sf(age) * integrate.quad(model.sf, 0, age)[0]
            - model.cdf(age)
            - 1 / 9
        )

    age = optimize.brentq(condition, 1, 200)
    assert plan.age.low < plan.age.value == pytest.approx(age, rel=1e-5)
    assert plan.cost_rate.value == pytest.approx(9 * model.pdf(age) / model.sf(age))
    assert plan.saving.value == pytest.approx(1 - plan.cost_rate.value * model.mean() / 10)


@pytest.mark.parametrize(
    ("name", "model", "planned"),
    [
        ("aircondit", "weibull", 1),
        ("bearings", "exponential", 1),
        ("bearings", "weibull", 10),
        ("meeker_ic", "defective", 1),
    ],
)
def test_no_replacement_pays_without_wear_or_a_dearer_failure(name, model, planned):
    plan = life.forecast(life.fit(life.load(name), model)).replacement(planned, 10)
    assert not plan.pays
    assert (plan.age.value, plan.saving.value) == (math.inf, 0)


def test_kaplan_meier_agrees_with_scipy():
    data = Lifetimes([2, 3, 3, 5, 8, 9], [1, 1, 0, 1, 1, 0], [1, 2, 3, 1, 2, 4])
    curve = life.survival_curve(data)
    theirs = stats.ecdf(stats.CensoredData([2, 3, 3, 5, 8, 8], right=[3, 3, 3, 9, 9, 9, 9])).sf
    band = theirs.confidence_interval(method="log-log")
    for column, expected in (("reliability", theirs), ("low", band.low), ("high", band.high)):
        assert curve[column].tolist() == pytest.approx(expected.evaluate(curve["age"]))


def test_a_unit_is_at_risk_only_after_its_entry():
    """By hand: 2 at risk at age 2, then 3 at age 4, then 2 at age 5."""
    curve = life.survival_curve(Lifetimes([2, 4, 5, 6], [1, 1, 1, 0], entry=[0, 0, 2, 3]))
    assert curve["reliability"].tolist() == pytest.approx([1 / 2, 1 / 3, 1 / 6])


def test_turnbull_on_single_inspections_is_the_isotonic_regression():
    ages, failed = np.arange(1.0, 6), np.array([2, 5, 3, 6, 9])
    data = Lifetimes.from_intervals(
        [*0 * ages, *ages], [*ages, *[None] * 5], [*failed, *(10 - failed)]
    )
    curve = life.survival_curve(data)
    assert curve["age"].tolist() == [1, 2, 4, 5]
    assert curve["reliability"].tolist() == pytest.approx([0.8, 0.6, 0.4, 0.1], abs=1e-6)
    assert (curve["low"] < curve["reliability"]).all()


def test_turnbull_with_late_entry_is_the_life_table():
    """By hand: 2 of 10 fail in the first period, and 7 of 8 + 6 in the second."""
    data = Lifetimes.from_intervals(
        [0, 1, 2, 1, 2], [1, 2, None, 2, None], [2, 4, 4, 3, 3], [0, 0, 0, 1, 1]
    )
    assert life.survival_curve(data)["reliability"].tolist() == pytest.approx([0.8, 0.4], abs=1e-6)
