"""What goes into the file, and how the analyses read it."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import growth
from fitrel.growth.reading.trackers import meaning_of
from fitrel.trackers.labels import apply_labels
from fitrel.trackers.tickets import Ticket, to_csv
from tests.trackers.imitations import GitHub, JiraDataCenter, records

NEW_YEAR = datetime(2025, 1, 1, tzinfo=UTC)
TICKET = Ticket(key="1", type="", created=NEW_YEAR, state="open")


@given(st.text('=+-@\t\r\n ;,"aß\x1b', max_size=8), st.sampled_from(",;"))
def test_no_cell_is_a_formula_whichever_separator_a_spreadsheet_expects(text, separator):
    content = to_csv([replace(TICKET, component=f"{text};=1", version=text)], NEW_YEAR, str)
    rows = list(csv.reader(io.StringIO(content.decode()), delimiter=separator))
    assert len(rows) == 2
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in rows[1])


@pytest.mark.parametrize(
    ("labels", "fields"),
    [
        (["C-bug", "P-high", "area/net"], {"type": "bug", "priority": "high", "component": "net"}),
        (["enhancement", "regression"], {"type": "bug"}),
        (["not a bug"], {"type": "issue", "resolution": "rejected"}),
        (["question", "status: duplicate"], {"type": "task", "resolution": "duplicate"}),
        (["debug tools", "several", "version control"], {"type": "issue"}),
        (["severity::2", "high priority"], {"type": "issue", "severity": "2", "priority": "high"}),
        (
            ["Bug", "minor", "Blocker"],
            {"type": "bug", "severity": "Blocker", "priority": "Blocker"},
        ),
        (["bug", "P2", "P1"], {"type": "bug", "priority": "P1"}),
        (["affects-3.2", "found in: 3.1"], {"type": "issue", "version": "3.2, 3.1"}),
    ],
)
def test_labels_become_fields(labels, fields):
    assert apply_labels(replace(TICKET), labels, meaning_of) == replace(TICKET, **fields)


class SparseJira(JiraDataCenter):
    def fields(self, record):
        lacking = ["resolutiondate"] + ["customfield_7", "versions"] * (record.id > 1)
        kept = {name: value for name, value in super().fields(record) if name not in lacking}
        return (kept | {"updated": "2025-12-01T10:00:00.000+0100"}).items()


def test_what_stands_in_for_a_missing_field_is_said(serve, fetch):
    rows = fetch.rows(SparseJira.arguments, serve(SparseJira(records(6))).url)
    assert {(row["severity"], row["version"]) for row in rows} == {("Medium", "9.9")}
    assert {row["closed"] for row in rows} == {"", "2025-12-01T09:00:00Z"}
    for words in ("holds the priority", "planned for the fix", "the closing of 5 tickets"):
        assert words in fetch.said


@pytest.mark.parametrize("command", ["growth", "release"])
def test_the_analyses_need_no_options(command, serve, fetch, cli):
    today = fetch.rows(GitHub.arguments, serve(GitHub()).url)[0]["fetched"][:10]
    read = cli(command, fetch.path, "--json").json["input"]
    assert read["end"] == today
    assert "fetched" not in read["unused"]


def test_a_round_number_of_fetched_tickets_is_no_sign_of_a_cut(serve, fetch):
    tickets = [replace(it, created=it.created.replace(year=2024)) for it in records(500)]
    fetch.rows(GitHub.arguments, serve(GitHub(tickets)).url)
    assert growth.load(fetch.path).provenance.warnings == ()


@pytest.mark.parametrize(
    ("fetched", "until", "end", "warned"),
    [
        ("2025-03-01T10:00:00Z", None, "2025-03-01", False),
        ("2025-03-01T10:00:00Z", "2025-02-01", "2025-02-01", False),
        ("2025-03-01T10:00:00Z", "2025-03-01", "2025-03-01", False),
        ("2025-03-01T10:00:00Z", "2025-06-01", "2025-03-01", True),
        ("2025-01-19T23:59:00Z", None, "2025-01-20", False),
    ],
)
def test_the_observation_ends_with_the_fetch(fetched, until, end, warned, tmp_path):
    tickets = [
        replace(TICKET, key=str(day), type="bug", created=NEW_YEAR.replace(day=day, hour=day))
        for day in (1, 2, 5, 9, 14, 20)
    ]
    path = tmp_path / "bugs.csv"
    path.write_bytes(to_csv(tickets, datetime.fromisoformat(fetched), str))
    history = growth.load(path, until=until)
    assert (history.failures, history.provenance.details["end"]) == (6, end)
    assert bool(history.provenance.warnings) == warned
