"""Each option is declared once. The command, the form and Python's parsing are made from that.

Nothing here imports a numeric library, since `fitrel --help` reads it.
"""

from fitrel.options.command import Argument, Command, Form
from fitrel.options.common import DEFAULT_LEVEL, LEVEL, OUTPUT, READING, ReadOptions
from fitrel.options.declaration import Kind, Option, OptionSet, Progress, no_progress

__all__ = [
    "DEFAULT_LEVEL",
    "LEVEL",
    "OUTPUT",
    "READING",
    "Argument",
    "Command",
    "Form",
    "Kind",
    "Option",
    "OptionSet",
    "Progress",
    "ReadOptions",
    "no_progress",
]
