"""All models beside the chosen one, and what that says of the choice."""

import math
from collections.abc import Sequence
from typing import Any

from fitrel.inference.rounding import format_number
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.models import MODELS
from fitrel.life.formats import (
    ages_unit,
    with_unit,
)
from fitrel.life.options import Options
from fitrel.life.reporting.contribution import Contribution
from fitrel.report.document import ReportTable
from fitrel.text import listed

Row = dict[str, Any]

# Differences in AIC: within the first, models fit alike; beyond the second, one is clearly better.
_ALIKE, _CLEARLY_BETTER = 4.0, 10.0
# A two-part model that beats the Weibull by less than this may have split the failures by chance.
_TWO_CLEAR_PARTS = 20.0


def better_model(fitted: FittedModel, rows: Sequence[Row]) -> Row | None:
    """The simplest of the best models, if it beats the chosen one clearly."""
    best = [row for row in rows if row["aic"] is not None and row["delta_aic"] <= _ALIKE]
    clear = [row for row in best if fitted.aic - row["aic"] > _CLEARLY_BETTER]
    return min(clear, key=lambda row: row["parameters"], default=None)


def all_models(fitted: FittedModel, rows: Sequence[Row], better: Row | None) -> Contribution:
    warnings = _doubt_about_parts(fitted, rows)
    if better:
        warnings.append(
            f"The {MODELS[better['model']]} model fits clearly better, so these figures may "
            f"mislead. Try {Options.model.set_to(better['model'])}."
        )
    unit = ages_unit(fitted.data)
    table = ReportTable(
        key="models",
        title="All models",
        rows=rows,
        labels={
            "model": "Model",
            "parameters": "Parameters",
            "loglik": "Log-likelihood",
            "aic": "AIC",
            "delta_aic": "AIC above best",
            "b10": "B10",
            "median": "Median",
            "mttf": "MTTF",
            "note": "Why there is no estimate",
        },
        caption=f"A lower AIC is better; models within about {_ALIKE:g} fit alike."
        + (f" Lives are in {unit}." if unit else ""),
    )
    return Contribution(
        tables=[table], warnings=warnings, notes=[] if better else _rivals(fitted, rows)
    )


def _doubt_about_parts(fitted: FittedModel, rows: Sequence[Row]) -> list[str]:
    single = next((row["aic"] for row in rows if row["model"] == "weibull"), None)
    if not fitted.definition.has_two_parts or single is None:
        return []
    if single - fitted.aic >= _TWO_CLEAR_PARTS:
        return []
    return [
        "The data do not clearly show two parts rather than one, so the intervals may be "
        "too narrow. In such cases a 95% interval can miss one time in ten or more."
    ]


def _rivals(fitted: FittedModel, rows: Sequence[Row]) -> list[str]:
    alike = [
        row for row in rows if row["aic"] is not None and abs(row["aic"] - fitted.aic) <= _ALIKE
    ]
    lives = [row["b10"] for row in alike]
    if len(alike) < 2 or not math.isfinite(max(lives)):
        return []
    low, high = (
        format_number(min(lives)),
        with_unit(format_number(max(lives)), ages_unit(fitted.data)),
    )
    names = listed([str(MODELS[row["model"]]) for row in alike])
    return [f"The {names} models fit about equally well. Their B10 lives run from {low} to {high}."]
