import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from fitrel import InputError, coverage
from fitrel.coverage.data import observations_of
from fitrel.coverage.fitting.models import FAMILIES
from fitrel.coverage.options import MODELS
from tests.coverage.fitting.test_fit import pareto_lengths
from tests.coverage.reading.test_columns import CURVE


@pytest.fixture
def write(tmp_path):
    def to_file(text):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return tmp_path / "data.csv"

    return to_file


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("tests,coverage\n1,0.2\n10,0.6\n20,0.5\n30,0.7\n", [], ["row 4", "0.5", "fall"]),
        ("tests,undetected\n1,9\n2,5\n3,6\n", [], ["row 4", "fall"]),
        ("tests,coverage\n1,0.2\n10,0.6\n20,1.2\n", [], ["row 4", "no coverage"]),
        ("fault,detected_at\na,3\nb,0\n", [], ["row 3", "first test 1"]),
        ("fault,detected_at\na,3\nb,soon\nc,4\n", [], ["row 3", "soon"]),
        ("fault,detected_at\na,3\nb,90\n", ["--tests", "50"], ["row 3", "--tests"]),
        ("tests,coverage\n512,0.55\n1.024,0.61\n2.048,0.7\n", [], ["row 3", "thousands"]),
        ("tests,coverage\n1,\n2,\n", [], ["no row with both"]),
        ("x,y\n1,2\n3,4\n", [], ["--column"]),
        ("tests,detected\n1,2\n3,4\n", [], ["--faults"]),
        (CURVE, ["--repeats", "3"], ["--repeats does not apply"]),
        (CURVE, ["--tests", "5"], ["--tests does not apply"]),
        (CURVE, ["--target-coverage", "99.9"], ["--target-coverage"]),
        (CURVE, ["--model", "paretto"], ["Did you mean 'pareto'"]),
        (CURVE, ["--model", "mixture"], ["too few"]),
        ("INPUT(a)\nOUTPUT(a)\n", ["--tests", "1e13"], ["at most"]),
        ("INPUT(a)\nOUTPUT(a)\n", ["--by", "x"], ["--by does not apply"]),
    ],
)
def test_bad_input_is_refused(cli, write, text, options, words):
    outcome = cli("coverage", write(text), *options)
    assert outcome.status == 2
    assert all(word in outcome.err for word in words), outcome.err


def test_groups_of_lengths_and_of_curves(cli, write):
    parts = [
        pd.DataFrame({"module": name, "detected_at": pareto_lengths(k, faults=800)})
        for name, k in (("core", 0.3), ("io", 0.9))
    ]
    path = write(pd.concat(parts).to_csv(index=False))
    report = cli("coverage", path, "--by", "module", "--tests", 1e4, "--json").json
    core, io = report["tables"]["groups"]
    assert core["k_low"] < 0.3 < core["k_high"] < io["k_low"] < 0.9 < io["k_high"]
    assert report["estimates"]["faults"]["value"] == 1600
    rows = [f"{run},{row}" for run in "ab" for row in CURVE.split()[1:]]
    path = write("\n".join(["run,tests,undetected", *rows]))
    report = cli("coverage", path, "--by", "run", "--json", "-o", path.with_suffix(".svg")).json
    assert [row["group"] for row in report["tables"]["groups"]] == ["a", "b"]
    assert report["input"]["rows_used"] == 10


def test_repeats_give_the_variance_over_the_mean(cli):
    report = cli(
        "coverage", "alu16", "--tests", 100, "--repeats", 6, "--model", "pareto", "--json"
    ).json
    lengths = observations_of(coverage.load("alu16", tests=100, repeats=6)).simulation.detected_at
    left = (lengths == 0).sum(axis=1)
    assert report["tables"]["dispersion"][-1]["dispersion"] == approx(
        left.var(ddof=1) / left.mean()
    )
    assert report["estimates"]["undetected"]["value"] == approx(left.mean())
    assert report["estimates"]["dispersion"]["value"] > 1


def test_a_plateau_is_not_declared_a_certain_floor():
    # The circuit has only four redundant faults, but its comparator stalls a short test.
    fit = coverage.fit(coverage.load("alu16", tests=200))
    assert fit.has_floor
    assert fit.floor().low <= 4
    assert "not certain" in " ".join(fit.report().warnings)


def test_the_command_and_python_agree_and_every_output_is_written(cli, tmp_path):
    paths = [tmp_path / f"report.{suffix}" for suffix in ("html", "xlsx", "md")]
    outputs = [word for path in paths for word in ("-o", path)]
    report = cli(
        "coverage", "alu16", "--tests", 200, "--target-coverage", "85%", "--json", *outputs
    ).json
    fit = coverage.fit(coverage.load("alu16", tests=200))
    assert report["estimates"]["k"]["value"] == fit.to_frame().value["k"]
    assert report["estimates"]["target_tests"]["low"] == coverage.forecast(fit).tests_for(0.85).low
    assert len(report["tables"]["undetected_faults"]) == fit.data.undetected
    html, workbook, markdown = paths
    sheets = openpyxl.load_workbook(workbook)
    cells = [cell for sheet in sheets for row in sheet.values for cell in row]
    fault = report["tables"]["undetected_faults"][0]["fault"]
    for content in (html.read_text("utf-8"), cells, markdown.read_text("utf-8")):
        assert report["findings"][0] in content
    assert fault in cells
    axes = fit.plot()
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    curves = [line.get_xydata().tolist() for line in axes.lines]
    assert fit.data.to_frame()[["tests", "undetected"]][1:].to_numpy().tolist() in curves


def test_python_makes_the_report_of_the_command(cli):
    flags = ["--tests", 200, "--model", "two_slopes", "--floor", "no", "--seed", 3]
    printed = cli("coverage", "alu16", *flags, "--json").json
    made = coverage.report("alu16", tests=200, model="two_slopes", floor=False, rng=3).to_dict()
    assert made["input"]["model"] == "two-slopes"
    assert made["estimates"] == printed["estimates"]
    assert "floor" not in made["estimates"]


def test_a_message_spells_the_option_as_its_asker_does(cli, write):
    assert "--seed does not apply" in cli("coverage", write(CURVE), "--seed", 0).err
    with pytest.raises(InputError, match="rng= does not apply"):
        coverage.load(write(CURVE), rng=0)


def test_every_model_can_be_chosen():
    assert set(MODELS) == {name for name, _ in FAMILIES}


def test_a_netlist_needs_no_pandas():
    code = "import sys, fitrel; fitrel.coverage.report('alu16', tests=50); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "fitrel.coverage.command" in loaded
    assert "pandas" not in loaded
