"""The roles of a maintenance log's columns, and what its rows stand for."""

import tomllib
from enum import IntEnum
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.fleet.options import Options
from fitrel.options.common import column_advice
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.roles import phrases, roles_from
from fitrel.tables.table import Table

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
ROLES = roles_from(_DATA["roles"])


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
    codes, labels = table.categories("status")
    worded = np.array([_EVENTS.get(key_of(label), -1) for label in labels])
    # A lone F beside T is false, not a failure.
    if {label.casefold() for label in labels} == {"t", "f"}:
        worded[:] = -1
    events = worded[codes]
    others = table.select(events < 0)
    if not len(others):
        return events
    try:
        flags = others.flags("status")
    except InputError:
        unknown = list(dict.fromkeys(others.text("status")))
        raise InputError(
            f"{others.place(0)}: column {quoted(table.header('status'))} holds "
            f"{quoted_list(unknown, 6)}, where repair (1) or end (0) is expected. If every row is "
            f"a repair, give {column_advice('status', '')}.",
            option=Options.columns,
        ) from None
    others.refuse(np.isnan(flags), "status", "is empty", "Write repair or end")
    events[events < 0] = np.where(flags == 1, Event.REPAIR, Event.END)
    return events
