"""Models side by side, and groups side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from fitrel.errors import FitError
from fitrel.inference.fitting import LimitError
from fitrel.life.data import Lifetimes
from fitrel.life.fitting.fit import Fit, fit
from fitrel.life.fitting.models import MODELS

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("loglik", "aic", "delta_aic", "b10", "median", "mttf")
# Distinct intervals cannot be condensed, and the two-part models try many starts.
_MOST_INTERVALS = 3000


def try_fit(data: Lifetimes, like: Fit, model: str | None = None) -> Fit | FitError:
    """The fit of other data or another model with the same settings, or why there is none."""
    try:
        return fit(data, model or like.model, like.method, level=like.level)
    except FitError as error:
        return error


def reason(error: FitError) -> str:
    """The error's cause, short enough for a table."""
    return str(error).partition(". ")[0].rstrip(".").rpartition("estimate: ")[2]


def compare(data: Lifetimes) -> pd.DataFrame:
    """One row for each model, the best by AIC first. One without an estimate has a `note`."""
    import pandas as pd

    return pd.DataFrame(model_rows(data)).astype(dict.fromkeys(_FIGURES, float))


def model_rows(data: Lifetimes, known: Fit | None = None) -> list[dict[str, Any]]:
    rows = []
    for name, family in MODELS.items():
        row: dict[str, Any] = {"model": name, "parameters": len(family.ranges)}
        row |= dict.fromkeys((*_FIGURES, "note"))
        try:
            row |= _figures(known if known and known.model == name else _fit_quickly(data, name))
        except FitError as error:
            row["note"] = reason(error)
        rows.append(row)
    fitted = sorted((row for row in rows if row["aic"] is not None), key=lambda row: row["aic"])
    for row in fitted:
        row["delta_aic"] = row["aic"] - fitted[0]["aic"]
    return fitted + [row for row in rows if row["aic"] is None]


def _fit_quickly(data: Lifetimes, model: str) -> Fit:
    if len(MODELS[model].ranges) > 2 and len(data._sample.condensed().upper) > _MOST_INTERVALS:
        raise FitError(
            f"not tried on more than {_MOST_INTERVALS:,} distinct intervals unless chosen"
        )
    return fit(data, model)


def _figures(fitted: Fit) -> dict[str, float]:
    model = fitted.distribution
    b10, median = model.quantile([0.1, 0.5]).tolist()
    lives = {"b10": b10, "median": median, "mttf": float(model.mean())}
    return {"loglik": fitted.loglik, "aic": fitted.aic, **lives}


def chance_of_difference(
    whole: Fit, groups: Mapping[str, Lifetimes], fits: Mapping[str, Fit | FitError]
) -> float | None:
    """The p-value of the likelihood ratio test that all groups share one distribution.

    The statistic is divided by Bartlett's factor for complete exponential or normal samples, which
    takes most of the optimism out of the test when groups have few failures. A group whose failures
    give it no likelihood to compare is left out. None if fewer than two groups remain.
    """
    logliks = {name: x.loglik for name, x in fits.items() if isinstance(x, Fit | LimitError)}
    tested = {name: data for name, data in groups.items() if name in logliks or not data.failures}
    if len(tested) < 2 or not logliks:
        return None
    together = whole if len(tested) == len(groups) else try_fit(_joined([*tested.values()]), whole)
    failures = [data.failures for data in tested.values()]
    if not isinstance(together, Fit | LimitError) or not any(failures):
        return None
    size = len(MODELS[whole.model].ranges)
    inverses = sum(1 / max(count, 1) for count in failures) - 1 / sum(failures)
    factor = 1 + (1 / 6 if size == 1 else 11 / 12) * inverses / (len(tested) - 1)
    statistic = max(2 * (sum(logliks.values()) - together.loglik), 0.0) / factor
    return float(special.chdtrc(size * (len(tested) - 1), statistic))


def _joined(parts: Sequence[Lifetimes]) -> Lifetimes:
    columns = [
        (x.left, x.right, x.counts, 0 * x.left if x.entry is None else x.entry) for x in parts
    ]
    return Lifetimes.from_intervals(*map(np.concatenate, zip(*columns, strict=True)))
