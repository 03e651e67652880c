"""What the answer says to someone who must decide on a release."""

from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from fitrel import InputError, growth
from fitrel.growth.formats import (
    chance_text,
    count_text,
    k_text,
    length_estimate_text,
    length_text,
    rate_text,
)
from fitrel.growth.options import Target
from fitrel.growth.reporting.findings import verdict
from fitrel.inference.estimate import Estimate

JIRA = Path(__file__).parents[3] / "docs" / "examples" / "jira.csv"
INF = float("inf")
COUNTS = [14, 22, 19, 15, 11, 12, 7, 6, 4, 5, 2, 2]


def test_large_and_small_numbers_read_as_days():
    assert length_text(5e6, "second") == "58 days"
    assert rate_text(7.8e-7, "second") == "one failure in 15 days"
    assert length_text(5e6, "test") == "5,000,000 tests"
    assert (length_text(50.25, "day"), length_text(12.5, "day")) == ("50 days", "12.5 days")


def test_a_vast_bound_reads_as_none():
    text = length_estimate_text(Estimate(500, 36, 1.5e6), "day")
    assert text == "500 days (at least 36 days, perhaps far longer)"


def test_failures_are_whole_in_a_sentence():
    assert count_text(Estimate(1.1, 0, 10), "more failure") == "1 more failure (0 to 10)"
    assert count_text(Estimate(6.5, 1, 20), "fault") == "7 faults (1 to 20)"


@pytest.mark.parametrize(
    ("k", "words"),
    [
        ((INF, 0.69466, INF), "at least 0.69; the data fit an exponential decay"),
        ((INF, -0.46, INF), "do not rule out a slow fall (a maturity exponent k as low as -0.46)"),
        ((INF, -1.2, INF), "do not rule out a constant rate"),
        ((-INF, -INF, -1.5), "at most -1.5; the data fit an exponential rise"),
        ((-INF, -INF, -0.5), "rise best, but do not rule out a constant rate"),
        ((INF, -INF, INF), "do not determine"),
        ((1.0, 0.4, INF), "0.4 up): doubling all testing so far cuts the rate by about 75%"),
    ],
)
def test_limits_of_k_are_put_into_words(k, words):
    assert words in k_text(Estimate(*k))


@pytest.mark.parametrize(
    ("probability", "words"),
    [
        (0.1, "not met"),
        (0.12, "probably not met"),
        (0.5, "too close to call"),
        (0.89, "probably met"),
        (0.9, "met"),
    ],
)
def test_the_verdict_follows_the_chance(probability, words):
    headline, _ = verdict("Maturing", Target(rate=1), probability)
    assert headline == f"Maturing; the target is {words}"


def test_a_chance_just_short_of_the_gate_is_not_rounded_up_to_it():
    assert (chance_text(0.897, 0.9), chance_text(0.897)) == ("89.7%", "90%")
    assert chance_text(0.9961, 0.999) == "99.6%"


def test_the_answer_dates_an_even_chance_and_the_gate():
    report = growth.report(JIRA, target_rate="1/20d", k="0.5", gate="0.8")
    outlook = growth.forecast(growth.load(JIRA), k=0.5)
    days = outlook.time_to(rate="1/20d", level=0.6).high
    assert float(outlook.target_probability(rate="1/20d", ahead=days)) == pytest.approx(0.8, 0.01)
    even, gate = report.findings[2].split("; it reaches 80% after")
    assert "reaches 50% after" in even
    assert f"around {date(2025, 7, 26) + timedelta(days=days):%B %Y}" in gate


def test_a_date_that_is_today_has_the_chance_of_today():
    report = growth.report(JIRA, target_rate="1/week").to_dict()
    earliest = report["tables"]["target_dates"][0]
    assert earliest["time"] == 0
    assert earliest["probability"] == pytest.approx(
        report["estimates"]["target_probability"]["value"]
    )


def test_until_is_offered_however_full_the_screen(cli):
    options = ("growth", JIRA, "--by", "Component/s", "--target-rate", "1/week")
    assert "with --until: quiet time is evidence" in " ".join(cli(*options).out.split())
    assert "--until" not in cli(*options, "--until", "2025-08-15").out


def test_a_calendar_unit_on_a_clock_of_test_hours_is_flagged():
    weekly = pd.DataFrame({"week": range(1, 13), "bugs": COUNTS, "test hours": 40})
    assert "one week is 168 hours" in growth.report(weekly, target_rate="1/week").warnings[0]
    assert not any("168" in text for text in growth.report(weekly, target_rate="1/40h").warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"dispersion": "1e6"}, "bursts larger"), ({"target_rate": "1", "gate": "0.999"}, "rough")],
)
def test_settings_beyond_the_forecast_are_flagged(options, words):
    warnings = growth.report(pd.DataFrame({"count": COUNTS}), **options).warnings
    assert any(words in text for text in warnings)


def test_a_rate_that_fell_to_nothing_is_not_called_unclear():
    report = growth.report(pd.DataFrame({"count": [30, 12, 4, 1, *[0] * 20]}))
    assert "no failure in the later half" in report.findings[0]


def test_python_reports_what_the_command_does():
    outlook = growth.forecast(growth.load("musa-sys3"), dispersion=1)
    ours = outlook.report(horizon="2h", target_mtbf="10h").to_dict()
    assert (
        ours
        == growth.report("musa-sys3", dispersion="1", horizon="2h", target_mtbf="10h").to_dict()
    )


@pytest.mark.parametrize(("mtbf", "passed"), [("1h", True), ("1y", False)])
def test_python_gates_as_the_command_does(cli, mtbf, passed):
    report = growth.forecast(growth.load("musa-sys40")).report(target_mtbf=mtbf, gate=0.9)
    assert report.passed is passed
    command = cli("growth", "musa-sys40", "--target-mtbf", mtbf, "--gate", "90%", "--json")
    assert report.to_dict()["findings"] == command.json["findings"]


def test_python_hears_of_keywords_not_flags():
    assert "until= would add any quiet time" in growth.report(JIRA).findings[0]
    with pytest.raises(InputError, match="gate= needs a target: target_rate="):
        growth.forecast(growth.load(JIRA)).report(gate=0.9)


@pytest.mark.parametrize("function", [growth.forecast, growth.compare])
def test_observed_rates_are_sent_to_fit(function):
    with pytest.raises(InputError, match=r"growth\.fit"):
        function(growth.ObservedRates([1e5, 1e6], [1e-3, 4e-5]))


def test_the_table_has_words_where_the_json_has_infinity():
    report = growth.report("musa-sys17", target_mtbf="1d")
    estimates, text = report.to_dict()["estimates"], " ".join(repr(report).split())
    assert estimates["k"]["value"] == estimates["n0"]["value"] == "Infinity"
    assert estimates["current_rate"]["unit"] == "per second"
    assert f"Failure rate now {86_400 * estimates['current_rate']['value']:.2g} per day" in text
    for words in ("k exponential decay", "n0 not determined", "far longer", "1 failure 0 to"):
        assert words in text
