"""Columns that got no role, but could change the answer."""

from collections.abc import Callable

import numpy as np

from fitrel.errors import InputError
from fitrel.life.data import Observations
from fitrel.life.fitting.stress_checks import moves_life
from fitrel.life.reading.columns import ROLES, WORDS
from fitrel.life.reading.records import UNIT_HOURS, Records, state_of
from fitrel.life.reading.stresses import read_levels
from fitrel.tables.measures import unit_of
from fitrel.tables.names import key_of, quoted, words_of
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.reader import Table
from fitrel.tables.unused import Doubt, warn_of_unused

# A column that is not named like a stress is taken for one only on clear evidence.
_CLEAR_TREND = 0.005
_MOST_LEVELS, _MOST_TESTED = 12, 6
# Where rows are groups of units, some hold only a few, since failures seldom coincide.
_SMALL_GROUP = 3


def find_hidden_stresses(table: Table, records: Records, data: Observations) -> None:
    """Give the role to columns of a few levels with which life clearly changes."""
    if table.is_trial or table.was_named("stress") or records.kind == "shipments":
        return
    columns = (profile(table, header) for header in table.spare("number"))
    suspects = [x.header for x in columns if not _names_groups(x)]
    found = []
    for header in suspects[:_MOST_TESTED]:
        levels = read_levels(table, header)[0]
        distinct = np.unique(levels[~np.isnan(levels)])
        is_code = np.isin(distinct[:1], (0, 1)).all() and not (distinct % 1).any()
        if 1 < len(distinct) <= min(_MOST_LEVELS, len(levels) / 2) and not is_code:
            chance = moves_life(data, levels if records.rows is None else levels[records.rows])
            found += [header] * (chance is not None and chance < _CLEAR_TREND)
    if found:
        table.assign("stress", *table.headers_of("stress"), *found)


def _names_groups(column: Profile) -> bool:
    return (
        column.is_identifier
        or len(column.levels) > _MOST_LEVELS
        or _has_word(column, "group")
        or is_truncation(column.header)
    )


def is_truncation(header: str) -> bool:
    return key_of(header).startswith("trun") or "truncat" in key_of(header)


def _has_word(column: Profile, name: str) -> bool:
    return not WORDS[name].isdisjoint(words_of(column.header))


def _counts_units(column: Profile) -> bool:
    if not column.looks_like_counts or is_truncation(column.header):
        return False
    is_code = column.has_few_levels and column.numbers.max() <= len(column.levels)
    is_likely = column.numbers.min() <= _SMALL_GROUP and not (is_code or _has_word(column, "group"))
    return bool(is_likely) or _has_word(column, "how_many")


def _tells_states(column: Profile) -> bool:
    return 1 < len(column.levels) < 12 and any(len(x) > 1 and state_of(x) for x in column.levels)


def _suggests(name: str) -> Callable[[Profile], bool]:
    role = next(role for role in ROLES if role.name == name)
    return lambda column: column.kind == "number" and role.rank(column.header) is not None


def _is_a_clock(column: Profile) -> bool:
    """Years such as 2024 are dates, not lengths."""
    is_length = bool(unit_of(column.header)) and column.looks_like_counts
    return is_length or _suggests("time")(column)


def _check_risk_sets(table: Table) -> None:
    """A falling number at risk marks a table of results, whose survivors have no rows."""
    for header in table.spare("number") if not table.has("survivors") else ():
        steps = np.diff(profile(table, header).numbers) if "risk" in key_of(header) else np.empty(0)
        if len(steps) > 1 and steps.max() <= 0 > steps.min():
            problem = f"{quoted(header)} counts the units at risk, as a table of results does"
            remedy = "Give each unit's own record, or the failures and the survivors at each age."
            if not any(map(table.has, ("status", "censored", "failures"))):
                raise InputError(f"{table.source}: {problem}, so its rows are not units. {remedy}")
            table.warn(f"{problem}, and was not used. {remedy}")


def warn_of_doubts(table: Table, records: Records) -> None:
    _check_risk_sets(table)
    doubts = []
    is_by_row = records.kind in ("times", "intervals", "dates")
    if records.kind == "times" and not table.was_named("time"):
        doubts.append(Doubt("time", _is_a_clock, "is the clock by which the units age"))
    if records.kind in ("times", "dates") and not (table.has("status") or table.has("censored")):
        doubts.append(Doubt("mode", _tells_states, "names the failure, or says that there is none"))
    if records.kind == "dates" and not table.has("removed"):
        meaning = "tells when working units were taken out"
        doubts.append(Doubt("removed", lambda column: column.kind == "date", meaning))
    if records.kind in ("times", "intervals") and not table.has("entry"):
        entry = _is_a_clock if records.kind == "intervals" else _suggests("left")
        meaning = "is the age at which a unit came under observation"
        doubts.append(Doubt("entry", entry, meaning))
    if is_by_row and not table.has("count") and not table.has("failures"):
        doubts.append(Doubt("count", _counts_units, "counts the units in each row"))
    warn_of_unused(table, doubts)
    if records.kind != UNIT_HOURS and not table.has("entry"):
        for header in [header for header in table.unused() if is_truncation(header)][:1]:
            table.warn(
                f"{quoted(header)} speaks of truncation, which these figures ignore. A late start "
                "of observation takes the role entry; no other truncation can be fitted."
            )
