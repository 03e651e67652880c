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
_PLAIN_WORD = re.compile(r"[\w.:/=+-]+")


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
    """One word of a command. Double quotes are the only ones that every shell knows."""
    if _PLAIN_WORD.fullmatch(text):
        return text
    if re.search(r'["$`\\]|!(?!=)', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'
