"""Tables of steps, phases and parts, checked row by row."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError, suggest
from fitrel.inference.arrays import Floats
from fitrel.options import ReadOptions
from fitrel.options.common import column_advice
from fitrel.plan.data import Part, PartsList, Phase, Process, Source, Step
from fitrel.plan.reading.columns import PARTS_ROLES, PROCESS_ROLES
from fitrel.plan.reading.part_rates import in_fit
from fitrel.plan.reading.part_types import FIT_RANGES, part_type
from fitrel.tables.advice import Remedy, missing_column, tried
from fitrel.tables.names import key_of, quoted_list, split_brackets, words_of
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Attempt, Table, Usable, read_table
from fitrel.tables.roles import Role, unique_headers

MOST_PHASES = 200
MOST_ROWS = 100_000
_LARGEST = 1e30
_MEASURES = ("fit", "dpm", "reliability")
_BACK_TO = re.compile(r"(?:back to|return to|zur(?:u|ue)ck (?:zu[mr]?|nach)) (.+?)(?: %)?")


def read_process(source: Source, reading: ReadOptions) -> Table:
    def usable(table: Table) -> bool:
        return table.has("fault_probability") or table.has("faults")

    return _read(source, PROCESS_ROLES, reading, usable, process_from)


def read_parts(source: Source, reading: ReadOptions) -> Table:
    def usable(table: Table) -> bool:
        return any(map(table.has, (*_MEASURES, "count")))

    return _read(source, PARTS_ROLES, reading, usable, parts_from)


def process_from(table: Table) -> Process:
    if table.has("fault_probability") or table.has("detection_probability"):
        steps = _steps(table)
        _mention_spare(table)
        return Process(table.provenance(), steps=steps)
    if not table.has("faults"):
        roles = {"faults": "for the faults made in each phase"}
        what = "a step's fault probability or a phase's faults"
        raise missing_column(
            table, roles, what, "Add fault_probability and detection_probability, or faults."
        )
    phases = _phases(_limited(table, MOST_PHASES))
    return Process(table.provenance(), phases=phases)


def parts_from(table: Table) -> PartsList:
    names, counts = _names(table, "part", "type"), _counts(table)
    measures = [role for role in _MEASURES if table.has(role) and not table.blank(role).all()]
    columns = {role: _sizes(table, role, optional=role == "fit") for role in measures}
    if "fit" in columns:
        columns["fit"] = in_fit(table, columns["fit"])
    if "reliability" in columns:
        table.refuse(
            columns["reliability"] <= 1,
            "reliability",
            "is not above 1, but a reliability here is services per failure",
            "For a chance R that a service succeeds, write 1 / (1 - R)",
        )
    unrated = np.isnan(columns["fit"]) if "fit" in columns else np.full(len(table), not columns)
    types = _published_types(table, unrated)
    parts = []
    for row, name in enumerate(names):
        known = {role: float(sizes[row]) for role, sizes in columns.items() if sizes[row] >= 0}
        parts.append(Part(name, float(counts[row]), known, types[row]))
    return PartsList(table.provenance(), tuple(parts))


def _read(
    source: Source, roles: Sequence[Role], reading: ReadOptions, usable: Usable, attempt: Attempt
) -> Table:
    table = _limited(read_table(source, roles, reading, usable=usable, attempt=attempt), MOST_ROWS)
    if reading.date_format:
        table.warn(f"{ReadOptions.date_format} is not used: a plan reads no dates.")
    return table


def _limited(table: Table, most: int) -> Table:
    if len(table) > most:
        raise InputError(
            f"{table.source} has {len(table):,} rows, and the limit for such a table is {most:,}. "
            f"Merge rows, or select some with {ReadOptions.where}."
        )
    return table


def _labels(table: Table, *roles: str) -> list[str]:
    role = next(filter(table.has, roles), None) or next(iter(table.spare("text")), None)
    return list(table.text(role)) if role else [""] * len(table)


def _names(table: Table, *roles: str) -> list[str]:
    labels = _labels(table, *roles)
    return unique_headers([label or f"{roles[0]} {row}" for row, label in enumerate(labels, 1)])


def _sizes(table: Table, key: str, *, optional: bool = False) -> Floats:
    sizes = table.numbers(key)
    table.refuse(np.isnan(sizes) & (not optional), key, "needs a number", "Fill it in, or write 0")
    table.refuse(sizes < 0, key, "is negative", "Correct it")
    extreme = (sizes > _LARGEST) | ((sizes > 0) & (sizes < 1 / _LARGEST))
    table.refuse(extreme, key, "is outside 1e-30 to 1e30", "Correct it")
    return sizes


def _probabilities(table: Table, key: str, *, optional: bool = False) -> Floats:
    shares = table.shares(key)
    table.refuse(np.isnan(shares) & (not optional), key, "needs a number", "Fill it in, or write 0")
    table.refuse(
        (shares < 0) | (shares > 1), key, "is not a probability", "Write it like 0.8 or 80%"
    )
    return np.nan_to_num(shares)


def _mention_spare(table: Table) -> None:
    if spare := table.spare("number"):
        table.warn(f"These columns hold numbers but were not used: {quoted_list(spare)}.")


def _steps(table: Table) -> tuple[Step, ...]:
    faults = _probabilities(table, "fault_probability")
    detections = _probabilities(table, "detection_probability")
    table.refuse(
        faults * detections == 1,
        "fault_probability",
        "with certain detection scraps every item, so none is ever accepted",
        "Lower one of the two probabilities",
    )
    return tuple(map(Step, _names(table, "step", "phase"), faults.tolist(), detections.tolist()))


def _phases(table: Table) -> tuple[Phase, ...]:
    names, faults = _names(table, "phase", "step"), _sizes(table, "faults")
    targets = {
        header: found[1]
        for header in table.headers
        if (found := _BACK_TO.fullmatch(" ".join(words_of(header))))
        and not table.blank(header).all()
    }
    back = np.zeros((len(table), len(table)))
    for header, name in targets.items():
        shares = _probabilities(table, header, optional=True)
        if shares.any():
            target = _place_of(table, header, name)
            later = (shares > 0) & (np.arange(len(table)) < target)
            table.refuse(later, header, "sends work to a later phase", "List the phases in order")
            back[:, target] += shares
        table.refuse(
            back.sum(axis=1) >= 1 - 1e-12,
            header,
            "makes this phase send all its work back, so the rework never ends",
            "The probabilities in a row must add up to less than 1",
        )
    if not targets:
        table.warn("No column such as 'back_to_design' holds a probability, so there is no rework.")
    table.consume(*targets)
    _mention_spare(table)
    return tuple(
        Phase(name, float(faults[row]), tuple(back[row, : row + 1].tolist()))
        for row, name in enumerate(names)
    )


def _place_of(table: Table, header: str, name: str) -> int:
    labels = _labels(table, "phase", "step")
    if not any(labels):
        raise table.missing("phase", "the names of the phases")
    spellings = [{key_of(label), key_of(split_brackets(label)[0])} for label in labels]
    places = [row for row, keys in enumerate(spellings) if key_of(name) in keys]
    if len(places) == 1:
        return places[0]
    apart = f"Rename one, or use {ReadOptions.by} or {ReadOptions.where}."
    remedy = apart if places else suggest(name, labels)
    problem = "several phases" if places else "no phase"
    raise InputError(f"{table.source}: column '{header}' names {problem} of the table. {remedy}")


def _counts(table: Table) -> Floats:
    if not table.has("count"):
        whole = [header for header in table.spare("number") if profile(table, header).is_whole]
        working = tried(table, (Remedy({"count": header}) for header in whole), most=1)
        advice = next(iter(working), column_advice("count"))
        table.warn(f"No column gives a count, so each row is one part. {advice} names one.")
        return np.ones(len(table))
    counts = _sizes(table, "count")
    table.refuse(counts % 1 != 0, "count", "is not a whole number of parts", "Correct it")
    return counts


def _published_types(table: Table, unrated: NDArray[np.bool_]) -> list[str | None]:
    """The published type of each part that has no rate of its own."""
    types: list[str | None] = [None] * len(table)
    if not unrated.any():
        return types
    roles = [role for role in ("type", "part") if table.has(role)]
    for role in roles:
        labels = table.text(role)
        for row in np.flatnonzero(unrated):
            types[row] = types[row] or part_type(labels[row])
    if not table.has("fit") and not any(types):
        what = "a rate (fit, dpm or reliability) or a known type of part"
        raise missing_column(table, {"fit": "for rates in FIT"}, what, "Add one of them.")
    table.refuse(
        unrated & np.array([found is None for found in types]),
        roles[0] if roles else "fit",
        "has no rate in FIT, and no type with a published one",
        f"Give its rate, or one of these in a column 'type': {', '.join(FIT_RANGES)}",
    )
    if not table.has("fit"):
        _mention_spare(table)
    table.warn(
        f"For {unrated.sum():,} of the rows, the rate is the range that Kärger published for the "
        "type in 1996. Parts have changed much since: prefer the manufacturer's figures."
    )
    return types
