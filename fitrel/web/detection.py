"""Which analysis an upload is meant for. The page shows the guess, and the user can change it."""

import contextlib
import re
from collections.abc import Sequence

from fitrel.coverage.circuits.netlist import looks_like_netlist
from fitrel.errors import FitrelError
from fitrel.fleet.reading.loader import is_repair_log
from fitrel.growth.reading.run_reports import is_run_report
from fitrel.system.reading.workbook import SHEETS
from fitrel.tables.markup import opening
from fitrel.tables.reader import File, Preview, is_workbook, preview, read_table
from fitrel.tables.roles import Role
from fitrel.web.form import FORMS

# Sets of roles that mark a table, the most telling first. Failure histories are the default,
# since a bare column of dates or times is most often one.
_SIGNS = (
    ("coverage", {"detected_at"}),
    ("coverage", {"tests", "undetected"}),
    ("growth", {"test", "result"}),
    ("life", {"installed", "failed"}),
    ("life", {"installed", "removed"}),
    ("claims", {"amount"}),
    ("release", {"date", "closed"}),
    ("release", {"count", "fixed"}),
    ("growth", {"date", "type"}),
    ("growth", {"date", "labels"}),
    ("life", {"time", "status"}),
    ("life", {"time", "censored"}),
    ("life", {"time", "entry"}),
    ("life", {"time", "survivors"}),
    ("life", {"time", "inspected"}),
    ("life", {"time", "stress"}),
    ("life", {"left", "right"}),
    ("life", {"installed", "count"}),
    ("growth", {"time", "count"}),
    ("growth", {"date", "count"}),
    ("life", {"exposure", "failures"}),
    ("coverage", {"tests", "coverage"}),
)


def detect(files: Sequence[File]) -> str:
    """The name of a command."""
    first = files[0]
    if first.dataset:
        return "release" if first.dataset.kind == "tickets" else first.dataset.command
    with contextlib.suppress(FitrelError):
        return kind_of_document(first) or _kind_of_table(first)
    return "growth"


def kind_of_document(file: File) -> str | None:
    """The command for a file that is no table."""
    start = opening(file)
    if file.suffix == ".toml" or "<opsa-mef" in start or "[components" in start:
        return "system"
    if file.suffix == ".bench" or looks_like_netlist(start):
        return "coverage"
    return "growth" if is_run_report(file) else None


def _kind_of_table(file: File) -> str:
    tops = {name: preview(file, None, form.roles) for name, form in FORMS.items() if form.roles}
    sheets = {sheet.strip().casefold() for sheet in tops["growth"].sheets}
    if is_workbook(file) and len(sheets & set(SHEETS)) > 1:
        return "system"
    with contextlib.suppress(FitrelError):
        if "unit" in tops["fleet"].columns and is_repair_log(file):
            return "fleet"
    # Failure times may come with a `failed` column, as lifetimes do.
    if {"time", "failed"} <= set(tops["growth"].columns) and _ends_once(file):
        return "growth"
    if _counts_late_claims(tops["claims"]):
        return "claims"
    filled = {name: _filled_roles(top, FORMS[name].roles) for name, top in tops.items()}
    found = {name: {role.name for role in roles} for name, roles in filled.items()}
    named = {
        name: {role.name for role in roles if role.is_named_by(tops[name].columns[role.name])}
        for name, roles in filled.items()
    }
    # Whole headers outrank those that only contain a telling word, such as "Time spent".
    fitting = (name for roles in (named, found) for name, sign in _SIGNS if sign <= roles[name])
    return next(fitting, "growth")


def _counts_late_claims(top: Preview) -> bool:
    """Whether periods of loss stand beside delays or the dates of reports."""
    origin = top.columns.get("origin") or top.columns.get("date") or ""
    delays = sum(bool(re.search(r"\d", header)) for header in top.headers)
    has_delays = delays > 2 or not top.columns.keys().isdisjoint({"delay", "reported"})
    if not has_delays or not re.search(r"(?i)^ay$|acc|loss|occurre|origin|schaden|anfall", origin):
        return False
    at = top.headers.index(origin)
    return any(re.search(r"\d", cell) for row in top.rows for cell in row[at : at + 1])


def _filled_roles(top: Preview, roles: Sequence[Role]) -> list[Role]:
    """The roles with a column, unless it holds words for numbers, as a bug's severity does."""

    def has_digits(header: str) -> bool:
        column = top.headers.index(header)
        return any(re.search(r"\d", cell) for row in top.rows for cell in row[column : column + 1])

    present = [role for role in roles if role.name in top.columns]
    return [role for role in present if role.kind != "number" or has_digits(top.columns[role.name])]


def _ends_once(file: File) -> bool:
    """Whether only the last row is no failure, and so marks the end of observation."""
    try:
        failed = read_table(file, FORMS["growth"].roles).numbers("failed")
    except FitrelError:
        return False
    return bool(failed[-1] == 0 and (failed[:-1] == 1).all())
