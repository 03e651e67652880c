import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, datasets, release
from tests.release.samples import bug_log, day, queue_tickets

UNTIL = "2017-08-07"
ASKED = {"on": "8w", "max_open": ["critical=5", 40], "target_rate": "3/week", "gate": 0.8}


@pytest.fixture(scope="module")
def titanium():
    return pd.read_csv(datasets.find("titanium-sdk").path, dtype=str)


@pytest.fixture(scope="module")
def decision(titanium):
    return release.report(titanium, release="6.1", until=UNTIL, **ASKED)


def test_open_bugs_are_those_that_pandas_counts(titanium, decision):
    own = titanium[titanium.version == "Release 6.1.0"]

    def open_on(date):
        return own[(own.created.str[:10] <= date) & ~(own.closed.str[:10] <= date)]

    tables = decision.to_dict()["tables"]
    counted = {row["severity"]: row["open_now"] for row in tables["severities"] if row["open_now"]}
    assert counted == open_on(UNTIL).severity.fillna("Unrated").value_counts().to_dict()
    for row in tables["backtest"]:
        then = str(np.datetime64(row["made_on"]) + np.timedelta64(row["ahead"], "D"))
        assert row["actual"] == len(open_on(then))
    assert len(tables["backtest"]) > 2


def test_nothing_after_until_changes_a_figure(titanium, decision):
    changed = titanium.copy()
    closes_later = ~(changed.closed.str[:10] <= UNTIL)
    changed.loc[closes_later, ["closed", "resolution"]] = "2017-08-08 00:00", "Duplicate"
    changed.loc[closes_later & (changed.index % 2 == 0), ["closed", "resolution"]] = None
    comes_later = changed.created.str[:10] > UNTIL
    changed.loc[comes_later, ["severity", "version"]] = "Blocker", "Release 6.1.0"
    changed.loc[comes_later, ["closed", "resolution"]] = None
    changed = changed.drop(changed.index[comes_later][::3]).sample(frac=1, random_state=1)
    before = decision.to_dict()
    after = release.report(changed, release="6.1", until=UNTIL, **ASKED).to_dict()
    for part in ("verdict", "findings", "estimates", "tables", "passed"):
        assert after[part] == before[part]


def test_a_replay_is_the_forecast_of_that_day(titanium, decision):
    row = decision.to_dict()["tables"]["backtest"][-1]
    outlook = release.forecast(release.load(titanium, until=row["made_on"]), release="6.1")
    then = outlook.open(row["ahead"])
    assert (then.value, then.low, then.high) == (row["open"], row["open_low"], row["open_high"])


def test_the_slider_and_the_tables_agree_with_python(titanium, decision):
    outlook = release.forecast(release.load(titanium, until=UNTIL), release="6.1")
    rows = decision.to_dict()["tables"]["outlook"]
    for row, step in list(zip(rows, decision.screen.slider.steps, strict=True))[3::4]:
        chance = outlook.chance(row["date"], max_open=ASKED["max_open"], rate="3/week").value
        assert row["chance"] == chance
        assert float(step.tiles[0].value[:-1]) == pytest.approx(100 * chance, abs=0.5)
        assert row["open_high"] == outlook.open(row["ahead"]).high


def test_all_criteria_together_lie_within_frechets_bounds(decision):
    rows = decision.to_dict()["tables"]["criteria"]
    each = [row["chance"] for row in rows]
    assert sum(each) - 2 <= decision.estimates["chance"].value <= min(each)
    assert [row["binds"] for row in rows] == [chance == min(each) for chance in each]


def test_a_decision_has_its_pictures(decision):
    keys = [figure.key for figure in decision.figures]
    assert keys == ["backlog", "chance", "flow", "trail", "backtest"]
    assert decision.figures[3].layers[0].y[-1] == decision.estimates["chance"].value


@pytest.mark.parametrize(("most", "status"), [(10, 0), (9, 1)])
def test_the_gate_on_today_is_a_count(cli, tmp_path, most, status):
    bug_log().to_csv(path := tmp_path / "bugs.csv", index=False)
    done = cli("release", path, "--on", "0d", "--max-open", most, "--gate", "80%", "--json")
    assert (done.status, done.json["estimates"]["chance"]["value"]) == (status, 1 - status)
    assert done.json["estimates"]["needed_deferrals"]["value"] == 10 - most


def test_a_growing_backlog_is_not_ready_at_this_pace():
    report = release.report(queue_tickets(2, 0.002, 60), max_open=20)
    assert report.estimates["time_to_ready"].value == np.inf
    assert report.screen.tiles[-1].value == "Not at this pace"
    needed, now = (report.estimates[key].value for key in ("needed_fix_rate", "open_now"))
    # To get down to 20 in 28 days, the excess and the two new bugs a day must all be closed.
    assert needed == pytest.approx((now - 20) / 28 + 2, rel=0.25)


def test_faster_fixing_does_not_meet_a_rate():
    report = release.report(queue_tickets(2, 0.2, 60), max_open=50, target_rate="1/week")
    assert report.estimates["needed_fix_rate"].value is None
    assert "Faster fixing cannot" in report.screen.next_step


def test_open_bugs_that_no_criterion_counts_are_named():
    log = bug_log(Priority=["Blocker", "Critical", "Minor", "Minor", ""] * 6)
    (warning,) = release.report(log, on=0, max_open="critical=0").warnings
    assert warning.endswith("2 Blocker and 2 Unrated.")


def test_a_bulk_closing_is_named():
    tickets = queue_tickets(2, 0.01, 150)
    swept = tickets.closed.isna() & (tickets.created < day(100))
    tickets.loc[swept, "closed"] = day(140)
    assert any("closed at once on 21 May 2025" in it for it in release.report(tickets).warnings)


def test_a_table_with_no_calendar_speaks_of_weeks(tmp_path):
    table = pd.DataFrame({"Week": range(1, 7), "Found": [9, 8, 6, 4, 3, 2], "Fixed": [3] * 6})
    report = release.report(table, max_open=10)
    assert "in 4 weeks" in report.verdict
    assert report.estimates["open_now"].value == 14
    assert report.figures[0].x.label == "Weeks from now"
    with pytest.raises(InputError, match="Give a time such as 6w"):
        release.report(table, on="2027-03-01")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gate": 0.8}, "needs a criterion"),
        ({"max_open": "critical"}, "blocker,critical=0"),
        ({"max_open": "critical=0,major=3"}, "must be a number, or severities and one"),
        ({"max_open": "2.5"}, "whole number"),
        ({"max_open": "critical=0"}, "gives none"),
        ({"on": "2024-01-01"}, "before the end of the record, 2025-01-30"),
        ({"on": "3y"}, "over two years"),
        ({"release": "3.2"}, "needs the version"),
        ({"by": "Status"}, "does not apply"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(options, message):
    with pytest.raises(InputError, match=message):
        release.report(bug_log(), **options)
