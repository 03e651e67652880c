"""The failure rates of parts in FIT, from the units that data sheets give them in."""

import re

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.options import ReadOptions
from fitrel.tables.names import words_of
from fitrel.tables.reader import Table
from fitrel.units import SECONDS, convert

_FIT_HOURS = 1e9
_NAME = re.compile(r"failure[ _]?rate|ausfallrate|failures|\bin\b|[\s_()\[\],]", re.IGNORECASE)
_HOURS = "(?:h|hr|hrs|hours?|std|stunden?)"
# The hours in which the failures are counted.
_UNITS = {
    rf"(?:1?/|per|pro){_HOURS}": 1.0,
    r"(?:1?/|per|pro)(?:y|yr|year|a|jahr)": 8760.0,
    rf"(?:1?/|per|pro)(?:1e6|10\^6|million|mio\.?){_HOURS}|(?:1e|10\^)-6/{_HOURS}|fpmh": 1e6,
    rf"(?:1?/|per|pro)(?:1e9|10\^9|billion){_HOURS}|(?:1e|10\^)-9/{_HOURS}": 1e9,
}


def in_fit(table: Table, values: Floats) -> Floats:
    """The numbers of the column `fit`, converted as its header asks."""
    header = table.header("fit")
    words = set(words_of(header))
    if words & {"fit", "fits"}:
        return values
    if words & {"mtbf", "mttf"}:
        return _from_mean_times(table, values)
    unit = _NAME.sub("", header).casefold()
    for pattern, hours in _UNITS.items():
        if re.fullmatch(pattern, unit):
            table.note(f"The rates in '{header}' were converted to FIT, failures per 1e9 hours.")
            return values * _FIT_HOURS / hours
    if table.was_named("fit"):
        return values
    raise _unknown_unit(table, "add (FIT), (1/h), (per 1e6 h) or (per year)")


def _from_mean_times(table: Table, times: Floats) -> Floats:
    unit = table.unit("fit") or ""
    if unit not in SECONDS or re.search(r"\d|(?i:million|mio|thousand|tsd)", table.header("fit")):
        raise _unknown_unit(table, "write it like MTBF (h) or MTBF (years)")
    table.refuse(times == 0, "fit", "is no mean time to failure", "Correct it")
    table.note(f"The mean times in '{table.header('fit')}' were taken as constant failure rates.")
    return np.divide(_FIT_HOURS, times * convert(1, unit, "hour"))


def _unknown_unit(table: Table, remedy: str) -> InputError:
    return InputError(
        f"{table.source}: the unit of column '{table.header('fit')}' is not known. In its header, "
        f"{remedy}.",
        option=ReadOptions.columns,
    )
