"""One declaration gives the command, Python's parsing, and each front end's spelling."""

import inspect

import pytest
import typer
from typer.testing import CliRunner

from fitrel import InputError, Report
from fitrel.cli.builder import add_report_command
from fitrel.options import LEVEL, Argument, Command, Option, ReadOptions
from fitrel.options.common import column_advice
from fitrel.options.kinds import DURATION, SWITCH, one_of, repeated
from fitrel.options.spelling import FrontEnd, speaking_to


class Options(ReadOptions):
    soak_time = Option(DURATION, "How long to soak.", label="Soak for")
    at = Option(repeated(DURATION, most=2), "An age.", default=())
    oven = Option(one_of(["gas", "coal"]), "The oven.", default="gas")
    dry = Option(SWITCH, "Without water.", default=False)
    level = LEVEL


COMMAND = Command(
    name="soak", help="Soak.", example="fitrel soak", options=Options, argument=Argument("A file.")
)


def run(source, options):
    options = options.on_clock("hour")
    seen = (options.soak_time, options.at, options.oven, options.dry, options.level)
    return Report(command="soak", title="Soak", findings=[repr(seen)])


def test_the_command_and_python_read_the_same_values():
    app = typer.Typer()
    add_report_command(app, COMMAND, run)
    typed = "file --soak-time 2d --at 90min --at 3 --oven COAL --dry --level 80% --json"
    printed = CliRunner().invoke(app, typed.split()).output
    report = COMMAND.as_function(run)
    called = report("file", soak_time=48, at=["90min", 3], oven="coal", dry=True, level=0.8)
    assert called.findings == ["(48.0, (1.5, 3.0), 'coal', True, 0.8)"]
    assert called.findings[0] in printed
    assert report("file").findings == ["(None, (), 'gas', False, 0.95)"]
    assert list(inspect.signature(report).parameters)[:3] == ["source", "soak_time", "at"]


@pytest.mark.parametrize(
    ("asker", "name", "advice", "column"),
    [
        (FrontEnd.COMMAND_LINE, "--soak-time", '--soak-time "2 d"', '--column "date=Found on"'),
        (FrontEnd.PYTHON, "soak_time=", 'soak_time="2 d"', "columns={'date': 'Found on'}"),
        (FrontEnd.PAGE, "“Soak for”", "“Soak for” set to 2 d", "the role “date” under 'Found on'"),
    ],
)
def test_each_front_end_spells_an_option_its_own_way(asker, name, advice, column):
    with speaking_to(asker):
        assert Options.soak_time.set_to("2 d") == advice
        assert column_advice("date", "Found on") == column
        with pytest.raises(InputError) as refusal:
            Options(soak_time="soon").on_clock("hour")
    assert str(refusal.value).startswith(name)
    assert refusal.value.option == "--soak-time"


def test_mistakes_show_before_any_file_is_read():
    with pytest.raises(InputError, match="Did you mean 'coal'"):
        Options(oven="cole")
    with pytest.raises(TypeError, match="Did you mean 'soak_time'"):
        Options(soaktime=1)


def test_a_length_has_no_value_without_the_clock():
    with pytest.raises(LookupError):
        _ = Options(soak_time="2d").soak_time
    with pytest.raises(InputError, match="at most 2 times"):
        Options(at=[1, 2, 3]).on_clock("hour")
