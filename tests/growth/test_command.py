"""`fitrel growth` from the command line to the report."""

import re
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from fitrel import growth
from fitrel.datasets import catalogue

JIRA = Path(__file__).parents[2] / "docs" / "examples" / "jira.csv"
HISTORIES = [name for name, it in catalogue().items() if it.command == "growth" and it.unit]


def test_the_main_job(cli, tmp_path):
    outcome = cli("growth", "musa-sys40", "--target-mtbf", "5e6", "-o", tmp_path / "report.html")
    assert outcome.status == 0
    assert len(outcome.out.splitlines()) <= 24
    text = " ".join(outcome.out.split())
    for phrase in ("5% chance", "5,000,000 seconds (58 days)", "the rate is falling"):
        assert phrase in text
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Would earlier forecasts have held?" in page


@pytest.mark.parametrize("name", sorted(set(HISTORIES) - {"tomcat5-tester"}))
def test_every_classic_history_gets_a_sound_report(name):
    report = growth.report(name, target_faults="5")
    assert not re.search(r"\bnan\b|\binf\b|∞| 0 or more|e\+?[1-9]\d", repr(report))
    for key, estimate in report.estimates.items():
        if estimate.low is not None:
            assert estimate.low <= estimate.value <= estimate.high, key
    counted = report.estimates["remaining_faults"].value is not None
    assert counted == report.verdict.startswith("Maturing")
    assert len(report.to_dict()["tables"]["models"]) == 11


def test_a_history_of_one_failure_says_what_is_needed(cli):
    outcome = cli("growth", "tomcat5-tester")
    assert outcome.status == 2
    assert "at least 3" in outcome.err


def test_a_rate_that_does_not_fall_gets_a_forecast_but_no_date(cli):
    report = cli("growth", "musa-ss1a", "--target-mtbf", "5e6", "--json").json
    estimates = report["estimates"]
    assert "not maturing yet" in report["findings"][0]
    assert estimates["time_to_target"]["value"] is estimates["remaining_faults"]["value"] is None
    assert estimates["next_failures"]["high"] > 0
    assert estimates["target_probability"]["value"] < 0.05
    assert (estimates["k"]["low"], estimates["k"]["high"]) == ("-Infinity", "Infinity")


def test_hours_and_seconds_give_the_same_answer():
    history = growth.load("musa-sys3")
    times = history.times.repeat(history.counts.astype(int))
    seconds, hours = (
        growth.report(pd.DataFrame({f"time ({unit})": times / size})).estimates
        for unit, size in (("s", 1), ("h", 3600))
    )
    for key in ("k", "next_failures", "remaining_faults"):
        for side in ("value", "low", "high"):
            assert getattr(hours[key], side) == pytest.approx(getattr(seconds[key], side), abs=1e-6)
    assert hours["current_rate"].value == pytest.approx(3600 * seconds["current_rate"].value)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (("musa-sys40", "--target-mtbf", "1h"), 0),
        (("musa-sys40", "--target-mtbf", "1y"), 1),
        (("musa-ss1a", "--target-faults", "1000"), 1),
    ],
)
def test_the_gate_sets_the_exit_status(cli, arguments, status):
    outcome = cli("growth", *arguments, "--gate", "90%", "--json")
    assert (outcome.status, outcome.json["passed"]) == (status, status == 0)


def test_target_dates_count_from_the_last_day(cli):
    report = cli("growth", JIRA, "--target-rate", "1/20d", "--k", "0.5", "--json").json
    median = report["tables"]["target_dates"][1]
    days = report["estimates"]["time_to_target"]["value"]
    assert median["date"] == str(date(2025, 7, 26) + timedelta(days=days))
    assert median["around"] == f"{date.fromisoformat(median['date']):%B %Y}"
    assert median["around"] in " ".join(report["findings"])
    assert any("--until" in note for note in report["notes"])


def test_quiet_time_lowers_the_rate(cli):
    early, late = (
        cli("growth", JIRA, "--until", until, "--json").json
        for until in ("2025-07-25", "2025-12-31")
    )
    assert late["estimates"]["current_rate"]["value"] < early["estimates"]["current_rate"]["value"]
    assert not any("--until" in note for note in late["notes"])


def test_the_backtest_counts_what_the_history_holds(cli):
    history = growth.load("musa-sys1")
    rows = cli("growth", "musa-sys1", "--json").json["tables"]["backtest"]
    assert rows[-1]["until"] == history.end
    for row in rows:
        within = (history.times > row["cut"]) & (history.times <= row["until"])
        assert row["actual"] == history.counts[within].sum()


def test_a_model_reports_its_parameters_and_leaves_the_forecast(cli):
    plain, chosen = (
        cli("growth", "musa-sys17", *model, "--level", "80%", "--json").json["estimates"]
        for model in ((), ("--model", "weibull"))
    )
    assert chosen.keys() - plain.keys() == {"total", "shape", "scale"}
    assert chosen["next_failures"] == plain["next_failures"]
    assert {estimate["level"] for estimate in chosen.values()} == {0.8}


def test_an_assumption_that_the_data_contradict_is_flagged(cli):
    report = cli("growth", "musa-sys1g", "--k", "0.3..0.5", "--json").json
    assert report["verdict"] == "Maturing by assumption only"
    assert any("contradict" in warning for warning in report["warnings"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--gate 0.9", "needs a target"),
        ("--gate 90 --target-faults 1", "--gate '90'"),
        ("--target-rate 1/week --target-faults 3", "Give one"),
        ("--target-faults -1", "negative"),
        ("--horizon 0", "above zero"),
        ("--horizon 1e30", "million times"),
        ("--model best", "--model 'best'"),
        ("--fix-probability 0", "above 0"),
        ("--dispersion 0.2", "at least 1"),
        ("--test-cost 5", "--failure-cost and --service-life"),
        ("--change 1e9", "inside the history"),
        ("--change 20000000", "leaves 0 failures"),
        ("--change 2025-01-01", "not the calendar"),
    ],
)
def test_bad_options_exit_with_a_remedy(cli, arguments, message):
    outcome = cli("growth", "musa-sys40", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_bulk_import_is_flagged():
    counts = pd.DataFrame({"count": [400, *[2, 3, 1, 2] * 15]})
    assert any("start=" in text for text in growth.report(counts).warnings)
