"""`fitrel fetch`: a tracker's tickets as one CSV file."""

import sys
import time
from functools import cache
from typing import Any

import typer

from fitrel.cli.builder import add_command
from fitrel.cli.progress import show_progress, stop_progress
from fitrel.errors import InputError
from fitrel.text import counted, printable
from fitrel.trackers.options import TRACKERS, Options, Tracker

_SECONDS_BETWEEN_LINES = 5


def add_to(app: typer.Typer) -> None:
    trackers = typer.Typer(
        no_args_is_help=True,
        help="Fetch a tracker's tickets into a file for growth and release.\n\n"
        "It only reads, and it is the only command that uses the network.",
    )
    app.add_typer(trackers, name="fetch")
    for tracker in TRACKERS:
        _add_tracker(trackers, tracker)


def _add_tracker(app: typer.Typer, tracker: Tracker) -> None:
    def invoke(source: str, **given: Any) -> None:
        _run(tracker, source, Options(**given))

    add_command(app, tracker.command, invoke)


def _run(tracker: Tracker, project: str, options: Options) -> None:
    from fitrel.growth.reading.trackers import meaning_of
    from fitrel.report.saving import check_destination, write_atomically
    from fitrel.trackers.command import run

    path = options.output or ""
    check_destination(path, extensions=[".csv"])
    progress = show_progress if sys.stderr.isatty() else _ProgressLines()
    try:
        fetched = run(
            tracker, project, options, meaning=cache(meaning_of), progress=progress, tell=_tell
        )
    except InputError as error:
        raise InputError(f"{error}\nNothing was written.", option=error.option) from None
    write_atomically(path, fetched.content)
    _tell(f"Wrote {path}: {counted(fetched.tickets, 'ticket')}, {fetched.still_open:,} open.")


def _tell(sentence: str) -> None:
    stop_progress()
    typer.echo(printable(sentence), err=True)


class _ProgressLines:
    """For a log, which cannot show a bar."""

    def __init__(self) -> None:
        self._next_line = 0.0

    def __call__(self, task: str, done: float, total: float) -> None:
        if time.monotonic() >= self._next_line:
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES
            _tell(f"{task}: {done:,.0f}" + f" of {total:,.0f}" * bool(total))
