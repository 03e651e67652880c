"""Wording that the subjects and the renderers share."""

import re
from collections.abc import Sequence

from fitrel.units import plural

# Control characters, which a terminal obeys and XML forbids, direction overrides and surrogates.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Users' text with its control characters spelt out, so that it stays text."""
    if not keep_lines:
        text = re.sub(r"[\t\r\n]+", " ", text)
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    """`1 row`, `1,200 rows`."""
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def listed(words: Sequence[str], last: str = "and") -> str:
    """`a, b and c`."""
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
