"""The roles of a lifetime record's columns, and the word lists of `vocabulary.toml`."""

import tomllib
from importlib.resources import files

from fitrel.tables.roles import phrases, roles_from

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
ROLES = roles_from(_DATA["roles"])
SERIAL, MACHINE = roles_from({name: _DATA[name] for name in ("serial", "machine")})
STATES, WORDS = (
    {name: frozenset(phrases(text)) for name, text in _DATA[heading].items()}
    for heading in ("states", "words")
)
STRESS_UNITS = {
    word: unit for unit, text in _DATA["stress_units"].items() for word in phrases(text)
}
