"""A real Redmine. The expected values come from its own CSV export."""

import csv
import io
import os
from pathlib import Path

import pytest

from tests.trackers import redmine_server

APP = ("redmine", "app")
EXPORT = "projects/app/issues.csv?set_filter=1&status_id=*&sort=id&c[]=all_inline&encoding=UTF-8"


@pytest.fixture(scope="module")
def redmine(tmp_path_factory):
    """FITREL_REDMINE may name a folder that `redmine_server` has filled beforehand."""
    if not redmine_server.is_installed():
        pytest.skip("needs Debian's redmine, redmine-sqlite and ruby-webrick")
    if not (folder := os.environ.get("FITREL_REDMINE")):
        folder = tmp_path_factory.mktemp("redmine")
        redmine_server.make(folder)
    with redmine_server.running(Path(folder)) as server:
        yield server


@pytest.fixture
def export(redmine, tmp_path):
    path = tmp_path / "export.csv"
    path.write_bytes(redmine.send("GET", EXPORT))
    return path


def test_the_fetch_has_the_tickets_of_the_export(redmine, export, fetch):
    rows = fetch.rows(APP, redmine.url, token=redmine.key)
    exported = list(csv.DictReader(io.StringIO(export.read_text("utf-8-sig"))))
    assert len(rows) == len(exported) == redmine_server.TICKETS > 250
    same = {
        "key": "#",
        "type": "Tracker",
        "state": "Status",
        "severity": "Priority",
        "version": "Target version",
    }
    for row, own in zip(rows, exported, strict=True):
        assert [row[name] for name in same] == [own[name] for name in same.values()]
        assert row["component"] == own["Category"].replace("=", "'=")
        assert bool(row["closed"]) == (own["Status"] in ("Closed", "Rejected"))
        assert (row["resolution"] == "duplicate") == ("Is duplicate of" in own["Related issues"])
    assert any(own["Closed"] and own["Status"] == "In Progress" for own in exported)


@pytest.mark.parametrize("command", ["growth", "release"])
def test_the_fetch_and_the_export_give_the_same_result(command, redmine, export, fetch, cli):
    now = fetch.rows(APP, redmine.url, token=redmine.key)[0]["fetched"]
    fetched = cli(command, fetch.path, "--json").json
    exported = cli(command, export, "--until", now, "--json").json
    assert fetched["estimates"] == exported["estimates"]
    assert fetched["input"]["rows_used"] == exported["input"]["rows_used"] > 150


def test_a_query_filters(redmine, fetch):
    rows = fetch.rows(APP, redmine.url, "--query", "tracker_id=2", token=redmine.key)
    assert {row["type"] for row in rows} == {"Feature"}


def test_a_wrong_key_is_refused_though_the_project_is_public(redmine, fetch):
    assert len(fetch.rows(APP, redmine.url, token="")) == redmine_server.TICKETS - 6
    assert "Not logged in" in fetch.refusal(APP, redmine.url, token="0" * 40)


def test_a_private_or_unknown_project_is_refused(redmine, fetch):
    assert "Not logged in" in fetch.refusal(("redmine", "hidden"), redmine.url, token="")
    assert "project's name" in fetch.refusal(("redmine", "none"), redmine.url, token=redmine.key)
