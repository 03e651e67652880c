"""The warnings and notes on a fit."""

import math

from fitrel.life.fitting.acceleration import AcceleratedModel
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.formats import (
    age_text,
)
from fitrel.life.options import Options
from fitrel.text import counted, listed
from fitrel.units import time_unit

_FEW_FAILURES = 5
_LIVES = {"b10": "the age by which 1 in 10 fails", "median": "the median", "mttf": "the mean life"}
# Up to this multiple of the oldest age, a figure still rests mostly on the data.
_NEAR_ENOUGH = 1.5


def is_beyond_data(age: float, fit: FittedModel) -> bool:
    return fit.data.has_ages and age > _NEAR_ENOUGH * fit.data.longest


def extrapolation(what: str, age: float, fit: FittedModel) -> list[str]:
    if not is_beyond_data(age, fit):
        return []
    seen = age_text(fit.data.longest, fit.data)
    if isinstance(fit, AcceleratedModel):
        seen = f"what would be {seen} in use"
    return [
        f"{what} is an extrapolation to {age_text(age, fit.data)}: no unit has been seen beyond "
        f"{seen}."
    ]


def fit_warnings(fitted: FittedModel) -> list[str]:
    data, found = fitted.data, []
    values = {key: float(fitted.headline[key]) for key in _LIVES}
    far = [
        _LIVES[key] for key, x in values.items() if math.isfinite(x) and is_beyond_data(x, fitted)
    ]
    if far:
        verb = "is an extrapolation" if len(far) == 1 else "are extrapolations"
        found.append(
            f"{listed(far).capitalize()} {verb}: no unit has been seen beyond "
            f"{age_text(data.longest, data)}, and wear may set in later."
        )
    if math.isinf(values["mttf"]):
        why = (
            "some units never fail" if fitted.definition.some_never_fail else "its tail is too long"
        )
        found.append(
            f"This model has no finite mean life, because {why}. Name an age with {Options.at}."
        )
    if data.failures < _FEW_FAILURES and fitted.free_parameters > 1:
        found.append(
            f"With only {counted(data.failures, 'failure')}, the data cannot check the model, and "
            "the intervals are approximate."
        )
    if data.entry is not None and data.entry.min() > 0:
        found.append(
            f"No unit was watched before {age_text(data.entry.min(), data)}, so failures before "
            "that age come from the model alone."
        )
    return found


def method_notes(fitted: FittedModel) -> list[str]:
    notes = [
        "The B10 life is the age by which 10% have failed, and the MTTF the mean age at failure."
    ]
    if fitted.model != "exponential" and not isinstance(fitted, AcceleratedModel):
        notes.append("The average failure rate is the constant rate that fits the ages seen.")
    if time_unit(fitted.data.unit):
        notes.append("A FIT is one failure in a billion hours.")
    if fitted.data.unit is None:
        example = Options.unit.set_to("hours")
        notes.append(f"The ages have no unit. Name it with {Options.unit}, such as {example}.")
    if any(x.method == "r*" for x in fitted.headline.values()):
        notes.append(
            "Intervals marked r* come from the likelihood, corrected for a small sample. The "
            "bands in the pictures are uncorrected."
        )
    return notes
