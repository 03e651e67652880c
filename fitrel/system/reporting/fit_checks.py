"""Where a result leans on a fitted model further than its data can vouch for."""

import math
from collections.abc import Mapping

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.system.definition.components import Component
from fitrel.system.definition.definition import Definition
from fitrel.system.reporting import findings

# As in `fitrel life`: how far past the oldest age a figure may lie, and a clear gap in AIC.
_NEAR_ENOUGH = 1.5
_CLEARLY_BETTER = 10.0
_MOST_COMPARED = 10


def doubts(definition: Definition, estimates: Mapping[str, Estimate], time: float) -> list[str]:
    """Warnings about what the intervals, which take each fitted model as given, leave out."""
    found = []
    keys = [key for key in definition.used_fits if definition.fits[key].data.has_ages]
    for number, key in enumerate(keys):
        users = [each for each in definition.used if each.origin and each.origin.fit == key]
        found.append(_extrapolation(definition, users, estimates, time))
        if number < _MOST_COMPARED:
            found.append(_misfit(definition, key, findings.some_of([each.name for each in users])))
    if len(keys) > _MOST_COMPARED:
        found.append(
            f"Only the first {_MOST_COMPARED} of {len(keys):,} fits were checked against other "
            "models. Check the rest with `fitrel life`."
        )
    return [text for text in found if text]


def _extrapolation(
    definition: Definition, users: list[Component], estimates: Mapping[str, Estimate], time: float
) -> str | None:
    origin = max((each.origin for each in users if each.origin), key=lambda origin: origin.pace)
    fit, names = definition.fits[origin.fit], findings.some_of([each.name for each in users])
    if fit.model == "exponential":
        return None
    oldest, leans = fit.data.longest / origin.pace, f"on the shape of the model '{fit.model}'"
    values = {key: float(x) for key, x in estimates.items() if x.value is not None}
    if "reliability" in values and time > _NEAR_ENOUGH * oldest:
        return (
            f"The time is {format_number(time / oldest, 2)} times the greatest age in the data on "
            f"{names}, so the result leans {leans}."
        )
    # A long-run availability depends on a unit's whole life, and the MTTF on the system's.
    if "availability" in values:
        what, life = "availability", float(fit.distribution.mean()) / origin.pace
    else:
        what, life = "mean time to failure", values.get("mttf", 0.0)
    if _NEAR_ENOUGH * oldest < life < math.inf:
        return (
            f"The {what} leans {leans}: the data on {names} reach only an age of "
            f"{findings.duration(oldest, definition.time_unit)}, and wear may set in later."
        )
    return None


def _misfit(definition: Definition, key: str, names: str) -> str | None:
    from fitrel.life.fitting.comparison import model_rows

    fit = definition.fits[key]
    if not fit.data.failures:
        return None
    best = model_rows(fit.data)[0]
    name, aic = best["model"], best["aic"]
    if aic is None or aic >= fit.aic - _CLEARLY_BETTER:
        return None
    remedy = f'Try model = "{name}"'
    if fit.model == "exponential":
        remedy += ", if the system's model can do without constant rates"
    return (
        f"The model '{name}' fits the data on {names} clearly better than '{fit.model}' (AIC lower "
        f"by {fit.aic - aic:,.0f}), so these figures may mislead. {remedy}."
    )
