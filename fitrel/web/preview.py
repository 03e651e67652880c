"""The top of an upload, with the role of each column and the ways to correct it."""

from dataclasses import dataclass, field

from fitrel.errors import FitrelError
from fitrel.options import ReadOptions
from fitrel.provenance import Provenance
from fitrel.tables.reader import preview
from fitrel.tables.sheets import ALL_ALIKE
from fitrel.web.detection import kind_of_document
from fitrel.web.job import Job

_ROWS = 5
_MOST_COLUMNS = 60
_LINES = 14


@dataclass(frozen=True)
class Column:
    """`choices` map values of `--column` to their words; the empty one leaves it to fitrel."""

    header: str
    is_used: bool
    choices: dict[str, str]
    chosen: str
    cells: list[str]


@dataclass(frozen=True)
class Glimpse:
    """A table has `columns`; a model, a netlist or a file that cannot be read has `text`."""

    columns: list[Column] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    text: str = ""


def glimpse(job: Job, read: Provenance | None) -> Glimpse:
    """`read` tells which columns the analysis used, if it got that far."""
    try:
        if not job.form.roles or kind_of_document(job.files[0]):
            return _as_text(job)
        top = preview(job.source, job.reading().changed(columns={}), job.form.roles, _ROWS)
    except FitrelError:
        return _as_text(job)
    suggested = {header: role for role, header in top.columns.items()}
    used = {header: role for role, header in read.columns.items()} if read else suggested
    asked = job.given.get(ReadOptions.columns, [])
    columns = []
    for index, header in enumerate(top.headers):
        choices = {f"{role.name}={header}": _words(role.name) for role in job.form.roles}
        own_role = suggested.get(header) or used.get(header)
        if own_role and f"{own_role}={header}" in choices:
            choices[f"{own_role}="] = "do not use"
        chosen = next((value for value in choices if value in asked), "")
        found = "automatic" if chosen else _words(used.get(header, "not used"))
        automatic = f"{found} (found)" if header in used and not chosen else found
        cells = [row[index] if index < len(row) else "" for row in top.rows]
        columns.append(Column(header, header in used, {"": automatic, **choices}, chosen, cells))
    # Exports have hundreds of columns, and the few that matter should be in sight.
    columns.sort(key=lambda column: not (column.is_used or column.chosen))
    sheets = [*top.sheets, ALL_ALIKE] if len(top.sheets) > 1 else top.sheets
    return Glimpse(columns[:_MOST_COLUMNS], top.headers, sheets)


def _words(role: str) -> str:
    return role.replace("_", " ")


def _as_text(job: Job) -> Glimpse:
    try:
        start = job.files[0].head().decode("utf-8-sig", "replace")
    except FitrelError:
        return Glimpse()
    return Glimpse(text="" if "\0" in start else "\n".join(start.splitlines()[:_LINES]))
