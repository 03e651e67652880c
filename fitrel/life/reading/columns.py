"""The roles of a lifetime record's columns, and the word lists of `vocabulary.toml`."""

import tomllib
from importlib.resources import files
from typing import Any

from fitrel.tables.roles import Role, phrases

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


def _role(name: str, entry: dict[str, Any]) -> Role:
    fields: dict[str, Any] = {
        key: phrases(value) if key in ("headers", "words", "avoid") else value
        for key, value in entry.items()
    }
    return Role(name, **fields)


ROLES = tuple(_role(name, entry) for name, entry in _DATA["roles"].items())
SERIAL = _role("serial", _DATA["serial"])
STATES, WORDS = (
    {name: frozenset(phrases(text)) for name, text in _DATA[heading].items()}
    for heading in ("states", "words")
)
