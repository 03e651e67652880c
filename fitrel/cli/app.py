"""The `fitrel` program: its commands, and the exit status for each way of ending."""

import atexit
import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Annotated

import typer

import fitrel
from fitrel import subjects
from fitrel.cli.builder import add_report_command
from fitrel.cli.progress import stop_progress
from fitrel.errors import FitrelError
from fitrel.options.spelling import FrontEnd, speaking_to, typed_word
from fitrel.text import printable

# Each of the others names a module of this package that defines `add_to(app)`.
COMMANDS = (*subjects.SUBJECTS, "plan", "fetch", "datasets", "serve")
BAD_INPUT = 2
OWN_FAULT = 70


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_program)
    for name in commands:
        if name in subjects.SUBJECTS:
            add_report_command(app, subjects.command_of(name), partial(subjects.run, name))
        else:
            import_module(f"fitrel.cli.{name}").add_to(app)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    asked = [name for name in COMMANDS if name in arguments[:1]]
    try:
        try:
            with speaking_to(FrontEnd.COMMAND_LINE):
                build_app(asked or COMMANDS)([*map(typed_word, arguments)], prog_name="fitrel")
        finally:
            stop_progress()
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except FitrelError as error:
        typer.echo(f"Error: {printable(str(error), keep_lines=True)}", err=True)
        return BAD_INPUT
    except MemoryError:
        typer.echo("Error: out of memory. Use a smaller input or a larger machine.", err=True)
        return BAD_INPUT
    except Exception as error:
        _report_fault(error)
        return OWN_FAULT
    return 0


def main() -> None:
    # The matrices here are small, so BLAS threads only cost start-up time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage while libraries load, and again at exit, slows down every short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fitrel {fitrel.__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Reliability estimates with honest intervals, from the records you already have.

    Try: fitrel release titanium-sdk --release 6.1.0 --until 2017-08-07 --max-open 40

    Or work in your browser: fitrel serve
    """


def _report_fault(error: Exception) -> None:
    if os.environ.get("FITREL_DEBUG"):
        traceback.print_exception(error)
    typer.echo(
        f"fitrel failed through a fault of its own: {printable(repr(error))}\n"
        "Please report it, with the output of the same command run with FITREL_DEBUG=1.",
        err=True,
    )
