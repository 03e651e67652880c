"""The subjects that read a file and write a report, for the command line and the page.

Each has an `options.py` with its `COMMAND`, which loads quickly, and a `command.py` with `run`
and the `ROLES` of its columns, which loads the numeric libraries.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fitrel.options import Command, OptionSet
    from fitrel.report.report import Report
    from fitrel.tables.roles import Role

SUBJECTS = ("release", "growth", "life", "fleet", "claims", "system", "coverage")


def command_of(subject: str) -> Command:
    return import_module(f"fitrel.{subject}.options").COMMAND


def roles_of(subject: str) -> Sequence[Role]:
    return import_module(f"fitrel.{subject}.command").ROLES


def run(subject: str, source: Any, options: OptionSet) -> Report:
    return import_module(f"fitrel.{subject}.command").run(source, options)
