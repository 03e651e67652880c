"""Headers and labels, compared whatever their case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")
_UMLAUT_SPELLING = re.compile(r"(?<=[aou])e")
_LONGEST = 300


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """The lower-case words without accents: "createdAt" and "Created_at" give (created, at)."""
    spaced = unicodedata.normalize("NFKD", _CAMEL_HUMP.sub(" ", text[:_LONGEST]))
    plain = unicodedata.normalize("NFC", _LATIN_ACCENTS.sub("", spaced)).casefold()
    return tuple(re.findall(r"[^\W_]+|[#%]", plain))


def key_of(text: str) -> str:
    """What all spellings of a name share: "Gelöst", "GELOEST" and "gelöst " have one key."""
    return _UMLAUT_SPELLING.sub("", "".join(words_of(text)))


def split_brackets(header: str) -> tuple[str, list[str]]:
    """The header without its bracketed parts, and those parts: "Time (h)" gives Time and [h]."""
    header = unicodedata.normalize("NFKC", header)
    inside = [(round_ or square).strip() for round_, square in _BRACKETS.findall(header)]
    return _BRACKETS.sub(" ", header).strip(), inside


def quoted(value: object, most: int = 60) -> str:
    """A value for a message: on one line, and cut short."""
    text = " ".join(str(value)[: 4 * most].split())
    return f"'{text[:most]}...'" if len(text) > most else f"'{text}'"


def quoted_list(values: Iterable[object], most: int = 12) -> str:
    """Several values for a message."""
    items = list(values)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(quoted(item, 40) for item in items[:most]) + more
