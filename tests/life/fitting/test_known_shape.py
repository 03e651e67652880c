"""A Weibull whose shape is given, against the chi-square formulas of Weibayes."""

import numpy as np
import pytest
from scipy import optimize, stats

from fitrel import FitrelError, life

AGES, COUNTS = np.array([300.0, 450, 800, 1000]), np.array([20, 1, 1, 30])


def units(failed=(0, 1, 1, 0)):
    return life.Lifetimes(AGES, failed, COUNTS, unit="hour")


def lower_bound(shape, failures, level=0.95):
    return (2 * COUNTS @ AGES**shape / stats.chi2.ppf(level, 2 * failures + 2)) ** (1 / shape)


def test_the_scale_and_its_bound_are_the_closed_forms():
    fit = life.fit(units(), shape=2.5, level=0.9)
    scale = (COUNTS @ AGES**2.5 / 2) ** (1 / 2.5)
    assert fit.params["scale"].value == pytest.approx(scale)
    assert fit.params["scale"].low == pytest.approx(lower_bound(2.5, 2))
    model = stats.weibull_min(2.5, scale=scale)
    loglik = model.logpdf(AGES[1:3]).sum() + COUNTS[::3] @ model.logsf(AGES[::3])
    assert fit.aic == pytest.approx(2 - 2 * loglik)


def test_without_failures_every_question_gets_a_one_sided_bound(cli, tmp_path):
    path = tmp_path / "units.csv"
    path.write_text("hours,count\n" + "".join(map("{}+,{}\n".format, AGES, COUNTS)))
    questions = ("--at=500", "--horizon=500", "--planned-cost=1", "--unplanned-cost=9")
    found = cli("life", path, "--shape=2", *questions, "-o", tmp_path / "r.svg", "--json").json
    estimates, bound = found["estimates"], lower_bound(2, 0)
    assert estimates["scale"]["low"] == pytest.approx(bound)
    assert estimates["scale"]["high"] == "Infinity"
    assert estimates["reliability"]["low"] == pytest.approx(np.exp(-((500 / bound) ** 2)))
    assert not any("does not pay" in text for text in found["findings"])


# The scales are those of the package reliability 0.9.0.
@pytest.mark.parametrize(
    ("name", "shape", "scale", "bound"),
    [
        ("bearing-cage", 1.5, 28982.16, 18419.24),
        ("bearing-cage", 2, 12320.34, 8769.572),
        ("bearing-cage", 3, 5408.951, 4312.048),
        ("no-failures", 1.5, np.inf, 16093.56),
        ("no-failures", 2, np.inf, 10250.18),
        ("no-failures", 2.5, np.inf, 7925.220),
    ],
)
def test_published_data_give_the_reference_values(reference_data, name, shape, scale, bound):
    data = life.load(reference_data / "outside" / "lifetimes" / f"weibayes-{name}.csv")
    found = life.fit(data, shape=shape, level=0.9 if data.failures else 0.95).params["scale"]
    assert (found.value, found.low) == pytest.approx((scale, bound), rel=1e-6)


def test_a_range_spans_every_shape_in_it_also_where_the_extreme_lies_inside():
    def least_b7(shape):
        return lower_bound(shape, 0) * (-np.log(0.93)) ** (1 / shape)

    inside = optimize.minimize_scalar(least_b7, bounds=(0.3, 12))
    assert inside.fun < 0.99 * min(least_b7(0.3), least_b7(12))
    fit = life.fit(units([0] * 4), shape="0.3..12")
    assert fit.quantile(0.07).low == pytest.approx(inside.fun, rel=1e-3)
    shapes = fit.draws(100).params["shape"]
    assert shapes.shape == (100, 1)
    assert (shapes.min(), shapes.max()) == pytest.approx((0.3, 12))


def test_inspections_with_the_free_fits_shape_give_the_free_fits_scale():
    data = life.Lifetimes.from_intervals([0, 100, 200, 300], [100, 200, 300, None], [2, 5, 9, 40])
    free = life.fit(data).params
    known = life.fit(data, shape=free["shape"].value).params["scale"]
    assert known.value == pytest.approx(free["scale"].value)
    assert free["scale"].low < known.low < known.high < free["scale"].high


@pytest.mark.parametrize(("shape", "contradicted"), [(2, False), (0.8, True), ("0.8..2", False)])
def test_the_report_says_whether_the_data_contradict_the_shape(shape, contradicted):
    report = life.report("bearings", shape=shape)
    assert any("contradict" in text for text in report.warnings) == contradicted
    assert len({row["b10"] for row in report.to_dict()["tables"]["shapes"]}) == 3


def test_the_example_holds_its_true_scale():
    scale = life.report("young-fleet", shape=2.5).estimates["scale"]
    assert scale.low < 12_000 < scale.high


@pytest.mark.parametrize(
    ("data", "keywords", "words"),
    [
        (units(), {"shape": 0}, "above zero"),
        (units(), {"shape": "3..2"}, "smaller value first"),
        (units(), {"shape": 500}, "between 0.05 and 100"),
        (units(), {"shape": 2, "model": "lognormal"}, "shape of a Weibull"),
        (life.Lifetimes.from_exposure(2, 1e5), {"shape": 2}, "age of each unit"),
    ],
)
def test_a_shape_that_cannot_be_used_is_refused(data, keywords, words):
    with pytest.raises(FitrelError, match=words):
        life.fit(data, **keywords)
