"""The public surface as lists of names. `python -m tests.surface` records additions to it."""

import contextlib
import inspect
import io
import json
import re
import shlex
from importlib import import_module
from pathlib import Path

from typer.main import get_command

from fitrel.cli.app import build_app, run
from fitrel.plan.command import COMMANDS as TOPICS

RECORD = Path(__file__).with_suffix(".json")
EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"
SUBJECTS = ("claims", "coverage", "fleet", "growth", "life", "plan", "release", "system")
MODULES = ["fitrel", *(f"fitrel.{subject}" for subject in SUBJECTS)]
FOR_RENDERERS = {
    f"fitrel.Report.{name}"
    for name in (
        "figures",
        "input",
        "labels",
        "make_figures",
        "mood",
        "percent",
        "screen",
        "tables",
        "wording",
    )
}
COMMANDS = [
    "growth jira.csv --target-rate 1/month --by Component/s",
    "growth dmetrics1 --covariate test_cases --model goel-okumoto",
    "growth musa-sys40 --test-cost 100/day --failure-cost 5000 --service-life 2y",
    "growth musa-sys1g --change 50",
    "growth titanium-alloy",
    "growth titanium-sdk --release 6.0 --until 2016-11-01 --target-rate 1/week",
    "claims swiss-liability --frequency 11 --layer 500000:1000000 --exceed 1e6",
    "claims claims-german.csv --model gpd --threshold auto",
    "claims claims-dated.csv --exposure policies.csv --layer 20000:30000 --reinstatements 1@100%",
    "claims claims-triangle.csv",
    "claims swiss-liability --failures-from jira.csv --harm-share 1%",
    "life meeker_ic --at 1000 --horizon 1y --burn-in 48h --warranty 1y",
    "life bearings --planned-cost 1 --unplanned-cost 10",
    "life oven-test --stress temperature_c=40 --at 5y",
    "life young-fleet --shape 2..3",
    "coverage alu16 --tests 2000 --repeats 3 --target-coverage 99%",
    "fleet simulated-pumps --horizon 1y --at 5000 --by site",
    "release titanium-alloy --until 2014-06-30 --max-open 60",
    "system office --at 1y",
    "system plant --at 100 --compare hallway",
]


def python_names():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def option_names():
    for path, command in _commands("fitrel", get_command(build_app())):
        yield path
        yield from (f"{path} {o}" for p in command.params for o in p.opts if o.startswith("-"))


def json_keys():
    examples = (topic.example.removeprefix("fitrel ") for topic in TOPICS.values())
    for command in [*COMMANDS, *examples]:
        document = _json_of(command)
        name = re.match(r"plan \S+|\w+", command)[0]
        yield from document
        yield from (f"{name}: input.{key}" for key in document["input"] or ())
        for key, estimate in document["estimates"].items():
            yield f"{name}: estimates.{key}"
            yield from (f"estimates.*.{part}" for part in estimate)
        for key, rows in document["tables"].items():
            yield from (f"{name}: tables.{key}.{column}" for row in rows[:1] for column in row)


PARTS = {"python": python_names, "options": option_names, "json": json_keys}


def _described(path, member):
    """One line for the name, and one for each parameter with its position and its need."""
    yield path
    is_own = inspect.isfunction(getattr(member, "__init__", member)) or inspect.isfunction(member)
    if (
        inspect.isfunction(member)
        or inspect.ismethod(member)
        or (inspect.isclass(member) and is_own)
    ):
        parameters = [p for p in inspect.signature(member).parameters.values() if p.name != "self"]
        for position, each in enumerate(parameters if _is_called_by_users(member) else ()):
            place = "keyword" if each.kind == each.KEYWORD_ONLY else position
            yield f"{path}({each.name}: {place}{', required' * (each.default is each.empty)})"
    if inspect.isclass(member):
        owners = [c for c in member.__mro__ if c.__module__.startswith("fitrel")]
        names = {name for c in owners for name in (*vars(c), *inspect.get_annotations(c))}
        for name in names:
            if not name.startswith("_") and f"{path}.{name}" not in FOR_RENDERERS:
                yield from _described(f"{path}.{name}", getattr(member, name, None))


def _is_called_by_users(member):
    """Results are made by fitrel, so their constructors are not public."""
    made_by_users = ("ObservedRates", "Claims", "Lifetimes", "Detections", "Estimate")
    return not inspect.isclass(member) or member.__name__ in made_by_users


def _commands(path, command):
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{path} {name}", inner)


def _json_of(command):
    printed = io.StringIO()
    with contextlib.chdir(EXAMPLES), contextlib.redirect_stdout(printed):
        assert run([*shlex.split(command), "--json"]) == 0, command
    return json.loads(printed.getvalue())


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    merged = {part: sorted({*recorded.get(part, ()), *names()}) for part, names in PARTS.items()}
    RECORD.write_text(json.dumps(merged, indent=1) + "\n", "utf-8")
