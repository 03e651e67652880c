"""`expected.csv` gives the right reading of each sample; all hold the same 60 bugs."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

from fitrel import growth
from fitrel.errors import InputError
from fitrel.growth.reading.loader import load, read_groups
from fitrel.options import ReadOptions
from fitrel.options.spelling import FrontEnd, speaking_to
from tests.growth.reading.samples import EXPORTS, file_of, history_of

EXPECTED = list(csv.DictReader((EXPORTS / "expected.csv").read_text(encoding="utf-8").splitlines()))
DAYS = ["2025-01-06", "2025-01-20", "2025-02-14", "2025-03-01", "2025-03-19"]


def tickets(header, *rows):
    """An export whose first column is the creation date."""
    return "|".join([header, *(f"{day},{row}" for day, row in zip(DAYS, rows, strict=False))])


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_samples(case):
    if case["message_mentions"]:
        with (
            speaking_to(FrontEnd.COMMAND_LINE),
            pytest.raises(InputError, match=case["message_mentions"]),
        ):
            load(EXPORTS / case["file"])
        return
    history = load(EXPORTS / case["file"])
    assert history.failures == history.provenance.details["failures"] == int(case["failures"])
    assert not history.provenance.warnings
    if case["start"]:
        details = history.provenance.details
        assert (details["start"], details["end"]) == (case["start"], case["end"])
        assert history.provenance.dropped["not a bug"] == 10
        np.testing.assert_array_equal(history.counts, counts_by_pandas())


def test_the_twelve_tracker_files_give_one_k():
    fits = [growth.fit(load(EXPORTS / case["file"])) for case in EXPECTED if case["start"]]
    assert len(fits) == 12
    assert len({float(fit.params["k"]) for fit in fits}) == 1


def test_the_command_reports_the_reading(cli):
    account = cli("growth", EXPORTS / "github-rest.json", "--json").json["input"]
    assert (account["rows_read"], account["rows_used"], account["end"]) == (95, 60, "2025-07-25")
    assert account["dropped"] == {"pull request": 20, "not a bug": 10, "duplicate": 5}
    refusal = cli("growth", EXPORTS / "refuse-day-or-month.csv")
    assert (refusal.status, refusal.out) == (2, "")
    assert "--date-format" in refusal.err


def counts_by_pandas():
    frame = pd.read_csv(EXPORTS / "azure.csv").query(
        "`Work Item Type` == 'Bug' and Reason == 'Fixed'"
    )
    created = pd.to_datetime(frame["Created Date"], format="%m/%d/%Y %I:%M:%S %p")
    return pd.Series(1, created).resample("D").sum().to_numpy()


def jira(day, kind, closed_as):
    fields = {"issuetype": {"id": "1", "name": kind}, "labels": [], "updated": "2025-09-01"}
    fields |= {
        "created": f"{day}T23:30:00.000-0800",
        "resolution": closed_as and {"name": closed_as},
    }
    return {"key": f"APP-{day}", "fields": fields}


def azure(day, kind, closed_as):
    values = {
        "WorkItemType": kind,
        "Reason": closed_as,
        "ChangedDate": "2025-09-01",
        "CreatedDate": day,
    }
    return {"id": day, "fields": {f"System.{name}": value for name, value in values.items()}}


def github(day, kind, closed_as):
    record = {"number": day, "title": "t", "type": None, "labels": [{"name": f"kind/{kind}"}]}
    milestone = {"title": "v1", "created_at": "2020-01-01T00:00:00Z"}
    return record | {"milestone": milestone, "state_reason": closed_as, "created_at": day}


def gitlab(day, kind, closed_as):
    labels = [f"type::{kind}", *([closed_as] if closed_as else [])]
    return {"iid": day, "type": "ISSUE", "issue_type": "issue", "labels": labels, "created_at": day}


def bugzilla(day, kind, closed_as):
    kind = "defect" if kind == "Bug" else "task"
    return {"id": day, "type": kind, "resolution": closed_as, "dupe_of": None, "creation_time": day}


def redmine(day, kind, closed_as):
    status = {"id": 1, "name": closed_as or "New"}
    return {
        "id": day,
        "tracker": {"name": kind},
        "status": status,
        "start_date": "2024-01-01",
        "created_on": day,
    }


@pytest.mark.parametrize(
    ("record", "envelope"),
    [
        (jira, "issues"),
        (azure, "value"),
        (github, "items"),
        (gitlab, None),
        (bugzilla, "bugs"),
        (redmine, "issues"),
    ],
)
def test_rest_interfaces(record, envelope):
    kinds = [("Bug", None), ("Feature", None), ("Bug", "Duplicate"), ("Bug", None), ("Bug", None)]
    records = [record(day, *kind) for day, kind in zip(DAYS, kinds, strict=True)]
    history = history_of(json.dumps({envelope: records} if envelope else records))
    assert history.provenance.dropped == {"not a bug": 1, "duplicate": 1}
    assert history.provenance.details == {"failures": 3, "start": DAYS[0], "end": DAYS[-1]}


def test_xml_exports():
    bugs = "".join(
        f"<bug><bug_id>{day}</bug_id><creation_ts>{day} 13:06:29 -0700</creation_ts>"
        f"<delta_ts>2025-09-01</delta_ts><resolution>{closed_as}</resolution></bug>"
        for day, closed_as in zip(DAYS, ["FIXED", "", "INVALID", "FIXED", ""], strict=True)
    )
    text = (
        f'<?xml version="1.0"?><!DOCTYPE bugzilla SYSTEM "bugzilla.dtd"><bugzilla>{bugs}</bugzilla>'
    )
    assert history_of(text).provenance.dropped == {"rejected": 1}


@pytest.mark.parametrize(
    ("text", "failures", "warning"),
    [
        (tickets("Created,Type", "Crash", "Error", "Hang", "UI"), 4, "Nothing marks"),
        (tickets("Created,Issue Type", "Bug", "Prod Defect", "Story", "Hotfix"), 2, "'Hotfix'"),
        (tickets("Created,Issue key,Labels", "A-1,bug", "A-2,", "A-3,ui"), 3, "Nothing marks"),
        (tickets("Created,Labels", "bug", "not a bug", "C-bug", "debug", "area: errors"), 2, None),
        (tickets("Created,Labels", "ui", "enhancement", "", "api"), 3, "No label marks"),
        (tickets("Created,Labels", "bug", "", "", "", "bug"), 2, "3 records have no label"),
        (tickets("Created,Type,Labels", "Bug,", ",bug", "Feature,bug", ",ui"), 2, None),
        (tickets("Created,Key,Status,Hours", "1,Fixed,2", "2,Fixed,3", "3,Blocked,9"), 3, None),
        (tickets("Created,Status", "Closed - Duplicate", "Not duplicate", "Won’t Fix"), 1, None),
    ],
)
def test_what_counts_as_a_bug(text, failures, warning):
    history = history_of(text)
    assert history.failures == failures
    assert history.unit == "day"
    assert warning in history.provenance.warnings[0] if warning else not history.provenance.warnings


@pytest.mark.parametrize("column", ["Hours", "Story Points", "Time Spent"])
def test_effort_is_no_failure_time(column):
    with pytest.raises(InputError, match="creation date"):
        history_of(f"Key,Issue Type,{column}|A-1,Bug,1|A-2,Bug,2|A-3,Bug,5")


def test_where_replaces_the_filter_on_its_column_only():
    path = EXPORTS / "azure.csv"
    assert load(path, where="Work Item Type!=Bug").failures == 10
    assert load(path, where="Reason=Fixed,Duplicate").failures == 65
    assert load(path, where="State=Closed").failures == 60


def test_overlapping_exports_count_once():
    history = load([EXPORTS / "jira-en.csv", file_of((EXPORTS / "jira-en.csv").read_text("utf-8"))])
    assert (history.failures, history.provenance.dropped["listed twice"]) == (60, 75)


def test_warnings_about_the_export():
    imported = "|".join(["Created", *["2025-01-02 21:14"] * 12, *(f"{day} 10:00" for day in DAYS)])
    assert (
        "12 of 17 records share the time 2025-01-02 21:14"
        in history_of(imported).provenance.warnings[0]
    )
    page = json.dumps({"total": 90, "issues": [jira(day, "Bug", None) for day in DAYS]})
    assert "5 of the 90 records" in history_of(page).provenance.warnings[0]
    slip = "|".join(["Created", "1970-01-01", *DAYS, *DAYS])
    assert "row 2 is dated 1970-01-01" in history_of(slip).provenance.warnings[0]


def test_under_a_week_is_counted_per_hour():
    history = history_of("Date,Time|2025-01-06,22:10|2025-01-06,22:50|2025-01-07,01:00")
    assert history.counts.tolist() == [2, 0, 0, 1]
    assert (history.end, history.unit) == (pytest.approx(4 / 24), "day")


def test_start_and_until():
    history = history_of("|".join(["Created", *DAYS]), start="2025-01-10", until="2025-03-01")
    assert history.provenance.dropped == {"before --start": 1, "after --until": 1}
    assert history.provenance.details == {"failures": 3, "start": "2025-01-10", "end": "2025-03-01"}
    quiet = load(EXPORTS / "jira-en.csv", until="2025-08")
    assert (quiet.end, quiet.end_given) == (201 + 37, True)


def test_groups_share_the_clock():
    groups = read_groups(EXPORTS / "bugzilla.csv", ReadOptions(by="component"))
    np.testing.assert_array_equal(
        sum(group.counts for group in groups.values()), counts_by_pandas()
    )
    assert {group.end for group in groups.values()} == {201}


def _tickets(header, values):
    rows = [f"A-{n},Bug,2025-01-{n + 10},{value}" for n, value in enumerate(values)]
    return "|".join([f"Issue key,Issue Type,Created,{header}", *rows])


def test_kept_resolutions_are_shown_and_unknown_ones_flagged():
    values = ["Closed,Done", "Closed,Done", "Open,", "Closed,Kaksoiskappale", "Closed,Duplicate"]
    account = history_of(_tickets("Status,Resolution", values)).provenance
    assert "Kept in 'Resolution': 'Done' (2), 'Kaksoiskappale' (1)." in account.notes
    (warning,) = account.warnings
    assert "'Kaksoiskappale'" in warning
    assert "Done" not in warning
    assert account.columns["resolution"] == "Resolution"


def test_the_states_of_a_workflow_are_shown_without_a_warning():
    account = history_of(_tickets("Status", ["In QA", "In QA", "Triage"])).provenance
    assert "Kept in 'Status': 'In QA' (2), 'Triage' (1)." in account.notes
    assert not account.warnings


def test_gitlab_names_duplicates_among_its_links():
    issues = [
        {
            "title": f"Crash {day}",
            "created_at": f"2025-01-{day}T10:00:00Z",
            "labels": ["bug"],
            "_links": {"closed_as_duplicate_of": "issues/1" if day == 14 else None},
        }
        for day in range(10, 15)
    ]
    assert history_of(json.dumps(issues)).provenance.dropped == {"duplicate": 1}


def test_downloads_that_say_they_are_partial():
    days = [f"2025-01-{day}" for day in range(10, 15)]
    page = {"issues": [{"fields": {"created": day}} for day in days], "isLast": False}
    assert "more pages" in history_of(json.dumps(page)).provenance.warnings[0]
    assert not history_of(
        json.dumps(page) + json.dumps(page | {"isLast": True})
    ).provenance.warnings
    items = "".join(f"<item><created>{day}</created></item>" for day in days)
    feed = f'<?xml version="1.0"?><rss><channel><issue total="70"/>{items}</channel></rss>'
    assert "5 of the 70" in history_of(feed).provenance.warnings[0]
