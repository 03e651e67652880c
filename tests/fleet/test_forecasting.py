import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fitrel import fleet
from tests.fleet.simulation import simulate


def outlook_of(frame):
    return fleet.forecast(fleet.fit(fleet.load(frame)))


def test_a_large_uniform_fleet_has_nearly_poisson_repairs():
    frame = simulate(np.random.default_rng(2), units=3000, shape=1, repairs=20, variance=0)[0]
    rate = frame.status.sum() / frame.days[frame.status == 0].sum()
    found = outlook_of(frame).repairs(2)
    poisson = stats.poisson.ppf([0.025, 0.5, 0.975], rate * 3000 * 2)
    assert [found.low, found.value, found.high] == pytest.approx(poisson, rel=0.03)


def test_a_unit_keeps_its_own_rate_until_it_is_retired():
    usual = simulate(np.random.default_rng(3), units=10, shape=1, repairs=200, variance=0)[0]
    worst = simulate(np.random.default_rng(4), units=1, shape=1, repairs=8000, variance=0)[0]
    frame = pd.concat([usual, worst.assign(machine=99)], ignore_index=True)
    # The true means in 100 days are 10 × 20 for the usual units, and 800 for the worst.
    assert outlook_of(frame).repairs(100).value == pytest.approx(1000, rel=0.15)
    frame["status"] = frame.status.astype(str).where(frame.index < len(frame) - 1, "scrapped")
    outlook = outlook_of(frame)
    assert outlook.repairs(100).value == pytest.approx(200, rel=0.15)
    units = outlook.report().to_dict()["tables"]["units"]
    assert [row["unit"] for row in units if row["stands_out"]] == ["99"]


def test_a_fixed_price_gives_the_cost_of_the_repairs():
    frame = simulate(np.random.default_rng(5))[0].assign(cost=250.0)
    outlook = outlook_of(frame)
    repairs, cost = outlook.repairs("1y"), outlook.cost("1y")
    assert (cost.low, cost.value, cost.high) == (
        250 * repairs.low,
        250 * repairs.value,
        250 * repairs.high,
    )
    assert outlook_of(frame.drop(columns="cost")).cost().value is None


def test_repairs_that_come_in_pairs_are_forecast_in_pairs():
    frame = simulate(np.random.default_rng(6))[0]
    single = outlook_of(frame).repairs(200)
    paired = outlook_of(pd.concat([frame, frame[frame.status == 1]])).repairs(200)
    assert (paired.low, paired.high) == pytest.approx((2 * single.low, 2 * single.high), abs=2)


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.integers(1, 40), st.sampled_from([0.3, 1.0, 4.0]))
def test_bounds_are_ordered_in_any_row_order(seed, units, shape):
    frame = simulate(np.random.default_rng(seed), units=units, shape=shape, repairs=9, variance=2)[
        0
    ]
    if frame.status.sum() < 3:
        return
    outlook, shuffled = outlook_of(frame), outlook_of(frame.sample(frac=1, random_state=1))
    assert outlook.repairs() == shuffled.repairs()
    for found in (outlook.repairs(), outlook.cost("2y")):
        assert 0 <= found.low <= found.value <= found.high < np.inf
