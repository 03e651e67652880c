"""Ages and money as text."""

from fitrel.fleet.data import RepairLog
from fitrel.inference.rounding import format_number
from fitrel.units import plural, time_unit


def ages_unit(log: RepairLog) -> str:
    # Symbols such as km take no plural.
    unit = log.unit or ""
    return plural(unit) if time_unit(unit) or len(unit) > 3 else unit


def length_text(length: float, log: RepairLog) -> str:
    unit = (log.unit if length == 1 else ages_unit(log)) or "time units"
    return f"{format_number(length, 4)} {unit}"


def axis_label(log: RepairLog) -> str:
    name = "Age" if log.aged else "Time since the log began"
    return f"{name} ({ages_unit(log)})" if log.unit else name
