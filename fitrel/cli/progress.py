"""A progress bar on standard error, for work that turns out to be long."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

from fitrel.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5


class _Bar:
    def __init__(self) -> None:
        self._first_call: float | None = None
        self._display: Progress | None = None

    def show(self, task: str, done: float, total: float) -> None:
        if not sys.stderr.isatty():
            return
        self._first_call = self._first_call or time.monotonic()
        if time.monotonic() - self._first_call < _QUIET_SECONDS:
            return
        display = self._display = self._display or _started_display()
        display.update(
            display.task_ids[0], description=printable(task), completed=done, total=total or None
        )

    def stop(self) -> None:
        if self._display:
            self._display.stop()
        self._first_call = self._display = None


def _started_display() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.add_task("")
    display.start()
    return display


_bar = _Bar()
show_progress = _bar.show
stop_progress = _bar.stop
