"""Table cells as plain Python values, for the outputs that programs read."""

import datetime
import math
from typing import Any

from fitrel.inference.estimate import Estimate
from fitrel.report.document import ReportTable

Plain = str | int | float | bool | None
BOUND_SUFFIXES = ("_low", "_high")


def plain(cell: Any) -> Plain:
    """A cell without numpy's types, with dates in ISO form and None for NaN."""
    if hasattr(cell, "item"):
        cell = cell.item()
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    if isinstance(cell, float) and math.isnan(cell):
        return None
    return cell


def column_keys(table: ReportTable) -> list[str]:
    return list(dict.fromkeys(key for row in table.rows for key in row))


def estimate_keys(table: ReportTable) -> set[str]:
    return {key for row in table.rows for key, cell in row.items() if isinstance(cell, Estimate)}


def flat_rows(table: ReportTable) -> list[dict[str, Plain]]:
    """Rows that all have the same keys, with each Estimate spread over three of them."""
    keys, spread = column_keys(table), estimate_keys(table)
    rows = []
    for row in table.rows:
        flat: dict[str, Plain] = {}
        for key in keys:
            cell = row.get(key)
            if key not in spread:
                flat[key] = plain(cell)
            elif isinstance(cell, Estimate):
                flat |= {key: cell.value, f"{key}_low": cell.low, f"{key}_high": cell.high}
            else:
                flat |= {key: plain(cell), f"{key}_low": None, f"{key}_high": None}
        rows.append(flat)
    return rows
