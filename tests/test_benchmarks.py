"""The benchmarks' entry point, on a copy of it that has small benchmarks of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REAL = Path(__file__).parents[1] / "benchmarks"
BODIES = {
    "good": "print('size', size(1000, 7), verdict(False))",
    "good_too": "print(installed(['json', 'absent_peer']))",
    "needs_data": "require_reference_data()",
    "needs_peer": "require_peer('absent_peer')",
    "bad_answer": "check(False, 'The answers agree')",
    "bad_crash": "raise ValueError",
    "terminated": "import os, time; time.sleep(0.2); os.kill(os.getppid(), 15); time.sleep(60)",
    "slow": "import subprocess; subprocess.run(['sleep', '60'])",
}


@pytest.fixture
def benchmarks(tmp_path):
    folder = tmp_path / "benchmarks"
    folder.mkdir()
    for name in ("__init__.py", "__main__.py", "harness.py"):
        shutil.copy(REAL / name, folder)
    for name, body in BODIES.items():
        head = f'"""About {name}."""\nfrom benchmarks.harness import *\n'
        (folder / f"{name}.py").write_text(f"{head}def main():\n    {body}\n")
    (folder / "good_cases.py").write_text("CASES = []\n")

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "benchmarks", *arguments],
            cwd=tmp_path,
            env=os.environ | {"FITREL_REFERENCE_DATA": ""},
            capture_output=True,
            text=True,
            timeout=30,
            check=False,
        )

    return run


def outcomes(done):
    lines = done.stdout.partition("### Outcomes")[2].splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "|" in line]
    return {name: (outcome, reason) for name, outcome, _, _, reason in rows[2:-1]}


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        ([], sorted(BODIES)),
        (["good"], ["good"]),
        (["goo"], ["good", "good_too"]),
        (["slow", "needs", "needs_data"], ["slow", "needs_data", "needs_peer"]),
    ],
)
def test_names_and_prefixes_choose_among_the_files_with_a_main(benchmarks, names, chosen):
    listed = benchmarks("--list", *names).stdout.splitlines()
    assert [line.split(maxsplit=1) for line in listed] == [[it, f"About {it}."] for it in chosen]


def test_an_unknown_name_is_refused_before_anything_runs(benchmarks):
    done = benchmarks("good", "god")
    assert (done.returncode, done.stdout) == (2, "")
    assert "'god'" in done.stderr


def test_only_a_quick_run_is_small_and_says_that_it_is_rough(benchmarks):
    full, quick = benchmarks("good").stdout, benchmarks("--quick", "good").stdout
    assert "size 1000 MISSED" in full and "rough" not in full
    assert "size 7 not judged" in quick and "rough" in quick


def test_what_is_missing_is_named_and_is_no_failure(benchmarks):
    done = benchmarks("goo", "needs")
    assert done.returncode == 0
    assert outcomes(done) == {
        "good": ("ran", ""),
        "good_too": ("ran in part", "absent_peer is not installed"),
        "needs_data": ("skipped", "FITREL_REFERENCE_DATA names no folder"),
        "needs_peer": ("skipped", "absent_peer is not installed"),
    }


def test_a_failure_gives_status_1_and_stops_no_other_benchmark(benchmarks):
    done = benchmarks("--quick", "bad", "good")
    assert done.returncode == 1
    failed = ("FAILED", "exit status 1")
    assert outcomes(done) == {"bad_answer": failed, "bad_crash": failed, "good": ("ran", "")}


def test_the_time_limit_stops_a_benchmark_and_what_it_started(benchmarks):
    # A command that lived on would hold the output open until the fixture's timeout.
    done = benchmarks("--limit", "1", "slow")
    assert done.returncode == 1
    assert outcomes(done) == {"slow": ("FAILED", "stopped after 1 s")}


def test_a_terminated_run_takes_its_benchmark_along(benchmarks):
    assert benchmarks("terminated").returncode == 128 + 15
