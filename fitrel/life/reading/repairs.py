"""Logs of repaired units, whose rows look like separate lives but belong to `fitrel fleet`."""

import numpy as np
import pandas as pd

from fitrel.errors import InputError
from fitrel.life.reading.columns import MACHINE, STATES
from fitrel.life.reading.records import UNIT_HOURS, Records
from fitrel.options.common import column_advice
from fitrel.options.spelling import FrontEnd, front_end, shell_word
from fitrel.tables.cells import MISSING
from fitrel.tables.measures import unit_of
from fitrel.tables.names import key_of, quoted
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table

_ENDS, _REPAIRS = ({key_of(word) for word in STATES[name]} for name in ("end", "repair"))
# In a longer table, the first rows show whether all names need to be read.
_MOST_TO_COMPARE = 50_000


def _machines(table: Table) -> str | None:
    """The column that names each row's unit."""
    if table.was_named("machine"):
        return table.header("machine") if table.has("machine") else None
    headers = [*table.headers_of("machine"), *table.spare("number"), *table.spare("text")]
    ranks = {header: rank for header in headers if (rank := MACHINE.rank(header)) is not None}
    return next((x for x in sorted(ranks, key=ranks.__getitem__) if _names_units(table, x)), None)


def _names_units(table: Table, header: str) -> bool:
    """A column called "unit" may hold "hours", and one called "Engine speed" is no name."""
    column = profile(table, header)
    is_name = MACHINE.is_named_by(header) or column.is_identifier or column.kind == "text"
    return is_name and len(column.levels) > 1 and not all(map(unit_of, column.levels))


def _repeats(table: Table, header: str | None) -> bool:
    if header is None:
        return False
    column = profile(table, header)
    return len(column.levels) < len(column.texts)


def _fleet_advice(table: Table) -> str:
    if front_end() is FrontEnd.PAGE:
        return "analyse it as “Fleet repairs”"
    if front_end() is not FrontEnd.COMMAND_LINE:
        return "use fitrel.fleet.report"
    file = shell_word(table.source) if len(table.provenance().paths) == 1 else "FILE"
    return f"run `fitrel fleet {file}`"


def _refusal(table: Table, evidence: str, otherwise: str = "") -> InputError:
    return InputError(
        f"{table.source} is a log of repaired units: {evidence}. Its rows are not separate lives, "
        f"so {_fleet_advice(table)}.{otherwise}"
    )


def refuse_repair_words(table: Table) -> None:
    """Words such as Repair and End, beside units that come more than once."""
    machines = _machines(table)
    # A log of one unit has no column that tells units apart, but often one with its name.
    repeated = machines or next(iter(table.spare()), None)
    if (table.was_named("machine") and not machines) or not _repeats(table, repeated):
        return
    for header in [*table.headers_of("status"), *table.spare("text")]:
        words = {key_of(text): text for text in profile(table, header).texts}
        is_status = header in table.headers_of("status")
        telling = _ENDS | _REPAIRS if is_status else _ENDS
        if (machines or is_status) and (found := sorted(telling & words.keys())):
            evidence = f"{quoted(header)} holds {quoted(words[found[0]])}"
            raise _refusal(table, f"{evidence}, and {quoted(repeated)} repeats")


def refuse_dated_repairs(table: Table) -> None:
    """A date for each event of units that come more than once, and no ages."""
    has_dates = table.has("failed") or table.spare("date")
    if has_dates and not table.has("installed") and _repeats(table, machines := _machines(table)):
        raise _refusal(table, f"it has dates but no ages, and {quoted(machines)} repeats")


def check_repeated_units(table: Table, records: Records) -> None:
    """Refuse units that each fail on until one last row, and warn of any that fail again."""
    is_grouped = records.counts is not None and records.counts.max(initial=0) > 1
    if records.kind in (UNIT_HOURS, "shipments") or not (header := _machines(table)):
        return
    if records.rows is not None:
        if _repeats(table, header) and not profile(table, header).has_few_levels:
            table.warn(
                f"Took the rows as counts of separate units, but {quoted(header)} repeats. If "
                f"they are repaired units, {_fleet_advice(table)}."
            )
        return
    if is_grouped or (len(table) > _MOST_TO_COMPARE and not _repeats(table, header)):
        return
    failed = np.isfinite(records.right)
    ages = np.where(failed, records.right, records.left)
    codes, names = table.store.cells(header).categories(table.positions())
    rows = pd.DataFrame(
        {
            "failures": failed,
            "ends": ~failed,
            "last_failure": np.where(failed, ages, -np.inf),
            "end": np.where(failed, -np.inf, ages),
        }
    )
    named = np.array([name.casefold() not in MISSING for name in names])[codes]
    units = rows[named].groupby(codes[named])
    counts, last = units[["failures", "ends"]].sum(), units[["last_failure", "end"]].max()
    runs_on = (counts["failures"] > 0) & (last["end"] >= last["last_failure"])
    again = int((runs_on | (counts["failures"] > 1)).sum())
    # Several survivors under one name show that it is that of a group, such as a type or a site.
    if not again or (counts["ends"] > 1).mean() > 0.5:
        return
    evidence = f"{again:,} of the {len(counts):,} in {quoted(header)} come again after a failure"
    has_ends = ((counts["ends"] == 1) & (last["end"] >= last["last_failure"])).all()
    if has_ends and again > 1:
        advice = column_advice("machine", "")
        raise _refusal(table, evidence, f" If each row is a new part after all, give {advice}.")
    table.warn(
        f"Took each row as the life of a new part, but {evidence}. If they were repaired, "
        f"{_fleet_advice(table)}."
    )
