"""Logs and weekly sheets as teams keep them. Expected counts follow from how each is built."""

import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, growth, release
from tests.release.samples import bug_log, day
from tests.release.test_reading import open_now, ticket, warnings

FOUND = np.array([9, 12, 7, 8, 5, 6, 3, 4])
FIXED = np.array([2, 6, 8, 4, 7, 5, 6, 3])
OPEN = 13


def weekly(**columns):
    return pd.DataFrame({"Week": np.arange(1, 9), **columns})


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize(
    "sheet",
    [
        weekly(Gefunden=FOUND, Behoben=FIXED).rename(columns={"Week": "KW"}),
        weekly(Opened=FOUND, Resolved=FIXED).assign(Week=[f"W{n}" for n in range(23, 31)]),
        weekly(**{"Total found": FOUND, "Total fixed": FIXED}),
        weekly(Found=FOUND, Open=np.cumsum(FOUND - FIXED)),
    ],
)
def test_weekly_sheets_in_other_words(sheet):
    assert open_now(sheet) == OPEN


def test_running_totals_under_plain_headers_are_asked_about():
    sheet = weekly(Found=FOUND.cumsum(), Fixed=FIXED.cumsum())
    with pytest.raises(InputError, match=r"cumulative.*running total.*count.*per period"):
        release.load(sheet)
    assert open_now(sheet, columns={"cumulative": "Found"}) == OPEN


def test_rejected_bugs_beside_the_fixed_ones_are_pointed_out():
    sheet = weekly(Found=FOUND, Fixed=FIXED - 1, Rejected=1)
    assert "'Rejected' count as still open" in warnings(sheet)
    assert open_now(sheet, columns={"fixed": ["Fixed", "Rejected"]}) == OPEN


@pytest.mark.parametrize(
    "nothing", ["0000-00-00", "0001-01-01T00:00:00", "1900-01-01", "1970-01-01", "9999-12-31"]
)
def test_a_placeholder_is_no_closing_date(nothing):
    log = pd.DataFrame({"Created": [day(n) for n in range(30)], "Summary": "It breaks"})
    log["Resolved"] = [day(n + 2) if n < 20 else nothing for n in range(30)]
    assert (open_now(log), warnings(log)) == (10, "")


def test_a_fix_date_does_not_close_a_bug_silently():
    def with_state(state):
        return pd.concat([bug_log(), pd.DataFrame([ticket(3, day(5), state)])])

    assert open_now(with_state("Retest failed")) == 11
    assert "'With QA'" in warnings(with_state("With QA"))


def test_fixed_bugs_that_wait_for_their_closing_are_pointed_out():
    log = bug_log(Status=["Closed"] * 15 + ["Fixed"] * 5 + ["Open"] * 10)
    log["Date closed"] = log["Resolved"].where(log["Status"] == "Closed")
    assert "nothing in 'Date closed' count as closed: 5" in warnings(log)
    assert open_now(log, columns={"closed": "Date closed"}) == 15


def test_an_unknown_header_of_closing_dates_is_offered():
    with pytest.raises(InputError, match="'closed': 'Retested'"):
        release.load(bug_log().rename(columns={"Resolved": "Retested"}))


def test_sheets_that_call_their_dates_differently_are_joined(tmp_path):
    log = bug_log()
    later = log[12:].rename(columns={"Created": "Reported on", "Resolved": "Fixed on"})
    path = workbook(tmp_path / "log.xlsx", May=log[:12], June=later)
    with pytest.raises(InputError, match="join those"):
        release.load(path)
    assert open_now(path, sheet="*") == 10
    assert "'Reported on' was joined with 'Created'" in warnings(path, sheet="*")
    assert sum(growth.load(path, sheet="*").counts) == 30


def test_a_sheet_without_known_closing_dates_is_not_passed_over_silently(tmp_path):
    log = bug_log()[["Created", "Resolved", "Status"]].assign(Summary="It breaks")
    later = log[12:].rename(columns={"Resolved": "Retested"})
    path = workbook(tmp_path / "log.xlsx", May=log[:12], June=later)
    with pytest.raises(InputError, match="several sheets"):
        release.load(path)
    assert "'June' has no column 'Resolved'" in warnings(path, sheet="*")


def test_a_sheet_without_the_severity_is_pointed_out(tmp_path):
    log = bug_log(Severity="High")
    path = workbook(tmp_path / "log.xlsx", May=log[:12], June=log[12:].drop(columns="Severity"))
    assert "'June' has no column 'Severity'" in warnings(path, sheet="*")


def test_a_slip_in_one_closing_date_does_not_move_today_silently():
    log = bug_log(ticket(3, day(85), "Closed"))
    assert f"a closing on {day(85)}" in warnings(log)
