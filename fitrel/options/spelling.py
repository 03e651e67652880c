"""Who is asking: the command line, the page, Python or a model. Each spells options its way."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum


class FrontEnd(Enum):
    PYTHON = "python"
    COMMAND_LINE = "command line"
    PAGE = "page"
    # A system's model, whose components say how their data are read and fitted.
    MODEL_FILE = "model file"


_front_end = ContextVar("front_end", default=FrontEnd.PYTHON)
# What bash, PowerShell and cmd.exe all pass on unchanged without quotes.
_PLAIN_WORD = re.compile(r"(?!-.*[.:])[\w.:/=+-]+")
# What one of them acts on even within double quotes: quotes, $name, a history's !, %NAME%,
# a backslash that escapes, and control characters.
_UNQUOTABLE = re.compile(
    r"""["`“”„\x00-\x1f]|\$(?![ ).,/]|\Z)|!(?![= ])|%(?=[^\W\d][\w()]+[%:])|\\(?=[\\$]|\Z)"""
    r"|\{(?=U\+)"
)
_SPELT_OUT = re.compile(r"\{U\+(00[0-7][0-9A-F]|201[CDE])\}")


def front_end() -> FrontEnd:
    return _front_end.get()


@contextmanager
def speaking_to(asker: FrontEnd) -> Iterator[None]:
    """Within this block, messages spell options as `asker` does."""
    token = _front_end.set(asker)
    try:
        yield
    finally:
        _front_end.reset(token)


def shell_word(text: str) -> str:
    """One word of a command, for bash, PowerShell and cmd.exe alike.

    Double quotes are the only ones that all of them know. They share no way to escape within
    those, so such a character is spelt out, as in {U+0024}, which `typed_word` reads.
    """
    if _PLAIN_WORD.fullmatch(text):
        return text
    return '"' + _UNQUOTABLE.sub(lambda found: f"{{U+{ord(found[0]):04X}}}", text) + '"'


def typed_word(word: str) -> str:
    """The text that `shell_word` stood for, once a shell has taken off the quotes."""
    return _SPELT_OUT.sub(lambda found: chr(int(found[1], 16)), word)
