"""The version against which each ticket was reported, and the order of those releases."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import Blamed, InputError, suggest
from fitrel.growth.data import BEGINS_WITH
from fitrel.growth.reading.columns import VALUES
from fitrel.tables.cells import MISSING
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.roles import original_header
from fitrel.tables.table import Table

Versions = NDArray[np.object_]

# An earlier release with fewer reports shows no course.
LEAST_REPORTS = 10
_SEPARATORS = re.compile(r"[,;|\n]")
# What a spreadsheet with decimal commas makes of the version 3.1.
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_OBJECT_NAME = re.compile(r"""["'](?:name|title)["']: ?["']([^"']*)["']""")
_NUMBER = re.compile(r"\d{1,18}(?:\.\d{1,18})*")
_PREVIEW = re.compile(r"(?i)\W*(?:a\d|b\d|m\d|alpha|beta|rc|cr|pre|dev|snapshot)")
_LABEL = re.compile(r"(\D*?)[\W_]*(v?\d+\.\d\S*)")


def ticket_versions(table: Table) -> Versions:
    """The version that each row affects: the earliest of several, and "" if it names no release.

    Without a column for the role `version`, labels such as "affects-3.2" say it.
    """
    if table.has("version"):
        best = original_header(table.headers_of("version")[0])
        headers = [header for header in table.headers if _is_repeat(header, best)]
        names_in = _names
    else:
        headers = [] if table.was_named("version") else table.headers_of("labels")
        names_in = _labelled
    columns = [table.categories(header) for header in headers]
    cells = [[names_in(text) for text in texts] for _, texts in columns]
    spellings: dict[str, str] = {}
    for name in sorted({name for column in cells for cell in column for name in cell}):
        spellings.setdefault(name.casefold(), name)
    names = sorted(spellings.values(), key=_sort_key)
    ranks = {name.casefold(): rank for rank, name in enumerate(names)}
    earliest = np.full(len(table), len(names))
    for (codes, _), column in zip(columns, cells, strict=True):
        own = [min((ranks[n.casefold()] for n in cell), default=len(names)) for cell in column]
        earliest = np.minimum(earliest, np.array(own, dtype=int)[codes])
    return np.array([*names, ""], dtype=object)[earliest]


def releases_in_order(versions: Versions, dates: NDArray[np.generic]) -> dict[str, int]:
    """The number of tickets of each release, in the order in which their reports began."""
    tickets = pd.DataFrame({"version": versions, "date": dates})[versions != ""]
    ordered = tickets.sort_values("date").groupby("version")
    began = ordered.head(BEGINS_WITH).groupby("version")["date"].max().to_dict()
    sizes = ordered.size().to_dict()
    names = sorted(map(str, began), key=lambda name: (began[name], _sort_key(name)))
    return {name: int(sizes[name]) for name in names}


def earlier_releases(release: str, releases: dict[str, int]) -> list[str]:
    """Those of `releases_in_order` that began before one and can be learned from, oldest first."""
    names = list(releases)
    return [name for name in names[: names.index(release)] if releases[name] >= LEAST_REPORTS]


def find_release(asked: str, names: Sequence[str], *, option: Blamed, source: str) -> str:
    """The release that a user means: "3.2" finds "Release 3.2.0", but not "3.2.1"."""
    asked = asked.strip()
    number, _, rest = _sort_key(asked)[1:4]
    is_bare = bool(re.match(r"(?i)v?\d", asked))
    alike = [name for name in names if name.casefold() == asked.casefold()] or [
        name
        for name in names
        if (key := _sort_key(name))[1] == number
        and key[3] == rest
        and (is_bare or key[4] == _sort_key(asked)[4])
    ]
    if len(alike) == 1:
        return alike[0]
    if alike:
        problem = f"{quoted(asked)} could be {quoted_list(alike)}. Give one of them in full."
    else:
        problem = f"{source} has no version {quoted(asked)}. {suggest(asked, names[::-1])}"
    raise InputError(f"{option}: {problem}", option=option)


def _is_repeat(header: str, best: str) -> bool:
    """Jira repeats the header for each further version, and flattened JSON numbers it."""
    return re.sub(r"\d+", "", original_header(header)) == re.sub(r"\d+", "", best)


def _parts(text: str) -> list[str]:
    if _DECIMAL_COMMA.fullmatch(text):
        return [text.replace(",", ".")]
    parts = _OBJECT_NAME.findall(text) or _SEPARATORS.split(text)
    return [" ".join(part.strip("[]'\" ").split()) for part in parts]


def _names(text: str) -> list[str]:
    return [
        part
        for part in _parts(text)
        if re.search(r"\w", part)
        and part.casefold() not in MISSING
        and part not in VALUES["no_release"]
    ]


def _labelled(text: str) -> list[str]:
    found = filter(None, map(_LABEL.fullmatch, _parts(text)))
    return [label[2] for label in found if not label[1] or label[1] in VALUES["version_label"]]


def _sort_key(name: str) -> tuple[bool, tuple[int, ...], bool, str, str]:
    """3.9 comes before 3.10, a beta before its release, and a name without a number last."""
    if not (found := _NUMBER.search(name)):
        return True, (), True, name.casefold(), ""
    number = tuple(map(int, re.sub(r"(\.0+)+$", "", found[0]).split(".")))
    rest = name[found.end() :].casefold()
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(9), rest)
    return False, number, not _PREVIEW.match(rest), padded, name[: found.start()].casefold()
