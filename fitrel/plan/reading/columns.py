"""The roles of the columns, from `vocabulary.toml`."""

import tomllib
from importlib.resources import files

from fitrel.tables.roles import roles_from

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
PROCESS_ROLES = roles_from(_VOCABULARY["process"])
PARTS_ROLES = roles_from(_VOCABULARY["parts"])
