"""The roles of a table's columns, from `vocabulary.toml`. All of them hold numbers."""

import tomllib
from importlib.resources import files

from fitrel.tables.roles import Role, phrases

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
ROLES = tuple(
    Role(
        name,
        phrases(entry["headers"]),
        "number",
        words=phrases(entry["words"]) if "words" in entry else (),
        whole=entry.get("whole", False),
    )
    for name, entry in _VOCABULARY["roles"].items()
)
