"""Made-up tickets in the layouts that trackers write, so the right reading is known."""

import csv
import io
import tomllib
from datetime import datetime, timedelta

import numpy as np
import pytest

from fitrel.growth.reading.loader import load
from fitrel.tables.reader import File
from fitrel.tables.roles import cell_kind
from tests.growth.reading.samples import EXPORTS, file_of
from tests.tables.samples import column_of

LAYOUTS = tomllib.loads((EXPORTS.parent / "layouts.toml").read_text(encoding="utf-8"))
ENGLISH_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
BUG_DAYS = [0, *range(3, 360, 13)]
START = datetime(2025, 1, 6, 9, 15)


def written(layout, day):
    moment = START + timedelta(days=day, hours=day % 11)
    month = layout.get("months", ENGLISH_MONTHS).split()[moment.month - 1]
    pattern = layout["date"].replace("%b", month).replace("%p", "AM" if moment.hour < 12 else "PM")
    return moment.strftime(pattern)


def export_of(layout, description='Steps:\n# open\n# save, then "quit"; a|b'):
    headers = layout["header"].split(",")
    tickets = [(day, layout["bugs"][n % len(layout["bugs"])]) for n, day in enumerate(BUG_DAYS)]
    tickets += [(20 + 7 * n, values) for n, values in enumerate(layout["others"])]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=layout.get("separator", ","))
    writer.writerow(headers)
    for number, (day, values) in enumerate(sorted(tickets, reverse=True), 100):
        cells = {headers[0]: number, headers[1]: f"APP-{number}", "Description": description}
        cells |= layout.get("constant", {}) | {layout["created"]: written(layout, day)}
        cells |= dict.fromkeys(layout.get("later", ()), written(layout, day + 9 + number % 5))
        cells |= zip(layout["varying"].split("|"), values.split("|"), strict=True)
        writer.writerow([cells.get(header, "") for header in headers])
    return File("export.csv", content=text.getvalue().encode(layout.get("encoding", "utf-8")))


def assert_holds_the_bugs(history):
    assert history.provenance.details["start"] == "2025-01-06"
    np.testing.assert_array_equal(history.counts, np.bincount(BUG_DAYS))


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    history = load(export_of(LAYOUTS[name]))
    assert_holds_the_bugs(history)
    assert not history.provenance.warnings


def test_all_fields_of_a_large_export():
    assert_holds_the_bugs(load(export_of(LAYOUTS["jira-cloud"], '# a, "b"\r\n' * 5000)))


def relaid(header, varying, bugs, others):
    layout = {"header": header, "date": "%Y-%m-%d", "created": header.split(",")[2]}
    return load(export_of(layout | {"varying": varying, "bugs": bugs, "others": others}))


def test_flattened_json():
    varying = "fields.issuetype.name|fields.resolution.name"
    header = f"id,key,fields.created,{varying.replace('|', ',')},fields.issuetype.id"
    history = relaid(header, varying, ["Bug|Fixed"], ["Story|Done", "Bug|Duplicate"])
    assert_holds_the_bugs(history)
    assert not history.provenance.warnings


def test_values_reveal_columns_whose_headers_are_unknown():
    history = relaid(
        "id,title,created,Art,Status,Ausgang",
        "Art|Status|Ausgang",
        ["Bug|Closed|Fixed", "Bug|Open|"],
        ["Story|Open|", "Bug|Closed|Duplicate", "Bug|Rejected|"],
    )
    assert_holds_the_bugs(history)
    assert [warning.split("'")[1] for warning in history.provenance.warnings] == ["Art", "Ausgang"]


def test_columns_that_only_share_a_word_with_types_or_resolutions_stay_unused():
    rows = ["Documentation|always", "Crash|unable to reproduce", "Test|random"]
    assert_holds_the_bugs(relaid("id,title,created,Cause,Seen", "Cause|Seen", rows, []))
    assert_holds_the_bugs(relaid("id,title,created,Type", "Type", ["Load Test", "Hang"], []))


def test_labels_as_projects_write_them():
    bugs = [":bug:", "bug :fire:", "kind/bug", "type::bug::ui"]
    others = ["bug,triage/duplicate", "bug,duplicate :repeat:", "bug,*as-designed"]
    assert_holds_the_bugs(relaid("id,title,created,labels", "labels", bugs, others))


def test_a_reason_within_a_state():
    others = ["Rejected - No data", "Closed as duplicate", "Closed (Won't Fix)", "RESOLVED INVALID"]
    bugs = ["Closed - Fixed", "Not rejected", "N/A"]
    assert_holds_the_bugs(relaid("id,title,created,status", "status", bugs, others))


@pytest.mark.parametrize(
    ("months", "halves"),
    [
        ("led úno bře dub kvě čvn čvc srp zář říj lis pro", "dop. odp."),
        ("Oca Şub Mar Nis May Haz Tem Ağu Eyl Eki Kas Ara", "ÖÖ ÖS"),
        ("jan. feb. mars apr. maj juni juli aug. sep. okt. nov. dec.", "fm em"),
    ],
)
def test_dates_as_cldr_spells_them(months, halves):
    moments = [datetime(2025, month, 20, 2 * month - 1, 5) for month in range(1, 13)]
    cells = [
        f"20/{name}/25 {moment:%I:%M} {halves.split()[moment.hour > 12]}"
        for name, moment in zip(months.split(), moments, strict=True)
    ]
    assert column_of("created", cells).dates("date").tolist() == moments
    assert cell_kind("PRO-12") == "text"


def test_xml_that_quotes_a_table_is_no_web_page():
    items = "".join(
        f"<item><text><![CDATA[<table>]]></text><created>{START + timedelta(day)}</created></item>"
        for day in BUG_DAYS
    )
    assert_holds_the_bugs(load(file_of(f"<rss><channel>{items}</channel></rss>", "export.xml")))
