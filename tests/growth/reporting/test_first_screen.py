"""What the first screen of a forecast says, and what it leaves unsaid."""

import re
from datetime import date, datetime

import pytest

from fitrel import growth
from fitrel.growth.reporting.time_axis import rough_moment
from fitrel.report.tiles import rough_chance

# Twenty weeks of exponential decay, which leave few faults.
DECAY = growth.History.from_counts(
    [round(60 * 0.8**week) for week in range(20)], unit="week", origin="2025-01-06"
)


def test_each_step_of_the_slider_is_the_forecast_for_its_date():
    outlook = growth.forecast(DECAY)
    steps = outlook.report(target_rate="1/month").screen.slider.steps
    assert steps[0].label == "now"
    assert len({step.tiles[0].value for step in steps}) > 5
    for step in steps[1:]:
        days = (datetime.strptime(step.label, "%d %B %Y").date() - date(2025, 5, 25)).days
        chance = outlook.target_probability(rate="1/month", ahead=f"{days}d")
        assert step.tiles[0].value == rough_chance(chance.value)


def test_faults_that_rest_on_an_assumption_are_in_the_json_alone():
    report = growth.report("musa-sys40")
    figure = report.to_dict()["estimates"]["remaining_faults"]["value"]
    assert report.screen.tiles[-1].value == "Cannot tell"
    assert "do not bound" in report.findings[1]
    assert not re.search(rf"\b{figure:.0f} faults", repr(report))
    bounded = growth.forecast(DECAY)
    assert bounded.report().screen.tiles[-1].value == f"{bounded.remaining_faults().value:.0f}"


@pytest.mark.parametrize(
    ("weeks", "words"),
    [(1, "1 June 2025"), (3, "mid June 2025"), (15, "September 2025"), (90, "2027")],
)
def test_a_date_is_the_rougher_the_further_off_it_is(weeks, words):
    assert rough_moment(DECAY, weeks, foresight=20) == words
