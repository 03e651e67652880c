import inspect
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fitrel import Estimate, InputError, plan
from fitrel.options.spelling import FrontEnd, speaking_to
from fitrel.plan.command import COMMANDS
from fitrel.plan.options import SHARE, Quantity, options_of
from fitrel.report.charts import BarChart, Series

TOPICS = {name: command.function for name, command in COMMANDS.items()}
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
WITHOUT_UNIT = {"k", "sil", "high_demand_sil"}
FUNCTIONS = {"ln": math.log, "exp": math.exp, "log2": math.log2, "ceil": math.ceil}


@pytest.fixture(autouse=True)
def _beside_the_examples(monkeypatch):
    monkeypatch.chdir(EXAMPLES)


def example_of(name):
    """The example in the topic's docstring, as positional and keyword arguments."""
    words = COMMANDS[name].example.split()[3:]
    files = [words.pop(0)] if COMMANDS[name].argument else []
    names = {option.flag: keyword for keyword, option in options_of(TOPICS[name]).items()}
    return files, {
        names[option]: text for option, text in zip(words[::2], words[1::2], strict=True)
    }


@pytest.mark.parametrize("name", TOPICS)
def test_help_asks_a_question_and_its_example_runs_as_the_function_does(cli, name):
    text = cli("plan", name, "--help").out
    assert "?" in text
    program, *arguments = text.strip().splitlines()[-1].split()
    assert [program, *arguments[:2]] == ["fitrel", "plan", name]
    files, keywords = example_of(name)
    with speaking_to(FrontEnd.COMMAND_LINE):
        expected = TOPICS[name](*files, **keywords).report().to_dict()
    assert cli(*arguments, "--json").json == expected


@pytest.mark.parametrize("name", TOPICS)
def test_every_result_has_units_a_frame_a_plot_and_outputs(name, tmp_path):
    files, keywords = example_of(name)
    result = TOPICS[name](*files, **keywords)
    assert all(estimate.unit or key in WITHOUT_UNIT for key, estimate in result.items())
    assert result.to_frame()["value"].to_dict() == {key: float(e) for key, e in result.items()}
    chart, axes = result.report().figures[0], result.plot()
    if isinstance(chart, BarChart):
        assert [bar.get_width() for bar in axes.patches] == pytest.approx(chart.values)
    else:
        assert (axes.get_xlabel(), axes.get_ylabel()) == (chart.x.label, chart.y.label)
        curve = next(layer for layer in chart.layers if isinstance(layer, Series))
        assert any(list(line.get_xdata()) == list(curve.x) for line in axes.lines)
    assert all(key in repr(result) for key in result)
    result.save(tmp_path / "plan.md")
    assert "with your numbers" in (tmp_path / "plan.md").read_text("utf-8")


@pytest.mark.parametrize("name", [name for name in TOPICS if name != "demonstrate"])
def test_the_formulas_shown_give_the_results_when_typed_into_python(name):
    files, keywords = example_of(name)
    rows = TOPICS[name](*files, **keywords).report().to_dict()["tables"]["formulas"]
    plain = [
        row for row in rows if set(re.findall(r"([a-z]\w*)\(", row["numbers"])) <= set(FUNCTIONS)
    ]
    assert plain
    for row in plain:
        code = re.sub(r",(?=\d)", "", row["numbers"]).replace("×", "*").replace("^", "**")
        assert eval(code, dict(FUNCTIONS)) == pytest.approx(row["value"], rel=2e-5), row


def test_the_public_functions_are_the_topics():
    assert {name.replace("-", "_") for name in TOPICS} == set(plan.__all__) - {"Plan"}
    assert all(inspect.isfunction(topic) for topic in TOPICS.values())


REFUSED = {
    "tolerance --rate 1e-4 --corrected 120%": "between 0 and 1",
    "tolerance --rate 2 --corrected 80%": "fails at most once",
    "tolerance --rate 1e-4 --corrected 80% --false-alarm-rate 1e-4": "--miscorrected is needed",
    "faults --size 1e5 --density 30 --repair-quality 1": "never ends",
    "faults --size 1e5 --density 30 --repair-quality 0.5..4": "never ends",
    "faults --size 1e5": "--density is needed",
    "faults --size 1e5 --steps 10": "only one of --size or --steps",
    "faults --size 1e5 --density 3 --directed-tests 100 --tests 50 --k 0.3": "exceeds the 50 tests",
    "faults --size 1e300 --density 3": "1e-30 to 1e30",
    "maturity --at 1 --k 0.3 --remove 100%": "cannot be reached",
    "maturity --at 1 --k 1e-4 --remove 99%": "too large",
    "maturity --at 1 --k 0.5..0.3 --improve 2": "smaller value first",
    "maturity --at 1 --k 0.3 --improve 2 --remove 50%": "only one of",
    "maturity --at 1 --k 0.3": "nothing to work out",
    "maturity --at 9 --rate 2 --earlier-at 1 --earlier-rate 1": "not falling",
    "maturity --at 9 --rate 2 --k 0.3 --convention sharp-cut": "Did you mean 'sharp-cutoff'",
    "process phases.csv --rework-scale 4": "never ends",
    "monitor --services 10 --failures 11 --detected 1": "exceeds --services",
    "monitor --services 10 --failures 2.5 --detected 1": "whole number",
    "safety --mtbf 1000h --service-time 1h --dangerous 1% --target 1e7 "
    "--shutdown-fails 5%": "only 2,000,000",
    "check-bits --coverage 100%": "cannot be reached",
    "damage --rate 1e-4": "at least one cost",
    "damage --rate 1e-4 --recovery -5": "negative",
    "burn-in --activation-energy 1 --use-temperature -300 --stress-temperature 0": "absolute zero",
    "repair-time --mttf 2y --availability 0.999999 --restart 2min": "the restart alone",
    "repair-time --mttf 2m --availability 0.99": "unknown unit 'm'",
    "demonstrate --rate 1e-4 --level 1": "--level",
    "pfd --rate 1e-6 --interval 1y --voting 1oo2": "--common-cause is needed",
    "pfd --rate 1e-6 --interval 1y --diagnostic-coverage 90%": "--mttr is needed",
    "pfd --rate 1e-6 --interval 1y --voting 2oo2 --proof-test-coverage 90%": "one channel only",
    "pfd --rate 1e-5 --diagnostic-coverage 90% --mttr 1d --target-sil 4": "cannot be reached",
    "pfd --rate 1e-7-1e-6 --interval 1y": "like 1e-7..1e-6",
    "pfd --rate 1e-6 --interval 1y --voting 2oo4": "Choose 1oo1",
    "safety --mtbf 1000h --service-time 1h --dangerous 1% --target 1e-6": "give 1000000",
}


@pytest.mark.parametrize("command", REFUSED)
def test_impossible_values_are_refused_with_the_reason(cli, command):
    outcome = cli("plan", *command.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert REFUSED[command] in outcome.err


WARNED = {
    "pfd --rate 1e-4 --interval 1y": "stop holding",
    "pfd --rate 1e-6 --interval 1y --common-cause 5%": "needs it: --common-cause",
    "check-bits --bits 8 --level 0.9": "--level is not used",
    "repair-time --mttf 17520 --availability 0.99": "read as 17,520 seconds",
    "maturity --at 100d --rate 0.5 --k 0.3": "read as 0.5 per day",
    "parts board.csv --date-format dmy": "--date-format is not used",
    "process steps.csv --rework-scale 2": "needs it: --rework-scale",
    "pfd --rate 1e-6 --interval 2": "read as 2 hours",
    "safety --mtbf 1y --service-time 300 --dangerous 1%": "read as 300 hours",
    "parts board.csv --age 10 --maintenance-coverage 90%": "read as 10 hours",
    "maturity --at 100 --k 30 --improve 2": "far above the usual",
    "burn-in --activation-energy 0.7 --use-temperature 328 --stress-temperature 398": "like 398K",
    "burn-in --activation-energy 70 --use-temperature 55 --stress-temperature 125": "kJ/mol",
}


@pytest.mark.parametrize("command", WARNED)
def test_doubtful_input_is_warned_of(cli, command):
    assert WARNED[command] in " ".join(cli("plan", *command.split()).out.split())


def test_results_do_not_depend_on_the_units_typed():
    days = plan.maturity(at="70d", rate="1/week", k=0.4, target_rate="1/y")
    weeks = plan.maturity(at="10w", rate=f"{1e9 / 168} FIT", k=0.4, target_rate="1/8760h")
    assert days["remaining_faults"].value == pytest.approx(25)
    assert weeks["remaining_faults"].value == pytest.approx(25)
    assert days["length_needed"].value == pytest.approx(7 * weeks["length_needed"].value)
    assert (days["length_needed"].unit, weeks["length_needed"].unit) == ("days", "weeks")


def test_usual_spellings_are_read():
    assert plan.faults(steps=500, faults_per_step="5%")["created"].value == 25
    oven = plan.burn_in(activation_energy="700meV", use_temperature=55, stress_temperature=125)
    assert oven["acceleration"].value == pytest.approx(77.645, rel=1e-4)
    result = plan.pfd(rate=1e-6, interval=2000, mttr=4, target_sil="SIL 3")
    assert result["longest_interval"].value == pytest.approx(2000)
    assert not result.report().warnings


def test_messages_spell_options_as_the_asker_does(cli):
    with pytest.raises(InputError, match=r"^earlier_at=9 tests must lie before at=") as raised:
        plan.maturity(at=9, rate=1, earlier_at=9, earlier_rate=2)
    assert raised.value.option == "--earlier-at"
    typed = "plan maturity --at 9 --rate 1 --earlier-at 9 --earlier-rate 2"
    assert "--earlier-at 9 tests must lie before --at" in cli(*typed.split()).err


def test_python_arguments_of_the_wrong_kind_are_refused():
    for value in (Estimate(0.123456), (1, 2, 3), math.nan, True, None):
        with pytest.raises(InputError, match="rate="):
            plan.tolerance(rate=value, corrected=0.5)
    with pytest.raises(KeyError, match="Did you mean 'failure_rate'"):
        plan.tolerance(rate=0.1, corrected=0.5)["failure rate"]


SHARES = st.sampled_from(["0", "1e-30", "0.5", "0.999999999", "1", "0..1", "0.1..0.9"])
SIZES = st.sampled_from(["0", "1e-30", "0.01", "1", "3", "1e4", "1e30", "1..4", "1e-30..1e30"])


@pytest.mark.parametrize("name", TOPICS)
@settings(max_examples=30)
@given(data=st.data())
def test_extreme_values_give_ordered_bounds_or_a_refusal(name, data):
    files, keywords = example_of(name)
    kinds = {key: option.kind for key, option in options_of(TOPICS[name]).items()}
    numeric = {key: kind for key, kind in kinds.items() if isinstance(kind, Quantity)}
    for key in data.draw(st.lists(st.sampled_from(sorted(numeric)), min_size=1, max_size=3)):
        keywords[key] = data.draw(SHARES if numeric[key] is SHARE else SIZES, label=key)
    try:
        result = TOPICS[name](*files, **keywords)
    except InputError:
        return
    assert all(e.low is None or e.low <= e.value <= e.high for e in result.values())
    assert result.report().figures


def test_help_and_formula_topics_start_without_the_numeric_stack():
    script = (
        "import sys; from fitrel.cli.app import run\n"
        "run(['--help']); assert 'fitrel.plan.topics' not in sys.modules\n"
        "run(['plan', '--help']); run('plan pfd --rate 1e-6 --interval 1y'.split())\n"
        "assert 'numpy' not in sys.modules\n"
        "run('plan faults --size 1e4 --density 20 --directed-tests 100 --k 0.3'.split())\n"
        "assert 'numpy' in sys.modules and 'pandas' not in sys.modules"
    )
    subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, cwd=EXAMPLES.parents[1]
    )
