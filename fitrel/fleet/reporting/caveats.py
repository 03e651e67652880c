"""What qualifies a fleet's figures: warnings that may change the answer, and notes."""

from collections.abc import Sequence

from fitrel.fleet.fitting.outliers import late_change
from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.formats import length_text
from fitrel.inference.rounding import format_number
from fitrel.text import counted

_FEW_UNITS = 5


def warnings(law: PowerLaw, ages: Sequence[float], horizon: float) -> list[str]:
    log, found = law.log, []
    if change := late_change(law):
        lean = "low" if change.repairs > change.expected else "high"
        found.append(
            f"After {length_text(float(f'{change.age:.2g}'), log)} there were "
            f"{counted(change.repairs, 'repair')}, where the trend gives "
            f"{format_number(change.expected, 2)}. The forecast may be too {lean}."
        )
    if horizon > law.oldest or max(ages) > law.oldest:
        found.append(
            f"No unit was watched beyond {length_text(law.oldest, log)}. Figures for later ages "
            "are a guess from the trend."
        )
    if (first := log.entries.min()) > 0:
        found.append(
            f"No unit was watched before {length_text(first, log)}, so the repairs of one unit "
            "count from then."
        )
    if log.size < _FEW_UNITS:
        found.append(
            f"With {counted(log.size, 'unit')}, the log says little about how other units would do."
        )
    return found


def notes(law: PowerLaw) -> list[str]:
    log = law.log
    found = [
        "A repair is taken to leave a unit as old as it was. Each unit keeps its own rate, and "
        "every unit in service is used for the whole horizon."
    ]
    if retired := int((~log.in_service).sum()):
        found.append(f"The forecast leaves out {counted(retired, 'retired unit')}.")
    if len(log.visits.ages) < log.repairs:
        found.append("Repairs of one unit at the same age are forecast to come together, too.")
    if log.has_costs:
        found.append("Repairs to come are taken to cost what past ones did, with no inflation.")
    return found
