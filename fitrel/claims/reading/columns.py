"""The roles of a claim list's columns, and the word lists of `vocabulary.toml`."""

import re
import tomllib
from importlib.resources import files

from fitrel.tables.measures import header_currency
from fitrel.tables.roles import phrases, roles_from

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


def _entries(text: str) -> tuple[str, ...]:
    return phrases(text.format_map(_DATA["lists"])) if text else ()


ROLES = roles_from(_DATA["roles"], _entries)
UNLIMITED, PAID, RESERVES = (
    frozenset(_entries(_DATA["lists"][name])) for name in ("unlimited", "paid", "reserves")
)


def currency_in(header: str) -> str | None:
    """The currency of a header, even that of TEUR or MCHF."""
    return header_currency(
        re.sub(r"(?i)(?<![^\W_])[tkm](?=eur|usd|chf|gbp|dkk|sek|nok)", "", header)
    )
