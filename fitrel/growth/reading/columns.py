"""The roles of a failure record's columns, and the word lists of `vocabulary.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files

from fitrel.tables.names import key_of, words_of
from fitrel.tables.roles import phrases, roles_from
from fitrel.tables.table import Table

_DATA, _LANGUAGES = (
    tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))
    for name in ("vocabulary.toml", "languages.toml")
)
_TRANSLATED = {
    field.strip(): ",".join(line.split("|")[at] for line in _LANGUAGES["languages"].values())
    for at, field in enumerate(_LANGUAGES["fields"].split("|"))
}


def _entries(text: str) -> tuple[str, ...]:
    entries = phrases(text.format_map(_TRANSLATED))
    return tuple(dict.fromkeys(" ".join(entry.split()) for entry in entries if entry))


@dataclass(frozen=True)
class Words:
    """`text in words` asks whether the whole text is an entry, in any spelling."""

    entries: tuple[str, ...]

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(map(key_of, self.entries))

    def __contains__(self, text: str) -> bool:
        return key_of(text) in self._keys

    def occur_in(self, text: str) -> bool:
        """Whether an entry stands anywhere in the text, as whole words."""
        words = words_of(text)[:12]
        stretches = (words[at : at + size] for at in range(len(words)) for size in (1, 2, 3, 4))
        return any(" ".join(stretch) in self for stretch in stretches)

    def column(self, table: Table) -> str | None:
        """The table's header that is the earliest entry, if any is one."""
        headers = {key_of(header): header for header in reversed(table.headers)}
        return next((headers[key] for key in map(key_of, self.entries) if key in headers), None)


HEADERS, VALUES, RESULTS = (
    {name: Words(_entries(text)) for name, text in _DATA[section].items()}
    for section in ("headers", "values", "results")
)
ROLES = roles_from(_DATA["roles"], _entries)
