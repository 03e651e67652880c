"""What every layout of a table comes down to, and the status of its rows."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.life.data import LARGEST_COUNT, LARGEST_TIME, SMALLEST_TIME
from fitrel.life.options import Options
from fitrel.life.reading.columns import STATES, WORDS
from fitrel.options.common import column_advice
from fitrel.provenance import Detail
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.cells import MISSING
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table
from fitrel.tables.roles import CellKind


@dataclass(frozen=True, kw_only=True)
class Records:
    """Intervals of failure. `rows` gives the table's row for each, if they are not one to one."""

    kind: str
    left: Floats
    right: Floats
    unit: str | None
    counts: Floats | None = None
    entry: Floats | None = None
    retired: NDArray[np.bool_] | None = None
    rows: NDArray[np.intp] | None = None
    details: dict[str, Detail] = field(default_factory=dict)


UNIT_HOURS = "unit-hours"
SURVIVOR_MARKS = "+*>≥"
MARKS = SURVIVOR_MARKS + "<"


class State(IntEnum):
    FAILED = 0
    FOUND_FAILED = 1
    RUNNING = 2
    RETIRED = 3


_STATE_OF_WORD = {
    key_of(word): state
    for state, words in (
        (State.FAILED, STATES["failed"] | STATES["between"]),
        (State.FOUND_FAILED, STATES["found_failed"]),
        (State.RUNNING, STATES["running"]),
        (State.RETIRED, STATES["retired"]),
    )
    for word in words
}
_MEANINGS = ("a failure", "found failed", "still working", "taken out of service unfailed")


def state_of(word: str) -> State | None:
    return _STATE_OF_WORD.get(key_of(word))


def is_missing(table: Table, key: str) -> NDArray[np.bool_]:
    """Which cells are empty, or say so with a word such as NA."""
    if table.kind(key) == "number":
        with suppress(InputError):
            return np.isnan(table.numbers(key, marks=MARKS, infinite=True))
    return table.matches(key, lambda text: text.casefold() in MISSING)


def missing(table: Table, role: str, what: str, kind: CellKind = "number") -> InputError:
    """No column plays the role. The advice names those that could, the most varied first."""
    if table.headerless:
        return table.missing(role, what)
    free = [*table.spare(kind), *(table.headers_of("stress") if role == "time" else ())]
    free.sort(key=lambda x: (profile(table, x).is_numbering, -len(profile(table, x).levels)))
    return refusal(
        table,
        f"{table.source} has no column for {what}. Its columns are "
        f"{quoted_list(table.headers, 20)}.",
        [Remedy({role: header}) for header in free],
        "None of them will do, so add such a column.",
    )


def read_states(
    table: Table, *, blank: NDArray[np.integer] | None = None
) -> NDArray[np.int8] | None:
    """Each row's state, if a column gives it. `blank` is what empty cells mean, if known."""
    role = next((role for role in ("status", "censored") if table.has(role)), None)
    if role is None or table.kind(role) == "date":
        return None
    codes, labels = table.categories(role)
    states = np.array([-1 if (x := state_of(label)) is None else x for label in labels], np.int8)[
        codes
    ]
    empty = is_missing(table, role) & (states < 0)
    if (unworded := (states < 0) & ~empty).any():
        _refuse_modes(table, role, labels)
        states[unworded] = _yes_or_no(table.select(unworded), role)
    used, first = np.unique(codes[~empty], return_index=True)
    _echo(table, role, [labels[code] for code in used], states[~empty][first])
    if empty.any():
        states[empty] = _blank_state(table, role, empty, states) if blank is None else blank[empty]
    return states


def _refuse_modes(table: Table, role: str, labels: list[str]) -> None:
    """A status of "Censored" and other words, but never "Failed", may name the failures."""
    states = {label: state_of(label) for label in labels if label.casefold() not in MISSING}
    unknown = [label for label, state in states.items() if state is None]
    are_words = all(len(label) > 3 and label[0].isalpha() for label in unknown)
    if set(states.values()) == {None, State.RUNNING} and are_words and not table.has("mode"):
        header = table.header(role)
        raise refusal(
            table,
            f"{table.source}: {quoted_list(unknown, 4)} in {quoted(header)} is not a known status.",
            [Remedy({"mode": header}, "if such words name the failures")],
            "Write failed or running.",
        )


def _yes_or_no(table: Table, role: str) -> NDArray[np.integer]:
    remedy = "Write failed or running, F or S, yes or no, 1 or 0"
    if table.has("failed"):
        remedy += f", or give {column_advice(role, '')} to go by the failure dates alone"
    if (
        table.kind(role) == "number"
        and np.isin(codes := table.numbers_or_nan(table.header(role)), (0, 1)).all()
    ):
        yes = codes == 1
    else:
        yes = table.flags(role, problem="is not a known status", remedy=remedy) == 1
    return np.where(yes == (role == "status"), State.FAILED, State.RUNNING)


def _echo(table: Table, role: str, labels: list[str], states: NDArray[np.int8]) -> None:
    readings = [
        f"{quoted_list([x for x, own in zip(labels, states, strict=True) if own == state], 4)} as "
        f"{meaning}"
        for state, meaning in zip(State, _MEANINGS, strict=True)
        if state in states
    ]
    if not readings:
        return
    sentence = f"In {quoted(table.header(role))}, read {'; '.join(readings)}."
    unclear = role == "censored" and WORDS["unclear_censoring"] & {*words_of(table.header(role))}
    if unclear and not table.was_named(role) and any(state_of(label) is None for label in labels):
        advice = column_advice("status", table.header(role))
        table.warn(f"{sentence} If it is the reverse, give {advice}.")
    else:
        table.note(sentence)


def _blank_state(
    table: Table, role: str, empty: NDArray[np.bool_], states: NDArray[np.int8]
) -> State:
    """A column may mark one kind of row and leave the other kind empty."""
    failed = states[~empty] < State.RUNNING
    if failed.any() and not failed.all():
        table.refuse(
            empty,
            role,
            "gives no status",
            f"Fill it in, or leave such rows out with {Options.where}",
        )
    marks_failures = bool(failed.any()) if len(failed) else role == "status"
    state = State.RUNNING if marks_failures else State.FAILED
    table.warn(f"Read the empty cells in {quoted(table.header(role))} as {_MEANINGS[state]}.")
    return state


def read_ages(table: Table, role: str, *, marks: str = "", infinite: bool = False) -> Floats:
    ages = table.numbers(role, marks=marks, infinite=infinite)
    if infinite:
        ages[ages == -np.inf] = np.nan
    table.refuse(ages < 0, role, "is negative", "An age is a length of time from zero upwards")
    extreme = (ages > 0) & np.isfinite(ages) & ((ages < SMALLEST_TIME) | (ages > LARGEST_TIME))
    limits = f"is outside {SMALLEST_TIME:g} to {LARGEST_TIME:g}"
    table.refuse(extreme, role, limits, "Correct it, or use another unit")
    return ages


def read_counts(table: Table, role: str, *, empty: float | None = None) -> Floats:
    """Numbers of units. An empty cell is refused unless `empty` says what it stands for."""
    counts = table.numbers(role)
    if empty is not None:
        counts[np.isnan(counts)] = empty
    bad = ~((counts >= 0) & (counts <= LARGEST_COUNT) & (counts == np.floor(counts)))
    remedy = f"Write a whole number from 0 to {LARGEST_COUNT:g}"
    if role == "count":
        remedy += f", or give {column_advice('count', '')} if the column counts nothing"
    table.refuse(bad, role, "is not a number of units", remedy)
    if _may_be_decimals(table, role, counts):
        table.warn(
            f"Read counts such as {quoted(table.text(role)[0])} in {quoted(table.header(role))} as "
            f"thousands. If the zeros are decimals, give {Options.decimal.set_to('.')}."
        )
    return counts


def _may_be_decimals(table: Table, role: str, counts: Floats) -> bool:
    if table.options.decimal or counts.max(initial=0) < 1000:
        return False
    return all(re.fullmatch(r"\d{1,3}\.000", text) for text in profile(table, role).texts)


def optional_counts(table: Table) -> Floats | None:
    if not table.has("count"):
        return None
    if is_missing(table, "count").any():
        table.warn(f"Took each empty cell in {quoted(table.header('count'))} as one unit.")
    return read_counts(table, "count", empty=1.0)
