"""The affected version of each ticket, and the order of releases."""

import json

import numpy as np
import pytest

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import ROLES
from fitrel.growth.reading.versions import (
    earlier_releases,
    find_release,
    releases_in_order,
    ticket_versions,
)
from fitrel.tables.reader import read_table
from fitrel.tables.sources import File


def versions_in(text, name="bugs.csv", **options):
    table = read_table([File(name, content=text.encode())], ROLES, Options(**options))
    return ticket_versions(table).tolist()


@pytest.mark.parametrize(
    "header",
    ["Affects Version/s", "Affects versions", "Betrifft Version(en)", "Found In", "Version"],
)
def test_the_affected_version_is_not_the_one_of_the_fix(header):
    text = f"Created,Fix Version/s,Target version,{header}\n2025-01-02,4.0,4.0,3.10\n"
    assert versions_in(text) == ["3.10"]


def test_the_earliest_of_several_counts_and_trunk_is_no_release():
    rows = ["3.10,3.9", "trunk,3.2", '"3.2, 3.2-rc1",', "unspecified,", ",", "Beta 2,", "beta 2,"]
    text = "Created,Affects Version/s,Affects Version/s\n"
    text += "".join(f"2025-01-02,{row}\n" for row in rows)
    assert versions_in(text) == ["3.9", "3.2", "3.2-rc1", "", "", "Beta 2", "Beta 2"]


def test_a_decimal_comma_does_not_split_a_version():
    text = "Erstellt;Version\n13.01.2025;3,10\n14.01.2025;2.1,2.0\n"
    assert versions_in(text) == ["3.10", "2.0"]


def test_jiras_interface_lists_versions_as_objects():
    lists = [[{"id": "7", "name": "2.1"}, {"id": "9", "name": "2.0"}], []]
    issues = [
        {"key": "A-1", "fields": {"created": "2025-01-02", "versions": it, "fixVersions": lists[0]}}
        for it in lists
    ]
    assert versions_in(json.dumps({"issues": issues}), "bugs.json") == ["2.0", ""]


def test_labels_name_the_version_where_no_column_does():
    labels = ["bug,affects-7.5,affects-7.1", "version::2.0", "v1.4", "backport-7.5", "P1"]
    text = "Created,Labels,Milestone\n" + "".join(f'2025-01-02,"{it}",9.0\n' for it in labels)
    assert versions_in(text) == ["7.1", "2.0", "v1.4", "", ""]
    assert versions_in(text, columns={"version": "Milestone"}) == ["9.0"] * 5


def test_one_stray_report_does_not_make_a_release_early():
    versions = np.array(["2.0"] * 10 + ["1.0"] * 10 + ["1.1"] * 3 + [""], dtype=object)
    days = np.array([0, *range(100, 109), *range(10, 20), 50, 51, 52, 5])
    releases = releases_in_order(versions, days)
    assert list(releases.items()) == [("1.0", 10), ("1.1", 3), ("2.0", 10)]
    assert earlier_releases("2.0", releases) == ["1.0"]


def test_a_release_is_found_by_its_number_unless_that_is_ambiguous():
    names = ["Release 3.2.0", "Release 3.2.1", "Release 3.20", "CLI 4.0", "SDK 4.0"]

    def find(asked):
        return find_release(asked, names, option=Options.where, source="bugs.csv")

    assert find("3.2") == find("v3.2.0") == find("release 3.2") == "Release 3.2.0"
    with pytest.raises(InputError, match=r"could be 'CLI 4\.0'"):
        find("4")
    with pytest.raises(InputError, match=r"no version '3\.3'"):
        find("3.3")
