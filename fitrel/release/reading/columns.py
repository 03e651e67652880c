"""The roles of an export's columns, and the word lists of `vocabulary.toml`."""

import tomllib
from dataclasses import replace
from importlib.resources import files

from fitrel.growth.reading import columns as growth
from fitrel.growth.reading.columns import Words
from fitrel.tables.roles import phrases, roles_from

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
_GROWTH = {role.name: role for role in growth.ROLES}
_SEVERITIES = _DATA["severities"]

HEADERS, STATES = (
    {name: Words(phrases(text)) for name, text in _DATA[section].items()}
    for section in ("headers", "states")
)
SEVERITY_ORDER, SCALES = (
    [Words(phrases(line)) for line in _SEVERITIES[name]] for name in ("order", "scales")
)
UNRATED_WORDS = Words(phrases(_SEVERITIES["unrated"]))
LABEL_PREFIXES: list[str] = _SEVERITIES["label_prefixes"]
ROLES = (
    _GROWTH["time"],
    _GROWTH["date"],
    *roles_from(_DATA["roles"]),
    replace(
        _GROWTH["severity"], headers=(*_GROWTH["severity"].headers, *HEADERS["priority"].entries)
    ),
    *(_GROWTH[name] for name in ("version", "type", "labels", "resolution")),
    *(_GROWTH[name] for name in ("count", "cumulative")),
)
