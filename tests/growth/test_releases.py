"""`fitrel growth` on one release of an export, and on releases in files of their own."""

import pandas as pd
import pytest

from fitrel import growth
from fitrel.datasets import catalogue
from fitrel.errors import InputError

START = pd.Timestamp("2024-01-01")
# Each release gets a report every other day, from its first day for so many days.
LIVES = {"1.0": (0, 120), "1.1": (150, 120), "2.0": (300, 60), "trunk": (0, 8)}


@pytest.fixture
def tickets():
    rows = [
        (f"{START + pd.Timedelta(days=first + day):%Y-%m-%d}", version, "ab"[day % 4 // 2])
        for version, (first, days) in LIVES.items()
        for day in range(0, days, 2)
    ]
    return pd.DataFrame(rows, columns=["Created", "Affects Version/s", "Component"])


def history_of(tickets, version):
    return growth.load(tickets, where=f"Affects Version/s={version}", until="2024-12-24")


def test_a_release_is_its_own_tickets_informed_by_those_before(tickets):
    report = growth.report(tickets, release="2.0", by="Component").to_dict()
    first, second, own = (history_of(tickets, version) for version in ("1.0", "1.1", "2.0"))
    expected = growth.forecast(own, earlier=[first, second]).remaining_faults()
    assert report["estimates"]["remaining_faults"]["value"] == expected.value
    assert report["input"]["dropped"] == {"no version": 4, "other version": 120}
    assert (report["input"]["start"], report["input"]["failures"]) == ("2024-10-27", 30)
    assert [row["release"] for row in report["tables"]["earlier"]] == ["1.0", "1.1"]
    assert [row["failures"] for row in report["tables"]["groups"]] == [15, 15]


def test_the_order_of_the_rows_changes_nothing(tickets):
    shuffled = tickets.sample(frac=1, random_state=1)
    plain, mixed = (growth.report(it, release="2").to_dict() for it in (tickets, shuffled))
    assert plain == mixed


def test_mixed_versions_are_listed_with_the_hint(cli, tickets, tmp_path):
    tickets.to_csv(tmp_path / "bugs.csv", index=False)
    assert "--release 2.0" in " ".join(cli("growth", tmp_path / "bugs.csv").out.split())
    table = growth.report(tickets).to_dict()["tables"]["versions"]
    assert [(row["version"], row["failures"]) for row in table] == [
        *[("2.0", 30), ("1.1", 60), ("1.0", 60)]
    ]


def test_earlier_files_inform_the_forecast_and_are_never_overwritten(cli, tickets, tmp_path):
    files = {}
    for version, part in tickets.groupby("Affects Version/s"):
        files[version] = tmp_path / f"v{version}.json"
        part[["Created"]].to_json(files[version], orient="records")
    options = ("growth", files["2.0"], "--earlier", files["1.0"], "--earlier", files["1.1"])
    outlook = growth.forecast(
        growth.load(files["2.0"]), earlier=[growth.load(files[it]) for it in ("1.0", "1.1")]
    )
    found = cli(*options, "--json").json["estimates"]["next_failures"]
    assert (found["value"], found["high"]) == (outlook.failures().value, outlook.failures().high)
    assert cli(*options, "-o", files["1.0"]).status == 2
    assert "another release" in " ".join(cli(*options, "--earlier", files["2.0"]).err.split())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"release": "3.0"}, "has no version '3.0'"),
        ({"release": "2.0", "columns": {"version": ""}}, "no bug in .* names the version"),
        ({"release": "2.0", "change": "auto"}, "one or the other"),
    ],
)
def test_a_release_that_cannot_be_forecast_is_refused(tickets, options, words):
    with pytest.raises(InputError, match=words):
        growth.report(tickets, **options)


def test_a_history_without_tickets_has_no_release():
    with pytest.raises(InputError, match="earlier="):
        growth.report("musa-sys40", release="1")


def test_the_forecast_of_a_real_release_holds_what_followed():
    report = growth.report("titanium-sdk", release="6.0", until="2016-11-01")
    bugs = pd.read_csv(catalogue()["titanium-sdk"].path)
    later = bugs.query("version == 'Release 6.0.0' and created >= '2016-11-02'")
    remaining = report.estimates["remaining_faults"]
    assert remaining.low <= (later["resolution"] == "Fixed").sum() <= remaining.high
    assert "exponent" not in " ".join(report.findings)
    assert "fitrel release" in report.screen.next_step
    assert [figure.key for figure in report.figures[:2]] == ["cumulative", "releases"]
