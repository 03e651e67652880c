"""Small invented files with the faults that real ones have shown.

Each folder of tests/cases has an expected.csv. A row gives a file, a command, its arguments, a key
and the expected value. The key is a path into the JSON (numbers hold to `tolerance`, or else 0.1%),
or `message` for a refusal with that word, or `warns` for a refusal or a warning with it.
"""

import csv
import re
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = [
    {**row, "folder": index.parent}
    for index in sorted(FOLDER.glob("*/expected.csv"))
    for row in csv.DictReader(index.read_text(encoding="utf-8").splitlines())
]
WORD = r"""(?:"[^"]*"|'[^']*'|[^\s;,]*[^\s;,.])"""
OPTION = rf"--(?:column|where|sheet|decimal|date-format|encoding) {WORD}"
# Options that stand together are one piece of advice.
ADVICE = re.compile(rf"{OPTION}(?: {OPTION})*")


def name_of(case):
    return f"{case['folder'].name}/{case['file']} {case['args'][:30]} {case['key']}"


@pytest.fixture
def run(cli, monkeypatch, case):
    monkeypatch.chdir(case["folder"])
    words = [case["command"], case["file"], *shlex.split(case["args"]), "--json"]
    return lambda *further: cli(*words, *further)


def said(outcome):
    return " ".join(outcome.err.split())


def follow_advice(run, refusal):
    for advice in ADVICE.findall(refusal):
        if re.search(r"""[="']""", advice):  # Otherwise the option is only mentioned.
            assert not re.search(r"=NAME\b|\.\.\.", advice), f"{advice} cannot be typed"
            outcome = run(*shlex.split(advice))
            asks_spelling = re.search("--decimal|--date-format", said(outcome))
            assert outcome.status == 0 or (asks_spelling and said(outcome) != refusal), advice


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_case_holds_and_the_advice_of_a_refusal_works(case, run):
    outcome, key, expected = run(), case["key"], case["expected"]
    if key == "message" or (key == "warns" and outcome.status):
        assert outcome.status == 2
        assert expected.lower() in said(outcome).replace(case["file"], "").lower()
        follow_advice(run, said(outcome))
        return
    found = outcome.json
    if key == "warns":
        assert expected.lower() in " ".join(found["warnings"]).replace(case["file"], "").lower()
        return
    for part in key.split("."):
        found = found[part]
    try:
        wanted = float(expected)
    except ValueError:
        assert str(found).startswith(expected)
    else:
        tolerance = float(case.get("tolerance") or (0 if isinstance(found, int) else 1e-3))
        assert float(found) == pytest.approx(wanted, rel=tolerance, abs=0)
