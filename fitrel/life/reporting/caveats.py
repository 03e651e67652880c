"""The warnings and notes on a fit."""

import math

from fitrel.life.fitting.fit import FittedModel
from fitrel.life.formats import (
    LIFE_LABELS,
    age_text,
)
from fitrel.life.options import Options
from fitrel.text import counted, listed
from fitrel.units import time_unit

_FEW_FAILURES = 5
# Up to this multiple of the oldest age, a figure still rests mostly on the data.
_NEAR_ENOUGH = 1.5


def is_beyond_data(age: float, fit: FittedModel) -> bool:
    return fit.data.has_ages and age > _NEAR_ENOUGH * fit.data.longest


def extrapolation(what: str, age: float, fit: FittedModel) -> list[str]:
    if not is_beyond_data(age, fit):
        return []
    return [
        f"{what} reaches an age of {age_text(age, fit.data)}, but the oldest unit has been seen "
        f"only to {age_text(fit.data.longest, fit.data)}. This extrapolation holds only if the "
        "model does."
    ]


def fit_warnings(fitted: FittedModel) -> list[str]:
    data, found = fitted.data, []
    values = {label: float(fitted.headline[key]) for key, label in LIFE_LABELS.items()}
    far = [label for label, x in values.items() if math.isfinite(x) and is_beyond_data(x, fitted)]
    if far:
        verb = "is an extrapolation" if len(far) == 1 else "are extrapolations"
        found.append(
            f"The {listed(far).replace('Median', 'median')} {verb}: the oldest unit has been seen "
            f"only to {age_text(data.longest, data)}. The intervals do not cover a wrong model, "
            "or wear that sets in later."
        )
    if math.isinf(values["MTTF"]):
        why = (
            "some units never fail" if fitted.definition.some_never_fail else "its tail is too long"
        )
        found.append(
            f"This model has no finite MTTF, because {why}. Use the B-lives or {Options.at}."
        )
    if data.failures < _FEW_FAILURES and fitted.model != "exponential":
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
    if fitted.model != "exponential":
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
