import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tests.coverage.test_fitter import pareto_lengths

from fitrel import coverage
from fitrel.tables.reader import File

CURVE = "tests,undetected\n0,1000\n10,700\n100,300\n1000,100\n10000,32\n"


def table(text, **options):
    return coverage.load(File("data.csv", text.encode()), **options)


@pytest.fixture
def write(tmp_path):
    def to_file(text):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return tmp_path / "data.csv"

    return to_file


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("fault,detected_at\na,1\nb,\nc,4\nd,4\ne,\n", {"tests": 50}),
        ('detected_at\n1\n\n4\n4\n""\n', {"tests": 50}),
        ("Mutant;Killed at\nm1;1\nm2;survived\nm3;4\nm4;4\nm5;NEVER\n", {"tests": 50}),
        ("fault,first detection\na,1\nb,>50\nc,4\nd,4\ne,50+\n", {}),
        ("detected_at,tests\n1,50\n,50\n4,50\n4,50\n,50\n", {}),
        ("detected_at,count\n1,1\n4,2\n,2\n", {"tests": 50}),
        ("fault,pattern\na,1\nb,\nc,4\nd,4\ne,\n", {"tests": 50}),
        ("mutants,detected_at\n1,1\n2,\n3,4\n4,4\n5,\n", {"tests": 50}),
        ("detected_at,total faults\n1,5\n,5\n4,5\n4,5\n,5\n", {"tests": 50}),
        ("fault,detected_at\n,-\na,1\nb,-\nc,4\nd,4\ne,-\n", {"tests": 50}),
        ("1\n4\n4\n", {"tests": 50, "faults": 5}),
    ],
)
def test_layouts_of_detection_lengths(text, options):
    frame = table(text, **options).to_frame()
    assert frame[["tests", "undetected"]].to_numpy().tolist() == [[0, 5], [1, 4], [4, 2], [50, 2]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CURVE, {}),
        ("patterns,undetected\n10000,32\n10,700\n1000,100\n100,300\n", {"faults": 1000}),
        ("tests,coverage\n10,0.3\n100,0.7\n1000,0.9\n10000,0.968\n", {}),
        ("tests,coverage\n10,30\n100,70\n1000,90\n10000,96.8\n", {}),
        ("Tests;Fault coverage (%)\n10;30\n100;70\n1.000;90\n10.000;96,8\n", {}),
        ("n,coverage\n10,30%\n100,70%\n500,\n1000,90%\n10000,96.8%\n", {}),
        ("tests,undetected,coverage\n10,700,.3\n100,300,.7\n1000,100,.9\n10000,32,.968\n", {}),
        ("tests,detected\n10,300\n100,700\n1000,900\n10000,968\n", {"faults": 1000}),
    ],
)
def test_layouts_of_curves(text, options):
    frame = table(text, **options).to_frame()
    assert frame.tests.tolist() == [0, 10, 100, 1000, 10000]
    assert frame.coverage.tolist() == approx([0, 0.3, 0.7, 0.9, 0.968])


def test_a_missing_end_and_missing_faults_are_warned_of():
    assert (
        "--tests"
        in coverage.load(pd.DataFrame({"detected_at": [1, np.nan, 3]})).provenance.warnings[0]
    )
    assert "--faults" in table("detected_at\n1\n2\n7\n").provenance.warnings[0]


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
    lengths = coverage.load("alu16", tests=100, repeats=6)._simulation.detected_at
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
    assert all(path.stat().st_size > 1000 for path in paths)
    assert fit.plot().get_xscale() == "log"
