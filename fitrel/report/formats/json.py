"""A report as strict JSON, at full precision."""

import json
import math
from dataclasses import asdict
from typing import Any

from fitrel.provenance import Provenance
from fitrel.report.cells import flat_rows, plain
from fitrel.report.document import Document
from fitrel.report.view import all_notes, all_warnings

FORMAT = 1


def to_dict(report: Document) -> dict[str, Any]:
    warnings = all_warnings(report)
    document = {
        "format": FORMAT,
        "command": report.command,
        "verdict": report.verdict or None,
        "passed": report.passed,
        "findings": report.findings,
        "input": _input(report.input) if report.input else None,
        "estimates": {key: asdict(estimate) for key, estimate in report.estimates.items()},
        "tables": {table.key: flat_rows(table) for table in report.tables},
        "warnings": warnings,
        "notes": [*warnings, *all_notes(report)],
    }
    return {key: _strict(value) for key, value in document.items()}


def to_json(report: Document) -> str:
    # ASCII escapes survive every console's encoding.
    return json.dumps(to_dict(report), indent=2, allow_nan=False) + "\n"


def _input(read: Provenance) -> dict[str, Any]:
    return {
        "source": read.source,
        "rows_read": read.rows_read,
        "rows_used": read.rows_used,
        "dropped": dict(read.dropped),
        "columns": dict(read.columns),
        "unused": list(read.unused),
        **read.details,
    }


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(inner) for inner in value]
    value = plain(value)
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value
