"""The roles of a claim list's columns, and the word lists of `vocabulary.toml`."""

import re
import tomllib
from importlib.resources import files

from fitrel.tables.measures import header_currency
from fitrel.tables.names import words_of
from fitrel.tables.roles import phrases, roles_from

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


def _entries(text: str) -> tuple[str, ...]:
    return phrases(text.format_map(_DATA["lists"])) if text else ()


ROLES = roles_from(_DATA["roles"], _entries)
ROLE = {role.name: role for role in ROLES}
EXPOSURE_ROLES = roles_from(_DATA["exposure"], _entries)
UNLIMITED = frozenset(_entries(_DATA["lists"]["unlimited"]))
WORDS = {
    name: frozenset(" ".join(words_of(entry)) for entry in _entries(text))
    for name, text in _DATA["words"].items()
}


def says(header: str, name: str, *, only: bool = False) -> bool:
    """Whether a header has a word of this list, or is `only` that word."""
    words = [word.rstrip("0123456789") for word in words_of(header)]
    return not WORDS[name].isdisjoint(words) and not (only and len(words) > 1)


def currency_in(header: str) -> str | None:
    """The currency of a header, even that of TEUR or MCHF."""
    return header_currency(
        re.sub(r"(?i)(?<![^\W_])[tkm](?=eur|usd|chf|gbp|dkk|sek|nok)", "", header)
    )
