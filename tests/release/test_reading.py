"""Expected counts follow from how each small input is built."""

import json

import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, release
from fitrel.release.data import log_of
from tests.release.samples import bug_log, day


def open_now(source, **options):
    log = log_of(release.load(source, **options))
    return int(log.open_on(log.today).sum())


def warnings(source, **options):
    return " ".join(release.load(source, **options).provenance.warnings)


def ticket(created, resolved, status, **more):
    return {"Key": "B-99", "Created": day(created), "Resolved": resolved, "Status": status, **more}


def test_a_clean_log_has_no_warnings():
    assert (open_now(bug_log()), warnings(bug_log())) == (10, "")


@pytest.mark.parametrize(
    ("created", "closed", "state", "states"),
    [
        ("Created Date", "Closed Date", "State", ("Closed", "Active")),
        ("Created At (UTC)", "Closed At (UTC)", "State", ("Closed", "Open")),
        ("creation_time", "cf_last_resolved", "status", ("VERIFIED", "ASSIGNED")),
        ("Angelegt", "Geschlossen am", "Status", ("Erledigt", "Neu")),
        ("Création", "Résolu", "État", ("Terminé", "À faire")),
        ("作成日", "終了日", "ステータス", ("終了", "新規")),
        ("Date found", "Date fixed", "Status", ("Done", "With Dev")),
    ],
)
def test_each_tracker_has_its_own_words(created, closed, state, states):
    log = bug_log(Status=[states[0]] * 20 + [states[1]] * 10)
    log = log.rename(columns={"Created": created, "Resolved": closed, "Status": state})
    assert open_now(log) == 10


def test_github_gives_severities_as_labels(tmp_path):
    issues = [
        {
            "number": number,
            "title": f"Bug {number}",
            "labels": [{"name": "bug"}, {"name": f"priority: {'high' if number % 3 else 'low'}"}],
            "closed": number < 4,
            "createdAt": f"{day(number)}T10:00:00Z",
            "closedAt": f"{day(number + 2)}T10:00:00Z" if number < 4 else None,
        }
        for number in range(12)
    ]
    (path := tmp_path / "issues.json").write_text(json.dumps(issues))
    tickets = release.load(path)
    assert tickets.severities == ("High", "Low")
    assert release.forecast(tickets).open(0, severity="low").value == 2


def test_a_duplicate_is_open_until_it_is_closed():
    log = bug_log(ticket(5, day(25), "Duplicate"))
    assert open_now(log, until=day(24)) - open_now(bug_log(), until=day(24)) == 1
    assert log_of(release.load(log)).dismissed.sum() == 1
    assert not log_of(release.load(log, until=day(24))).dismissed.any()


def test_a_closed_state_without_a_date_is_reported_and_not_open():
    tickets = release.load(log := bug_log(ticket(5, "", "Closed")))
    assert tickets.provenance.dropped == {"closed with no date": 1}
    assert open_now(log) == 10
    assert "no closing date were left out: 1" in warnings(log)


def test_the_last_change_stands_in_for_a_missing_closing_date():
    log = bug_log(ticket(5, "", "Closed", Updated=day(9)), Updated=day(29))
    assert (len(release.load(log)), open_now(log)) == (31, 10)
    assert "closed at 'Updated'" in warnings(log)


@pytest.mark.parametrize("state", ["Status", "Resolution"])
def test_a_date_on_every_open_bug_is_the_last_change(state):
    log = bug_log(Resolved=[day(min(number + 3, 29)) for number in range(30)])
    if state == "Resolution":
        log = log.drop(columns="Status").assign(Resolution=["Fixed"] * 20 + [""] * 10)
    assert open_now(log) == 10
    assert "seems to be the last change" in warnings(log)


def test_a_reopened_bug_is_open():
    assert open_now(bug_log(ticket(5, day(8), "Reopened"))) == 11


def test_a_fix_that_waits_for_its_test_is_open():
    log = bug_log(ticket(5, "", "Resolved"))
    assert open_now(log) == 11
    assert "not yet closed" in warnings(log)


def test_a_closing_before_the_creation_is_named():
    log = bug_log(ticket(15, day(2), "Closed"))
    assert open_now(log) == 10
    assert "closed before their creation" in warnings(log)
    swapped = bug_log().iloc[:20].rename(columns={"Created": "Resolved", "Resolved": "Created"})
    with pytest.raises(InputError, match="lies before the ticket's creation"):
        release.load(swapped)


def test_words_among_the_dates_are_no_dates_but_a_misspelt_date_is_refused():
    log = bug_log(Resolved=[day(n + 3) if n < 20 else "pending" for n in range(30)])
    assert open_now(log.drop(columns="Status")) == 10
    with pytest.raises(InputError, match=r"'2025-13-45'.*is not a date"):
        release.load(bug_log(ticket(5, "2025-13-45", "Closed")))


def test_an_export_of_one_side_is_named():
    assert "Every ticket is closed" in warnings(bug_log().iloc[:20])
    assert "No ticket is closed" in warnings(bug_log().iloc[20:])


@pytest.mark.parametrize(
    "log",
    [
        bug_log().drop(columns="Resolved"),
        bug_log(Resolved=""),
        bug_log(Resolved=[day(3)] + [""] * 29),
    ],
)
def test_an_export_without_closing_dates_is_told_how_to_get_them(log):
    with pytest.raises(InputError, match=r"no closing dates.*'Resolved' in Jira"):
        release.load(log)


def test_closings_that_run_on_long_after_the_reports_do_not_move_today():
    log = bug_log(ticket(5, day(400), "Closed"))
    assert release.load(log).provenance.details["end"] == day(29)
    assert "Reports stop on" in warnings(log)
    assert open_now(log) == 11


def test_a_fetched_file_ends_with_the_fetch_and_its_dates_outrank_its_states():
    log = bug_log(Status="Resolved", fetched=f"{day(40)}T09:00:00Z")
    log = log.rename(columns={"Resolved": "closed"})
    assert (release.load(log).provenance.details["end"], open_now(log)) == (day(40), 10)
    assert release.load(log, until=day(90)).provenance.details["end"] == day(40)


def test_the_earliest_of_several_versions_counts_and_trunk_is_no_release():
    tickets = release.load(
        bug_log(Version=["3.10, 3.9", "trunk", "unspecified"] * 9 + ["3.10"] * 3)
    )
    assert set(tickets.versions) == {"3.9", "3.10"}
    assert release.forecast(tickets, release="3.9").open(0).value == 2


@pytest.mark.parametrize(
    "scale",
    [
        ["Blocker", "Critical", "Major", "Minor", "Trivial"],
        ["Highest", "High", "Medium", "Low", "Lowest"],
        ["Sofort", "Dringend", "Hoch", "Normal", "Niedrig"],
        ["1 - Critical", "2 - High", "3 - Medium", "4 - Low", "Unrated"],
        ["5 Blocker", "4 Critical", "3 Major", "2 Minor", "1 Trivial"],
        ["P0", "P1", "P2", "P9", "P10"],
    ],
)
def test_the_usual_scales_are_put_in_order(scale):
    tickets = release.load(bug_log(Priority=sorted(scale) * 6))
    assert list(tickets.severities) == scale
    assert any("from 'Priority', gravest first" in note for note in tickets.provenance.notes)


def test_severity_outranks_priority_and_letter_case_does_not_matter():
    tickets = release.load(bug_log(Priority="High", Severity=["major", "Major", "MINOR"] * 10))
    assert tickets.severities == ("Major", "MINOR")


def test_a_severity_of_another_scale_is_refused_but_an_unused_step_is_not():
    outlook = release.forecast(release.load(bug_log(Priority=["High", "Medium", "Low"] * 10)))
    assert outlook.chance(0, max_open="highest=0").value == 1
    for word in ("blocker", "hihg", "high,hihg"):
        with pytest.raises(InputError, match="Choose from 'High', 'Medium', 'Low'"):
            outlook.chance(0, max_open=f"{word}=0")


FOUND, FIXED = np.array([9, 12, 8, 6, 7, 3, 4, 2]), np.array([2, 6, 9, 7, 8, 6, 5, 4])
WEEKS = [day(7 * week) for week in range(8)]


@pytest.mark.parametrize(
    ("columns", "at_start"),
    [
        ({"Week": range(1, 9), "Found": FOUND, "Fixed": FIXED}, 0),
        ({"Week starting": WEEKS, "New bugs": FOUND, "Closed": FIXED}, 0),
        ({"Week": range(1, 9), "Total bugs": FOUND.cumsum(), "Total fixed": FIXED.cumsum()}, 0),
        (
            {
                "Date": WEEKS,
                "Found": FOUND,
                "Fixed": FIXED,
                "Open": 15 + np.cumsum(FOUND - FIXED),
            },
            15,
        ),
    ],
)
def test_a_weekly_table_keeps_its_backlog_at_the_end_of_each_week(columns, at_start):
    log = log_of(release.load(pd.DataFrame(columns)))
    backlog = [log.open_on(7 * week + 6).sum() for week in range(8)]
    assert backlog == list(at_start + np.cumsum(FOUND - FIXED))
    assert log.today == 55


def test_a_weekly_table_can_end_earlier():
    table = pd.DataFrame({"Date": WEEKS, "Found": FOUND, "Fixed": FIXED})
    assert open_now(table, until=day(20)) == sum(FOUND[:3] - FIXED[:3])


def test_more_fixed_than_found_needs_the_open_bugs():
    with pytest.raises(InputError, match=r"more bugs fixed than were found.*'Open'"):
        release.load(pd.DataFrame({"Week": range(1, 9), "Found": FIXED, "Fixed": FOUND}))


def test_abbreviated_and_misspelt_severities_join_the_full_word():
    names = ["Critical", "Crit", "Critcal", "High", "Highest", "Uncritical", "Minor"]
    created = pd.date_range("2025-01-13", periods=len(names))
    frame = pd.DataFrame({"created": created, "closed": pd.NaT, "severity": names})
    frame.loc[len(names) - 1, "closed"] = created[-1]
    tickets = release.load(frame)
    assert set(tickets.severities) == {"Critical", "High", "Highest", "Uncritical", "Minor"}
    assert release.forecast(tickets).open(0, severity="critical").value == 3
