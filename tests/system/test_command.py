"""`fitrel system`, and the Python names around it."""

import math
import subprocess
import sys

import pytest
from pytest import approx

from fitrel import InputError, datasets, system
from fitrel.system.reading.loader import read_definition
from tests.system.building import model

BUNDLED = [name for name, entry in datasets.catalogue().items() if entry.command == "system"]


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_model_is_solved_and_drawn(cli, tmp_path, name):
    estimates = cli("system", name, "--json").json["estimates"]
    assert estimates["reliability"]["value"] + estimates["unreliability"]["value"] == approx(1)
    definition = read_definition(name, None, None, follow_paths=False)
    if chain := definition.written:
        labels = [chain.name(state) for state in range(chain.size)]
    else:
        shown = definition.structure.components_of(definition.structure.failed)
        labels = [definition.components[index].name for index in shown]
    drawn = " ".join(text.get_text() for text in system.load(name).plot().texts)
    assert labels and [label for label in labels if label not in drawn] == []


def test_office(cli, tmp_path):
    page = tmp_path / "office.html"
    result = cli("system", "office", "--at", "1e4", "--at", "2", "--json", "-o", page).json
    assert result["estimates"]["performance_reliability"]["value"] == approx(72.82195)
    assert result["estimates"]["downtime_per_year"]["unit"] == "hours per year"
    assert result["tables"]["times"][1]["performance"] == approx(199.957064, abs=1e-6)
    levels = result["tables"]["performance_distribution"]
    assert sum(row["performance"] * row["probability"] for row in levels) == approx(199.938013)
    totals = [row["cumulative_performance"] for row in result["tables"]["cumulative_distribution"]]
    assert totals == sorted(totals) and totals[0] < 199.938e4 < totals[-1] <= 200e4
    assert page.read_text(encoding="utf-8").count("<svg") >= 6


def test_a_time_too_long_for_the_distribution_of_work_leaves_it_out():
    result = system.load("office").report(t=1e22).to_dict()
    assert result["estimates"]["average_performance"]["value"] == approx(199.938013)
    assert "cumulative_distribution" not in result["tables"]
    assert "too long" in " ".join(result["notes"])


def test_a_plain_model_is_solved_without_pandas():
    script = "import sys, fitrel; fitrel.system.load('office').report().to_dict()"
    subprocess.run(
        [sys.executable, "-c", f"{script}; assert 'pandas' not in sys.modules"], check=True
    )


def test_compare(cli):
    result = cli("system", "bridge", "--compare", "voter", "--json").json
    assert result["estimates"]["improvement_factor"]["value"] == approx(0.03772 / 0.02152)
    assert "better" in result["findings"][0]


def test_max_failed_reports_a_bound_that_holds(cli):
    cut = cli("system", "office", "--at", "1e4", "--max-failed", "1", "--json").json
    assert cut["input"]["states"] == 4
    error = abs(cut["estimates"]["unavailability"]["value"] - 2.099759e-4)
    assert 1e-9 < error <= cut["estimates"]["unavailability_error"]["value"]
    # Every state left out is down, so the first failure is not affected.
    assert cut["estimates"]["reliability"]["value"] == approx(0.3641462)
    assert cut["estimates"]["unreliability_error"]["value"] == 0


def test_a_large_repaired_system_is_truncated_where_that_is_safe():
    pairs = {f"p{i}": {"rate": 1e-4, "mttr": 2, "count": 2} for i in range(14)}
    large = model(pairs, works=" and ".join(f"any({name})" for name in pairs))
    one = model({"p": pairs["p0"]}, works="any(p)")
    assert float(large.reliability(1e6)) == approx(float(one.reliability(1e6)) ** 14, rel=1e-5)
    assert "truncated" in large.mttf().method


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("office", "--at", "-1"), "--at '-1'"),
        (("office", "--top", "g"), "--top applies to Open-PSA"),
        (("office", "--max-failed", "0"), "--max-failed '0'"),
        (("voter", "--compare", "hallway"), "Give one with --at"),
        (("aircondit",), "Try: fitrel life aircondit"),
    ],
)
def test_bad_options(cli, arguments, words):
    outcome = cli("system", *arguments)
    assert outcome.status == 2 and words in outcome.err


def test_python_makes_the_report_of_the_command(cli):
    printed = cli("system", "plant", "--at", "100", "--compare", "hallway", "--sets", "2", "--json")
    made = system.report("plant", t=100, compare="hallway", sets=2).to_dict()
    assert made["estimates"] == printed.json["estimates"]
    assert made["tables"] == printed.json["tables"] and len(made["tables"]["cut_sets"]) == 2


def test_advice_names_the_keyword_that_python_takes():
    for report in (system.report("hallway"), system.load("hallway").report()):
        assert "Choose another with t=." in " ".join(report.notes)


def test_options_without_effect_are_noted(cli):
    notes = " ".join(
        cli("system", "voter", "--at", "5", "--max-failed", "1", "--json").json["notes"]
    )
    assert "--at changes nothing" in notes and "leaves out no state" in notes


def test_measures_that_a_model_does_not_define():
    assert system.load("voter").mttf().value is None
    assert "mttr" in system.load("hallway").availability().method
    with pytest.raises(InputError, match="depends on time"):
        system.load("hallway").reliability()


def test_a_safety_model_needs_no_steady_state():
    states = {"up": {}, "safe": {"down": True}, "unsafe": {"down": True, "dangerous": True}}
    chain = system.load({"states": states, "transitions": [["up", "safe", 3], ["up", "unsafe", 1]]})
    estimates = chain.report(t=0.5).estimates
    assert estimates["danger"].value == approx(-math.expm1(-2) / 4)
    assert "availability" not in estimates
