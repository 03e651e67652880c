"""Each ticket's severity, the order of the scale, and the severities that a user means."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import Blamed, InputError
from fitrel.growth.reading.trackers import labels_in
from fitrel.options.common import column_advice
from fitrel.release.data import UNRATED, TicketLog
from fitrel.release.reading.columns import LABEL_PREFIXES, SCALES, SEVERITY_ORDER, UNRATED_WORDS
from fitrel.tables.cells import MISSING
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.profiles import Profile
from fitrel.tables.table import Table
from fitrel.tables.unused import Doubt, warn_of_unused

MOST_SEVERITIES = 20
_MOST_SPELLINGS, _SHORTEST_ABBREVIATION = 100, 3
# A slip of one letter scores above this, and "Uncritical" for "Critical" below.
_MISSPELT = 0.9
# 1, P1, S1, Sev 1, "1 - Critical" and "A - Critical".
_NUMBERED = re.compile(r"(?i)\W*(p|s|sev|severity|prio|priority)?\W*(\d{1,3})(?:\.0)?(?![\d.])(.*)")
_LETTERED = re.compile(r"([A-E])(?:$|\s*[-:.)])")


def read_severities(table: Table) -> tuple[NDArray[np.int8], tuple[str, ...]]:
    """A code for each row, and the names that they point at, gravest first."""
    if table.has("severity"):
        header = table.headers_of("severity")[0]
        codes, texts = table.categories(header)
        place = quoted(header)
    else:
        codes, texts = _from_labels(table)
        place = "the labels"
        if texts == [UNRATED]:
            warn_of_unused(table, [Doubt("severity", _holds_severities, "is the severity")])
    texts = _spelt_alike(table, [_name(text) for text in texts])
    spellings = {_key(text): text for text in sorted(texts, reverse=True)}
    names = sorted(spellings.values(), key=_rank)
    if len(names) > MOST_SEVERITIES:
        table.warn(
            f"Severities were not used: {place} holds over {MOST_SEVERITIES} different values. "
            f"Name a column with fewer, as in {column_advice('severity')}."
        )
        return np.zeros(len(table), dtype=np.int8), (UNRATED,)
    if rated := [name for name in names if name != UNRATED]:
        unknown = [name for name in rated if _rank(name)[0] == _UNKNOWN]
        table.note(
            f"Severities are from {place}, gravest first: {quoted_list(rated, MOST_SEVERITIES)}."
            + f" The place of {quoted_list(unknown)} in that order is not known." * bool(unknown)
        )
    positions = [names.index(spellings[_key(text)]) for text in texts]
    return np.array(positions, dtype=np.int8)[codes], tuple(names)


def _spelt_alike(table: Table, texts: list[str]) -> list[str]:
    """ "Crit" or "Critcal" beside "Critical" is that severity, or a criterion would miss it."""
    if len(texts) > _MOST_SPELLINGS:
        return texts
    known = {_key(text): text for text in texts if _rank(text)[0] == _BY_WORD}

    def meant(text: str) -> str:
        key, rank = _key(text), _rank(text)
        if len(key) < _SHORTEST_ABBREVIATION or not key.isalpha() or rank[0] == _LAST:
            return text
        longer = [other for other in known if other.startswith(key) and other != key]
        if rank[0] == _BY_WORD:
            longer = [other for other in longer if _rank(known[other])[1] == rank[1]]
        else:
            longer = longer or get_close_matches(key, known, cutoff=_MISSPELT)
        if len(longer) != 1:
            return text
        table.note(f"Read the severity {quoted(text)} as {quoted(known[longer[0]])}.")
        return known[longer[0]]

    return list(map(meant, texts))


def find_severities(
    asked: str | Sequence[object], log: TicketLog, option: Blamed
) -> tuple[tuple[int, ...], list[str]]:
    """The positions of the severities that are meant, and the words that no ticket has."""
    if isinstance(asked, str):
        asked = [asked] if _matching(asked, log.severities) else asked.split(",")
    words = [text for word in asked if (text := str(word).strip())]
    found = {word: _matching(word, log.severities) for word in words}
    positions = tuple(sorted({at for matches in found.values() for at in matches}))
    source, absent = log.provenance.source, [word for word in words if not found[word]]
    if absent and not log.is_rated:
        raise InputError(
            f"{option} names the severity {quoted(absent[0])}, but {source} gives none. Export the "
            f"severity or priority too, or name its column with {column_advice('severity')}.",
            option=option,
        )
    for word in absent or [""] * (not words):
        is_usual = any(word in line for line in SEVERITY_ORDER)
        if not (_is_on_scale(word, log.severities) or (is_usual and positions)):
            raise InputError(
                f"{option}: no ticket of {source} has the severity {quoted(word)}. Choose from "
                f"{quoted_list(log.severities, MOST_SEVERITIES)}.",
                option=option,
            )
    return positions, absent


def _matching(word: str, names: Sequence[str]) -> list[int]:
    """ "1 - Critical" also answers to "critical" and to "1"."""
    exact = [at for at, name in enumerate(names) if _key(name) == _key(_name(word))]
    return exact or [at for at, name in enumerate(names) if _key(word) in _parts(name)]


def _parts(name: str) -> list[str]:
    if not (found := _NUMBERED.fullmatch(name)):
        return [_key(part) for part in _LETTERED.split(name, maxsplit=1) if part]
    return [found[2], _key((found[1] or "") + found[2]), _key(found[3])]


def _is_on_scale(word: str, names: Sequence[str]) -> bool:
    rated = [name for name in names if name != UNRATED]
    if asked := _NUMBERED.fullmatch(word):
        steps = [_NUMBERED.fullmatch(name) for name in rated]
        prefix = key_of(asked[1] or "")
        return int(asked[2]) <= 5 and all(at and key_of(at[1] or "") == prefix for at in steps)
    return any(word in scale and all(name in scale for name in rated) for scale in SCALES)


def _name(text: str) -> str:
    is_blank = text.casefold() in MISSING or text in UNRATED_WORDS
    return UNRATED if is_blank else re.sub(r"^(\d+)\.0$", r"\1", text)


def _key(text: str) -> str:
    return key_of(text) or text


_BY_NUMBER, _BY_WORD, _UNKNOWN, _LAST = range(4)


def _rank(name: str) -> tuple[int, int, str]:
    """A word for the severity outranks its number, since some teams count upward."""
    if name == UNRATED:
        return _LAST, 0, name
    for holds in (lambda line: name in line, lambda line: line.occur_in(name)):
        for place, line in enumerate(SEVERITY_ORDER):
            if holds(line):
                return _BY_WORD, place, name
    if found := _NUMBERED.fullmatch(name):
        return _BY_NUMBER, int(found[2]), name
    return (_BY_NUMBER if _LETTERED.match(name) else _UNKNOWN), 0, name


def _holds_severities(column: Profile) -> bool:
    return column.has_few_levels and all(_rank(level)[0] == _BY_WORD for level in column.levels)


def _from_labels(table: Table) -> tuple[NDArray[np.integer], list[str]]:
    """Labels such as severity::2, "priority: high", P1 or blocker. The gravest one counts."""
    headers = [] if table.was_named("severity") else table.headers_of("labels")
    columns = [table.categories(header) for header in headers]
    cells = [[list(map(_graded, labels_in(text))) for text in texts] for _, texts in columns]
    graded = {label for column in cells for cell in column for label in cell if label}
    # A project that labels both severity and priority is read by its severities.
    best = min((kind for kind, _ in graded), default=0)
    names = sorted({name for kind, name in graded if kind == best}, key=_rank)
    ranks: dict[object, int] = {(best, name): at for at, name in enumerate(names)}
    gravest = np.full(len(table), len(names))
    for (codes, _), column in zip(columns, cells, strict=True):
        own = [
            min((ranks.get(label, len(names)) for label in cell), default=len(names))
            for cell in column
        ]
        gravest = np.minimum(gravest, np.array(own, dtype=int)[codes])
    used, codes = np.unique(gravest, return_inverse=True)
    return codes, [[*names, UNRATED][at] for at in used]


def _graded(label: str) -> tuple[int, str] | None:
    """0 for a severity or 1 for a priority, and its name, if the label gives one."""
    first, *rest = words_of(label) or ("",)
    if re.fullmatch(r"(p|s|sev)\d", first):
        return int(first[0] == "p"), first.upper()
    name = " ".join(rest).capitalize()
    if first in LABEL_PREFIXES and rest and (len(first) > 1 or _rank(name)[0] != _UNKNOWN):
        return int(first[0] == "p"), name
    if rest == ["priority"] or (not rest and first in SCALES[0]):
        return 1, first.capitalize()
    return None
