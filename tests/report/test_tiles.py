"""Expected texts are rounded by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import Estimate
from fitrel.report import tiles
from fitrel.report.charts import Axis, Band, Chart, Rule, Series, stacked
from fitrel.report.drawing.readout import stops

INF = math.inf


@pytest.mark.parametrize(
    ("make", "numbers", "more", "value", "spread"),
    [
        (tiles.length_tile, (12.56, 3.2, 44.4), ["day"], "13 days", "3 to 44 days"),
        (tiles.length_tile, (212, 30, 1100), ["day"], "7 months", "30 days to 3 years"),
        (tiles.length_tile, (0.5, 0.25, 0.75), ["day"], "12 hours", "6 to 18 hours"),
        (tiles.count_tile, (30.6, 0, 1234), [], "31", "0 to 1,200"),
        (tiles.count_tile, (86, 12, INF), [], "86", "at least 12"),
        (
            tiles.number_tile,
            (2.44e6, 1.1e6, 5.08e6),
            ["EUR"],
            "2.4 million EUR",
            "1.1 to 5.1 million",
        ),
        (tiles.number_tile, (101.2, 100.1, 102.3), [], "101", "100 to 102"),
        (tiles.share_tile, (0.99979, 0.9991, 0.99995), [], "99.98%", "99.91% to 99.995%"),
        (tiles.share_tile, (2.5e-4, 1e-4, 5e-4), [], "1 in 4,000", "1 in 10,000 to 1 in 2,000"),
        (tiles.rate_tile, (0.1, 0.05, 2), ["day"], "1 in 10 days", "1 in 20 days to 2 per day"),
        (
            tiles.date_tile,
            (70, 20, 200),
            ["2027-01-01"],
            "Around March 2027",
            "January 2027 to July 2027",
        ),
        (tiles.date_tile, (INF, 400, INF), ["2027-01-01"], "Not at this pace", "not before 2028"),
    ],
)
def test_a_tile_is_rounded_to_what_is_known(make, numbers, more, value, spread):
    tile = make("Label", Estimate(*numbers, 0.95), *more)
    assert (tile.value, tile.range) == (value, f"95% sure: {spread}")


@given(st.lists(st.floats(0, 1e300) | st.just(INF), min_size=3, max_size=3).map(sorted))
def test_every_estimate_has_a_tile(ends):
    estimate = Estimate(ends[1], ends[0], ends[2], 0.8)
    for tile in (
        tiles.count_tile("", estimate),
        tiles.rate_tile("", estimate, "hour"),
        tiles.length_tile("", estimate, "second"),
        tiles.date_tile("", estimate, "2027-01-01"),
    ):
        assert tile.value
        assert not {"∞", "nan", "inf"} & set(f"{tile.value} {tile.range}".split())


def test_a_readout_follows_each_kind_of_layer_as_it_is_drawn():
    layers = [
        *stacked([0, 10], {"Blocker": [1, 3], "Minor": [10, 30]}),
        Series([0, 10], [0, 8], "Line"),
        Series([0, 4, 10], [1, 2, 3], "Steps", style="steps"),
        Series([0, 10], [7, 7], "Points", style="points"),
        Series([6, 10], [7, 7], "Later"),
        Band([0, 10], [0, 4], [INF, INF], "Range"),
        Rule("x", 5, "Release"),
    ]
    chart = Chart(key="c", title="C", x=Axis("Day", low=0, high=20), y=Axis("Bugs"), layers=layers)
    stop = next(stop for stop in stops(chart) if stop.heading == "Day: 5")
    assert stop.at == 0.25
    assert {name: text for name, text, _ in stop.rows} == {
        "Blocker": "2",
        "Minor": "20",
        "Line": "4",
        "Steps": "2",
        "Range": "2 or more",
        "Release": "here",
    }


def test_a_readout_gives_values_and_not_positions_on_a_transformed_scale():
    layers = [Series([1, 100], np.log([2, 8]), "Fit"), Rule("x", 10)]
    y = Axis("Size", value_at=math.exp)
    chart = Chart(key="c", title="C", x=Axis("Age", log=True), y=y, layers=layers)
    assert [stop.rows[0][1] for stop in stops(chart)] == ["2", "4", "8"]
