"""The roles of the columns, from `vocabulary.toml`."""

import tomllib
from importlib.resources import files
from typing import Any

from fitrel.tables.roles import Role, phrases

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def _role(name: str, entry: dict[str, Any]) -> Role:
    fields: dict[str, Any] = {
        key: phrases(value) if key in ("headers", "words", "avoid") else value
        for key, value in entry.items()
    }
    return Role(name, **fields)


PROCESS_ROLES = tuple(_role(*item) for item in _VOCABULARY["process"].items())
PARTS_ROLES = tuple(_role(*item) for item in _VOCABULARY["parts"].items())
