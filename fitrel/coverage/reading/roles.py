"""The roles of a table's columns, from `vocabulary.toml`. All of them hold numbers."""

import tomllib
from importlib.resources import files

from fitrel.tables.roles import roles_from

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
ROLES = roles_from(
    {name: {"kind": "number", **entry} for name, entry in _VOCABULARY["roles"].items()}
)
