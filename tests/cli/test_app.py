import subprocess
import sys

import pytest

from fitrel import datasets


def imported_by(*arguments):
    script = (
        "import sys; from fitrel.cli.app import run; status = run(sys.argv[1:]);"
        "print(*sys.modules, file=sys.stderr); sys.exit(status)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, check=True
    )
    return set(done.stderr.decode().split())


def test_help_imports_none_of_the_numeric_stack():
    assert not imported_by("--help") & {"numpy", "pandas", "scipy", "matplotlib", "flask"}


def test_the_main_job_imports_only_what_it_needs():
    unneeded = {"matplotlib", "statsmodels", "lmfit", "openpyxl", "oxidd", "flask", "scipy.stats"}
    assert not imported_by("growth", "musa-sys40") & unneeded


def test_a_fault_in_fitrel_exits_70_without_a_traceback(cli, monkeypatch):
    monkeypatch.delenv("FITREL_DEBUG")
    monkeypatch.setattr(datasets, "find", lambda name: 1 / 0)
    outcome = cli("datasets", "bearings")
    assert outcome.status == 70
    assert "ZeroDivisionError" in outcome.err
    assert "Traceback" not in outcome.err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["grow"], "grow"),
        (["growth", "musa-sys40", "--levl", "1"], "--levl"),
        (["growth", "musa-sys40", "-o", "report.doc"], ".html"),
        (["datasets", "bearing"], "Did you mean 'bearings'?"),
    ],
)
def test_bad_usage_exits_2_on_standard_error(cli, arguments, named):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err


def test_the_listing_names_and_credits_every_set(cli):
    listing = cli("datasets").out
    for dataset in datasets.catalogue().values():
        assert f" {dataset.name} " in listing
        assert dataset.credit in listing


def test_exported_failure_times_end_with_the_end_of_observation(cli):
    # Musa's system 40 was observed for 20,960,926 seconds.
    lines = cli("datasets", "musa-sys40").out.splitlines()
    assert (lines[0], lines[-1]) == ("time,failed,unit", "20960926,0,second")


@pytest.mark.parametrize(
    "name", ["musa-sys40", "musa-sys1g", "dmetrics1", "swiss-liability", "meeker_ic", "office"]
)
def test_an_export_gives_the_same_result(cli, tmp_path, name):
    dataset = datasets.find(name)
    copy = tmp_path / f"copy{dataset.path.suffix}"
    assert cli("datasets", name, "-o", copy).status == 0
    bundled, exported = (cli(dataset.command, source, "--json").json for source in (name, copy))
    assert exported["estimates"] == bundled["estimates"]
