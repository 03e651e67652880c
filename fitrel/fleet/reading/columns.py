"""The roles of a maintenance log's columns, and what its rows stand for."""

import tomllib
from enum import IntEnum
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.fleet.options import Options
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.profiles import profile
from fitrel.tables.roles import phrases, roles_from
from fitrel.tables.table import Table

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
ROLES = roles_from(_DATA["roles"])
REPAIR_WORDS = phrases(_DATA["words"]["repair"])


class Event(IntEnum):
    REPAIR = 0
    END = 1
    RETIRED = 2
    START = 3
    PLANNED = 4


_EVENTS = {
    key_of(word): Event[name.upper()]
    for name, words in _DATA["states"].items()
    for word in phrases(words)
}


def read_events(table: Table) -> NDArray[np.integer]:
    """What each row is. Without a column for that, each is a repair unless it counts none."""
    if table.has("status"):
        return _from_status(table)
    if table.has("censored"):
        return np.where(table.flags("censored") == 1, Event.END, Event.REPAIR)
    if table.has("count"):
        return np.where(table.numbers("count") == 0, Event.END, Event.REPAIR)
    return np.full(len(table), Event.REPAIR)


def _from_status(table: Table) -> NDArray[np.integer]:
    """Logs have their own words for kinds of repair, so a word that is not known counts as one."""
    codes, labels = table.categories("status")
    # Beside T, an F is false and no failure.
    is_flag = profile(table, "status").is_flag and "t" in map(str.casefold, labels)
    events = np.array([-1 if is_flag else _EVENTS.get(key_of(text), -1) for text in labels])[codes]
    header, unknown = quoted(table.header("status")), events < 0
    others = table.select(unknown)
    try:
        flags = others.flags("status")
    except InputError:
        words = quoted_list(list(dict.fromkeys(others.text("status"))), 6)
        tell = table.warn if (events == Event.REPAIR).any() else table.note
        tell(f"Rows with {words} in {header} count as repairs. {Options.where} leaves some out.")
        return np.where(unknown, Event.REPAIR, events)
    others.refuse(np.isnan(flags), "status", "is empty", "Write repair or end")
    events[unknown] = np.where(flags == 1, Event.REPAIR, Event.END)
    return events
