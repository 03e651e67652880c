"""Models side by side, and groups side by side."""

from collections.abc import Mapping
from typing import Any

from scipy import special

from fitrel.inference.fitting import LimitError, NoEstimateError
from fitrel.life.data import Observations, joined
from fitrel.life.fitting.acceleration import STRESS_MODELS, AcceleratedModel
from fitrel.life.fitting.fit import FittedModel, fit_model
from fitrel.life.fitting.models import MODELS

FIGURES = ("loglik", "aic", "delta_aic", "b10", "median", "mttf")
# Distinct intervals cannot be condensed, and the two-part models try many starts.
_MOST_INTERVALS = 3000


def try_fit(
    data: Observations, like: FittedModel, model: str | None = None
) -> FittedModel | NoEstimateError:
    """The fit of other data or another model with the same settings, or why there is none."""
    try:
        shapes = None if model else like.shapes
        return fit_model(data, model or like.model, like.method, like.level, shapes)
    except NoEstimateError as error:
        return error


def model_rows(data: Observations, known: FittedModel | None = None) -> list[dict[str, Any]]:
    """One row for each model, the best by AIC first. One without an estimate has a note."""
    rows, stresses = [], known.stresses if isinstance(known, AcceleratedModel) else ()
    for name in STRESS_MODELS if stresses else MODELS:
        size = len(MODELS[name].family.ranges) + len(stresses)
        row: dict[str, Any] = {"model": name, "parameters": size}
        row |= dict.fromkeys((*FIGURES, "note"))
        try:
            row |= _figures(_fit_quickly(data, name, known))
        except NoEstimateError as error:
            row["note"] = error.cause
        rows.append(row)
    fitted = sorted((row for row in rows if row["aic"] is not None), key=lambda row: row["aic"])
    for row in fitted:
        row["delta_aic"] = row["aic"] - fitted[0]["aic"]
    return fitted + [row for row in rows if row["aic"] is None]


def _fit_quickly(data: Observations, model: str, known: FittedModel | None) -> FittedModel:
    if known and known.model == model and not known.shapes:
        return known
    if MODELS[model].has_two_parts and len(data.sample.condensed().upper) > _MOST_INTERVALS:
        cause = f"not tried on more than {_MOST_INTERVALS:,} distinct intervals unless chosen"
        raise NoEstimateError(f"The {model} model is {cause}.", cause)
    return known.refit(model) if isinstance(known, AcceleratedModel) else fit_model(data, model)


def _figures(fitted: FittedModel) -> dict[str, float]:
    model = fitted.distribution
    b10, median = model.quantile([0.1, 0.5]).tolist()
    lives = {"b10": b10, "median": median, "mttf": float(model.mean())}
    return {"loglik": fitted.loglik, "aic": fitted.aic, **lives}


def chance_of_difference(
    whole: FittedModel,
    groups: Mapping[str, Observations],
    fits: Mapping[str, FittedModel | NoEstimateError],
) -> float | None:
    """The p-value of the likelihood ratio test that all groups share one distribution.

    The statistic is divided by Bartlett's factor for complete exponential or normal samples, which
    takes most of the optimism out of the test when groups have few failures. A group whose failures
    give it no likelihood to compare is left out. None if fewer than two groups remain.
    """
    logliks = {
        name: x.loglik for name, x in fits.items() if isinstance(x, FittedModel | LimitError)
    }
    tested = {name: data for name, data in groups.items() if name in logliks or not data.failures}
    if len(tested) < 2 or not logliks:
        return None
    together = whole if len(tested) == len(groups) else try_fit(joined([*tested.values()]), whole)
    failures = [data.failures for data in tested.values()]
    if not isinstance(together, FittedModel | LimitError) or not any(failures):
        return None
    size = whole.free_parameters
    inverses = sum(1 / max(count, 1) for count in failures) - 1 / sum(failures)
    factor = 1 + (1 / 6 if size == 1 else 11 / 12) * inverses / (len(tested) - 1)
    statistic = max(2 * (sum(logliks.values()) - together.loglik), 0.0) / factor
    return float(special.chdtrc(size * (len(tested) - 1), statistic))
