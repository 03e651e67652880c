"""Closed forms, and the figures that stand in the comments of the bundled models."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from fitrel import datasets, system
from tests.system.building import model, name_sets, table

FOUR = dict.fromkeys("ABCD", 0.1)


@pytest.mark.parametrize(
    ("fails", "expected"),
    [
        ("(A or B) and (A or C)", 0.109),
        ("atleast(2, A, B, C, D)", 0.0523),
        ("atleast(3, A, B, C, D)", 0.0037),
        ("not A", 0.9),
        ("(A and B) or not A or not B", 1),
        ("A and not A", 0),
        ("A xor B", 0.18),
        ("A OR B And C", 0.109),
        ("atleast(2, A, A, B)", 0.1),
    ],
)
def test_small_trees(fails, expected):
    tree = model(FOUR, fails=fails)
    assert float(tree.unreliability()) == approx(expected, rel=1e-13)
    assert tree.report().estimates["reliability"].value == approx(1 - expected, rel=1e-13)


def test_importance_under_negation():
    found = model({"A": 0.1, "B": 0.2}, fails="A and not B").importance()
    assert found.loc["A", "birnbaum"] == approx(0.8)
    assert found.loc["A", "achievement_worth"] == approx(10)
    assert found.loc["B", "birnbaum"] == approx(-0.1)
    assert found.loc["B", "achievement_worth"] == 0


def test_a_component_in_every_cut_set_has_infinite_reduction_worth():
    tree = model({"A": 0.13, "B": 0.27, "C": 0.31}, fails="A and B or A and C")
    assert table(tree.report(), "importance")[0]["reduction_worth"] == "Infinity"


def test_thirty_pairs():
    pairs = {f"{side}{i}": 0.1 for i in range(30) for side in "ab"}
    report = model(pairs, fails=" and ".join(f"(a{i} or b{i})" for i in range(30))).report()
    assert report.estimates["unreliability"].value == approx(0.19**30, rel=1e-12, abs=0)
    assert report.input.details["cut_sets"] == 2**30
    assert len(table(report, "cut_sets")) == 100


def test_both_tails_keep_their_digits():
    nearly_sure = model({"a": {"reliability": 1e-30}, "b": {"reliability": 1e-30}}, works="a or b")
    assert float(nearly_sure.reliability()) == approx(2e-30, rel=1e-12, abs=0)
    assert nearly_sure.importance().loc["a", "birnbaum"] == approx(1)
    series = model({"a": {"reliability": 1e-30}, "b": {"reliability": 1e-20}}, works="a and b")
    assert series.importance().loc["a", "birnbaum"] == approx(1e-20, rel=1e-12, abs=0)


def test_hallway():
    hallway = system.load("hallway")
    report = hallway.report(t=1000)
    assert float(hallway.reliability(1000)) == approx(0.543286, abs=1e-6)
    assert float(hallway.mttf()) == approx(2 / 1.1e-3 - 1 / 2.1e-3, rel=1e-12)
    assert hallway.cut_sets() == [("lamp_a", "lamp_b"), ("power",)]
    assert name_sets(report, "tolerated_sets") == {frozenset({"lamp_a"}), frozenset({"lamp_b"})}
    assert table(report, "single_points") == [{"component": "power"}]


def test_bridge_and_voter():
    assert float(system.load("bridge").reliability()) == approx(0.97848)
    assert float(system.load("voter").reliability()) == approx(0.96228)
    assert table(system.load("voter").report(), "single_points") == [{"component": "voter"}]


OFFICE = {
    ("mttf", None): (9899.031, 19600.16, 90744.15),
    ("performance_to_failure", None): (1979608, 3919640, 1.814702e7),
    ("unavailability", None): (2.099759e-4, 1.100079e-4, 3.001909e-5),
    ("downtime_per_year", None): (1.83939, 0.963669, 0.262967),
    ("steady_performance", None): (199.938013, 199.958005, 199.974001),
    ("reliability", 1e4): (0.3641462, 0.6003755, 0.8956551),
    ("performance_reliability", 1e4): (72.82195, 120.0631, 179.1131),
    ("performance", 2): (199.957064, 199.969704, 199.979817),
    ("cumulative_performance", 8760): (1751457.11, 1751632.2, 1751772.29),
}


@pytest.mark.parametrize(("column", "rate"), list(enumerate((1e-4, 5e-5, 1e-5))))
def test_office(column, rate):
    entries = tomllib.loads(datasets.find("office").export().decode())
    entries["components"]["server"]["rate"] = rate
    for office in (system.load(entries), *([system.load("office-states")] if not column else [])):
        for (key, time), values in OFFICE.items():
            digits = 1e-8 if key in ("steady_performance", "performance") else 2e-6
            assert float(office.measure(key, time)) == approx(values[column], rel=digits), key


@pytest.mark.parametrize(("dormant", "mttf"), [(2e-4, 2547.62), (0, 3000), (1e-3, 1833.33)])
def test_spares(dormant, mttf):
    pump = {"rate": 1e-3, "spares": 2, "dormant_rate": dormant}
    assert float(model({"pump": pump}, works="pump").mttf()) == approx(mttf, abs=0.01)


@pytest.mark.parametrize("switch", [1, 0.9])
def test_one_cold_spare(switch):
    unit = model({"a": {"rate": 1e-3, "spares": 1, "switch": switch}}, works="a")
    assert float(unit.unreliability(1000)) == approx(1 - (1 + switch) / math.e, rel=1e-12)
    assert table(unit.report(), "single_points") == []


def test_units_share_their_spares():
    # Two run and one waits, so the pair lasts for two failures at twice the rate: an Erlang time.
    pool = model({"a": {"rate": 1e-3, "count": 2, "spares": 1}}, works="all(a)")
    assert float(pool.unreliability(1e-3)) == approx(special.gammainc(2, 2e-6), rel=1e-9, abs=0)
    assert float(pool.mttf()) == approx(1000)
    assert pool.importance(500).loc["a", "achievement_worth"] == approx(1 / special.gammainc(2, 1))


@pytest.mark.parametrize(("shape", "spares"), [(0.5, 1), (2.5, 3), (40, 2)])
def test_cold_spares_that_age(shape, spares):
    # A sum of gamma lives is gamma.
    unit = {"distribution": "gamma", "shape": shape, "rate": 0.01, "spares": spares}
    standby, exact = model({"a": unit}, works="a"), stats.gamma(shape * (spares + 1), scale=100)
    for share in (1e-9, 0.01, 0.5, 0.999):
        assert float(standby.unreliability(exact.ppf(share))) == approx(share, rel=1e-4, abs=0)
    assert float(standby.mttf()) == approx(exact.mean(), rel=1e-5)


@pytest.mark.parametrize("shape", [0.3, 1.8, 50])
def test_mttf_of_a_weibull_pair(shape):
    unit = {"distribution": "weibull", "shape": shape, "scale": 4e4, "count": 2}
    mean = 4e4 * math.gamma(1 + 1 / shape)
    assert float(model({"a": unit}, works="any(a)").mttf()) == approx(
        mean * (2 - 2 ** (-1 / shape)), rel=1e-9
    )


def test_mttf_that_is_infinite():
    heavy = {"distribution": "loglogistic", "shape": 0.9, "scale": 10, "count": 2}
    assert model({"a": heavy}, works="any(a)").mttf().value == math.inf
    exact = integrate.quad(lambda u: math.exp(u) / (1 + math.exp(0.9 * u)) ** 2, -50, 100)[0]
    assert float(model({"a": heavy}, works="all(a)").mttf()) == approx(10 * exact, rel=1e-7)
    assert model({"a": {"rate": 1}, "b": 0.5}, works="a or b").mttf().value == math.inf


def test_common_cause():
    pair = model({"a": {"rate": 1e-3, "count": 2, "common_cause": 0.1}}, works="any(a)")
    assert float(pair.reliability(1000)) == approx(2 * math.exp(-1) - math.exp(-1.9))
    assert table(pair.report(), "single_points") == [{"component": "a (common cause)"}]


def test_repair_without_crews_is_independent():
    pair = model({"a": {"rate": 1e-3, "mttr": 10, "count": 2}}, works="any(a)")
    down = 1e-3 / 0.101
    assert float(pair.unavailability()) == approx(down**2)
    assert float(pair.availability(5)) == approx(1 - (down * -math.expm1(-0.505)) ** 2, rel=1e-12)
    assert float(pair.mttf()) == approx((3e-3 + 0.1) / 2e-6)


def test_diagram_and_chain_agree_where_both_apply():
    parts = {
        "a": {"rate": 2e-3, "mttr": 30, "count": 3, "common_cause": 0.2},
        "b": {"rate": 1e-3, "mttr": 80, "count": 2, "spares": 1, "dormant_rate": 1e-4},
        "c": 0.05,
    }
    works = "atleast(2, a) and (any(b) and c or all(b))"
    diagram, chain = model(parts, works=works), model(parts, works=works, crews=99)
    for key, time in (("unavailability", None), ("point_availability", 50), ("mttf", None)):
        assert float(diagram.measure(key, time)) == approx(float(chain.measure(key, time)))


def test_repair_of_units_that_age():
    unit = {"distribution": "weibull", "shape": 2, "scale": 1000, "mttr": 10, "count": 2}
    pair, mean = model({"a": unit}, works="any(a)"), 1000 * math.gamma(1.5)
    assert float(pair.unavailability()) == approx((10 / (10 + mean)) ** 2)
    assert pair.mttf().value is None and "no constant rate" in pair.mttf().method
    assert "repair can only raise" in pair.report(t=500).warnings[0]
    assert float(model({"a": unit}, works="all(a)").mttf()) == approx(mean / math.sqrt(2))


def test_nearly_decomposable_chain():
    links = [["0", "1", 1], ["1", "0", 1], ["2", "3", 1], ["3", "2", 1]]
    links += [["1", "2", 1e-7], ["2", "1", 3e-7]]
    chain = system.load({"states": {name: {} for name in "0123"}, "transitions": links})
    found = {row["state"]: row["probability"] for row in table(chain.report(), "states")}
    assert found == approx({"0": 0.375, "1": 0.375, "2": 0.125, "3": 0.125}, rel=1e-12)


def test_safety():
    parts = {"a": {"rate": 1e-3}, "b": {"rate": 3e-3}}
    both = model(parts, works="a and b", dangerous="a and b")
    assert float(both.measure("danger", 100)) == approx(math.expm1(-0.1) * math.expm1(-0.3))
    assert float(both.measure("mean_time_to_danger")) == approx(1000 + 1000 / 3 - 250)
    # If b fails first, this state is never entered.
    first = model(parts, works="a and b", dangerous="a and not b")
    assert first.measure("mean_time_to_danger").value == math.inf


def test_improvement_across_time_units():
    pair = model({"a": {"mttf": "10d", "count": 2}}, works="any(a)")
    single = model({"a": {"mttf": 10}}, time_unit="days", works="a")
    assert float(pair.improvement(single, "1d")) == approx(1 / -math.expm1(-0.1))


def test_plant_against_simulation():
    rng, size = np.random.default_rng(1), 400_000
    mean = 1297 / 12  # Proschan's 12 intervals
    pumps = rng.exponential(mean / 0.95, (2, size)).max(axis=0)
    shock = rng.exponential(mean / 0.05, size)
    valve = 40000 * rng.weibull(1.8, size)
    controller = rng.exponential(1e9 / 4900, size)
    first, spare = rng.exponential(17520, (2, size))
    generator = first + spare * (rng.random(size) < 0.98)
    life = np.min([pumps, shock, valve, controller, generator], axis=0)
    plant = system.load("plant")
    assert float(plant.mttf()) == approx(life.mean(), abs=4 * life.std() / size**0.5)
    for time in (10, 100, 500):
        share = np.mean(life <= time)
        assert float(plant.unreliability(time)) == approx(share, abs=4 * (share / size) ** 0.5)
    danger = np.mean((valve <= 30000) & (rng.random(size) < 0.01))
    assert float(plant.measure("danger", 30000)) == approx(danger, abs=4 * (danger / size) ** 0.5)
