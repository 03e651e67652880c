"""Intervals from fitted components."""

import math
from datetime import date
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fitrel import FitError, InputError, life, system
from fitrel.options.common import column_advice
from fitrel.options.spelling import FrontEnd, speaking_to
from tests.system.building import model, table


@pytest.fixture
def lifetimes(tmp_path):
    def write(name, times, header="hours", status=1):
        path = tmp_path / f"{name}.csv"
        rows = "".join(f"{time},{status}\n" for time in times)
        path.write_text(f"{header},failed\n{rows}", encoding="utf-8")
        return {"data": str(path), "model": "exponential"}

    return write


def sides(estimate):
    return estimate.low, estimate.value, estimate.high


def test_one_component_gets_the_chi_square_interval():
    unit = model({"a": {"data": "aircondit", "model": "exponential"}}, works="a")
    low, high = 2 * 1297 / stats.chi2.ppf([0.95, 0.05], 24)
    assert sides(unit.mttf(level=0.9)) == approx((low, 1297 / 12, high), rel=0.005)


def test_one_component_with_survivors_gets_the_interval_of_its_fit():
    unit = model({"a": {"data": "meeker_ic", "model": "exponential"}}, works="a")
    alone = life.fit(life.load("meeker_ic"), "exponential")
    assert sides(unit.mttf()) == approx(sides(alone.mean()), rel=0.03)


def test_a_weibull_component_agrees_with_its_own_fit():
    unit = model({"a": {"data": "bearings", "usage": 0.5}}, works="a")
    alone = life.fit(life.load("bearings")).reliability(50)
    assert sides(unit.reliability(100)) == approx(sides(alone), abs=0.015)


def test_units_that_share_a_fit_share_its_draws(lifetimes):
    first, second = lifetimes("first", range(1, 9)), lifetimes("second", range(1, 9))
    single = np.array(sides(model({"a": first}, works="a").mttf()))
    assert sides(model({"a": first, "b": first}, works="a and b").mttf()) == approx(single / 2)
    # Two independent Gamma(8) rates add up to a Gamma(16).
    apart = model({"a": first, "b": second}, works="a and b").mttf()
    assert (apart.high, apart.low) == approx(36 / stats.gamma.ppf([0.025, 0.975], 16), rel=0.03)


def test_the_unit_and_order_of_the_data_do_not_matter(lifetimes):
    hours = model({"a": lifetimes("h", [24, 48, 240])}, works="a")
    days = model({"a": lifetimes("d", [10, 1, 2], "days")}, works="a")
    assert sides(days.reliability(50)) == approx(sides(hours.reliability(50)))


def test_shares_of_the_width(lifetimes):
    # With equal rates in series, the variances are as 1/10 to 1/40.
    parts = {"known": lifetimes("k", [100] * 40), "rare": lifetimes("r", [100] * 10)}
    rows = table(model(parts, works="known and rare").report(t=1), "uncertainty")
    assert [row["component"] for row in rows] == ["rare", "known"]
    assert rows[0]["share"] == approx(0.8, abs=0.02)


def test_many_small_fits_widen_the_cautious_side(lifetimes):
    parts = {name: lifetimes(name, [20, 60, 100, 140, 180]) for name in "abcd"}
    lives = 500 / np.random.default_rng(0).gamma(5, size=(4, 20_000))
    subsets = (chosen for size in range(1, 5) for chosen in combinations(1 / lives, size))
    mttf = sum((-1) ** (len(chosen) + 1) / sum(chosen) for chosen in subsets)
    found = model(parts, works="any(a, b, c, d)").mttf()
    assert found.low < np.quantile(mttf, 0.005)
    assert found.high == approx(np.quantile(mttf, 0.975), rel=0.1)


def test_data_without_a_failure_still_bound_the_system(lifetimes):
    unit = model({"a": {**lifetimes("none", [500, 500], status=0), "spares": 1}}, works="a")
    most = -math.log(0.025) / 1000
    assert sides(unit.mttf()) == approx((2 / most, math.inf, math.inf), rel=0.02)
    assert "0 failures" in unit.report(t=100).input.warnings[0]


@pytest.mark.parametrize("crews", [{}, {"crews": 1}])
def test_every_measure_of_a_repaired_system_has_an_interval(crews):
    unit = {"data": "aircondit", "model": "exponential", "mttr": 5, "count": 2}
    frame = model({"a": unit}, works="any(a)", **crews).to_frame(100)
    assert (frame["low"] < frame["value"]).all() and (frame["value"] < frame["high"]).all()
    rate = stats.gamma.ppf(0.975, 12) / 1297
    assert frame.loc["mttf", "low"] == approx((3 * rate + 0.2) / (2 * rate**2), rel=0.02)


def test_shared_data_cancel_in_a_comparison():
    unit = {"data": "aircondit", "model": "exponential"}
    pair = model({"a": {**unit, "count": 2}}, works="all(a)")
    assert sides(model({"a": unit}, works="a").improvement(pair, 0.01)) == approx([2] * 3, rel=1e-3)


def test_until_and_mode_reach_the_data(tmp_path):
    path = tmp_path / "returns.csv"
    rows = ("2024-01-01,2024-01-11,seal", "2024-01-01,2024-01-21,shaft", "2024-01-01,,")
    path.write_text("\n".join(("installed,failed,mode", *rows)), encoding="utf-8")
    part = {"data": str(path), "model": "exponential"}

    def unit(**keys):
        return model({"a": part | keys}, works="a", time_unit="d")

    assert "with the component's 'until'" in unit().provenance.warnings[0]
    assert float(unit(until=date(2024, 1, 31)).mttf()) == approx(60 / 2)
    assert float(unit(until="2024-01-31", mode="Seal").mttf()) == approx(60)
    with pytest.raises(InputError, match=r"components\.a: mode 'seel'.*'seal'"):
        unit(mode="seel")


def test_advice_on_data_names_the_key_of_the_component(cli, tmp_path):
    path = tmp_path / "model.toml"
    path.write_text('components.a = { data = "bearings", model = "weibul" }\nsystem.works = "a"')
    assert "components.a: model 'weibul' is not known" in cli("system", path).err
    with speaking_to(FrontEnd.MODEL_FILE):
        assert column_advice("time", "Age") == 'columns = { time = "Age" } in the component'


def test_a_model_whose_best_fit_is_a_limit_is_refused():
    with pytest.raises(FitError, match=r"components\.a: The lomax model has no finite"):
        model({"a": {"data": "bearings", "model": "lomax", "usage": 1}}, works="a")


def test_a_constant_rate_that_the_data_reject_is_warned_of():
    def warnings(name):
        unit = model({"a": {"data": "bearings", "model": name, "usage": 1}}, works="a")
        return " ".join(unit.report(t=[10, 20]).warnings)

    assert "clearly better than 'exponential'" in warnings("exponential")
    assert not warnings("weibull")


def test_an_mttf_far_beyond_the_data_is_warned_of(tmp_path):
    path = tmp_path / "young.csv"
    path.write_text("hours,failed,count\n30,1,2\n55,1,3\n60,0,200\n", encoding="utf-8")
    report = model({"a": {"data": str(path)}}, works="a").report(t=50)
    assert "reach only an age of 60 hours" in report.warnings[0]


@pytest.mark.parametrize(("mttr", "warned"), [(8, True), ("8h", False)])
def test_a_bare_number_in_the_unit_of_the_data_is_warned_of(lifetimes, mttr, warned):
    part = lifetimes("pump", [3, 9, 20, 41, 60], header="days") | {"mttr": mttr}
    unit = system.load({"components": {"a": part}, "system": {"works": "a"}})
    assert any("counts in days" in text for text in unit.provenance.warnings) == warned
