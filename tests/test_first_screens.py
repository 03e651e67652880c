"""The rules of a first screen, on every command."""

import contextlib
import re
import shlex
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

from fitrel import subjects
from fitrel.cli.app import run
from fitrel.plan.command import COMMANDS as TOPICS
from fitrel.report import view
from fitrel.report.formats.terminal import show

EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"
COMMANDS = [
    *(subjects.command_of(name).example for name in subjects.SUBJECTS),
    *(topic.example for topic in TOPICS.values()),
    "fitrel release jira.csv",
    "fitrel release titanium-alloy --until 2014-06-30 --max-open critical=2 --target-rate 3/week",
    "fitrel release jira.csv --max-open high=0 --max-open 5 --target-rate 1/month --gate 80%",
    "fitrel growth jira.csv",
    "fitrel growth titanium-sdk",
    "fitrel growth titanium-sdk --release 8.0 --until 2019-05-01 --target-rate 1/week --gate 90%",
    "fitrel growth jira.csv --target-rate 1/month --by Component/s",
    "fitrel growth dmetrics1 --covariate test_cases --model goel-okumoto",
    "fitrel growth musa-sys40 --test-cost 100/day --failure-cost 5000 --service-life 2y",
    "fitrel claims claims-german.csv",
    "fitrel claims claims-german.csv --model exponential",
    "fitrel claims claims-dated.csv --exposure policies.csv --exceed 50000",
    "fitrel claims claims-triangle.csv",
    "fitrel life meeker_ic --at 1000 --horizon 1y --warranty 1y",
    "fitrel life bearings --planned-cost 1 --unplanned-cost 10",
    "fitrel life meeker_ic",
    "fitrel life life-unit-hours.csv --by Site",
    "fitrel life oven-test --stress temperature_c=40",
    "fitrel life oven-test",
    "fitrel life young-fleet --shape 2..3",
    "fitrel coverage alu16 --tests 2000",
    "fitrel system plant --at 100 --compare hallway",
    "fitrel system hallway",
    "fitrel plan maturity --rate 2/week --at 100d --k 0.2..0.8 --to 1y",
    "fitrel plan pfd --rate 1e-6..4e-6 --interval 1y --target-sil 3",
]
JARGON = re.compile(
    r"\b(MTBF|MTTF|B10|AIC|PFD|hazard|censor|Laplace|exponent|quantile|Weibull|Poisson|Pareto|"
    r"lognormal|likelihood|posterior|floor\b|interval:)|no upper limit|∞|\de[-+]?\d|\bnan\b",
    re.I,
)


@cache
def report_of(command):
    arguments = shlex.split(re.sub(r" (-o|--output) \S+", "", command))[1:]
    with contextlib.chdir(EXAMPLES), mock.patch("fitrel.report.formats.terminal.show") as shown:
        assert run(arguments) in (0, 1)
    return shown.call_args.args[0]


def states(screen):
    """The screen as it opens, and at each step of its slider."""
    return [screen, *(screen.slider.steps if screen.slider else ())]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_first_screen_is_short_and_plain(command):
    screen = report_of(command).screen
    assert screen.next_step
    for state in states(screen):
        assert 0 < len(state.verdict) <= 80
        assert 3 <= len(state.tiles) == len(screen.tiles) <= 4
        prose = f"{state.verdict} {screen.lead} {screen.next_step}"
        assert len(prose.split()) <= 60
        on_tiles = (text for tile in state.tiles for text in (tile.label, tile.value, tile.range))
        assert not JARGON.search(" ".join([prose, *on_tiles]))
    assert any(tile.range for tile in screen.tiles)
    if screen.slider:
        start = screen.slider.steps[screen.slider.start]
        assert (start.verdict, list(start.tiles)) == (screen.verdict, list(screen.tiles))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_terminal_fits_24_lines_of_80_but_for_warnings(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    report = report_of(command)
    capsys.readouterr()
    show(report)
    text = capsys.readouterr().out
    words = " ".join(text.split())
    assert report.screen.verdict in text.splitlines()[:3]
    assert all(" ".join(warning.split()) in words for warning in view.all_warnings(report))
    assert len(re.sub(r"^! .*\n(  .*\n)*", "", text, flags=re.M).splitlines()) < 24
