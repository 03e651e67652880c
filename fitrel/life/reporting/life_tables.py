"""The tables of B-lives, and of the observed reliability beside the model's."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.life.fitting.acceleration import AcceleratedModel
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.nonparametric import estimate_steps
from fitrel.life.formats import (
    age_text,
    ages_unit,
    labelled,
)
from fitrel.life.reporting.contribution import Contribution
from fitrel.report.document import ReportTable

Row = dict[str, Any]

_B_LIVES = (0.001, 0.01, 0.05, 0.1, 0.5, 0.9)
_SURVIVAL_ROWS = 25


def life_tables(fitted: FittedModel) -> Contribution:
    known = {0.1: fitted.headline["b10"], 0.5: fitted.headline["median"]}
    # The two-part models search a rougher likelihood, so they give only the usual two.
    shares = tuple(known) if fitted.definition.has_two_parts else _B_LIVES
    b_lives: list[Row] = [
        {
            "name": f"B{format_percent(share)[:-1]}",
            "share": share,
            "age": known.get(share) or fitted.quantile(share),
        }
        for share in shares
    ]
    labels = {
        "name": "Life",
        "share": "Share failed",
        "age": labelled("Age", ages_unit(fitted.data)),
    }
    table = ReportTable(
        key="b_lives", title="B-lives", rows=b_lives, labels=labels, percent=("share",)
    )
    # Ages that were carried to the level in use have not been observed.
    is_observed = fitted.data.failures and not isinstance(fitted, AcceleratedModel)
    return Contribution(tables=[table, _survival_table(fitted)] if is_observed else [table])


def _survival_table(fitted: FittedModel) -> ReportTable:
    steps = estimate_steps(fitted.data, fitted.level)
    shown = np.unique(np.linspace(0, len(steps.ages) - 1, _SURVIVAL_ROWS).round().astype(int))
    model = fitted.distribution
    rows: list[Row] = []
    for at in map(int, shown[: len(steps.ages)]):
        observed = Estimate(steps.reliability[at], method=steps.method)
        if not math.isnan(steps.low[at] + steps.high[at]):
            observed = replace(observed, low=steps.low[at], high=steps.high[at], level=fitted.level)
        fall = float(model.logsf(steps.ages[at])) - float(model.logsf(steps.start))
        rows.append({"age": steps.ages[at], "observed": observed, "fitted": math.exp(fall)})
    caption = (
        f"At {len(rows)} of the {len(steps.ages):,} ages with failures. "
        if len(rows) < len(steps.ages)
        else ""
    )
    if steps.start:
        caption += f"For units that reached {age_text(steps.start, fitted.data)}."
    return ReportTable(
        key="survival",
        title=f"Still working: {steps.method} beside the model",
        rows=rows,
        labels={
            "age": labelled("Age", ages_unit(fitted.data)),
            "observed": steps.method,
            "fitted": "Model",
        },
        percent=("observed", "fitted"),
        caption=caption.strip(),
    )
