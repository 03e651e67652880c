"""The fit for a list whose owner names no model."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fitrel.claims.data import ClaimList
from fitrel.claims.fitting.comparison import REJECTED_BELOW, Comparison, fit_tail
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.goodness import goodness_of_fit
from fitrel.claims.fitting.threshold import PASSES_ABOVE
from fitrel.claims.options import Threshold
from fitrel.errors import FitrelError
from fitrel.inference.estimate import DEFAULT_SEED


def fit_claims(
    claims: ClaimList,
    model: str | None,
    threshold: Threshold | None,
    level: float,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> TailFit:
    """What was asked for. If nothing was, the first fit that its test lets stand."""
    asked = fit_tail(claims, model or "pareto", threshold, level, rng)
    has_own_tail = claims.threshold is not None and claims.rows.low.min() < claims.threshold
    if model or threshold is not None or has_own_tail:
        return asked
    p_value = _p_value(asked, rng)
    # A short list is seldom rejected outright, so a doubtful fit must also match its average.
    if p_value >= (PASSES_ABOVE if asked.mean_strays else REJECTED_BELOW):
        return asked
    pareto = asked
    for other in _others(claims, level, rng):
        pareto = other if other.model == "pareto" else pareto
        is_new = (other.model, other.threshold) != (asked.model, asked.threshold)
        if is_new and _p_value(other, rng) >= REJECTED_BELOW:
            other.replaces = asked if other is pareto else pareto
            return other
    return pareto if p_value < REJECTED_BELOW else asked


def _others(claims: ClaimList, level: float, rng: np.random.Generator | int) -> Iterator[TailFit]:
    with suppress(FitrelError):
        yield fit_tail(claims, "pareto", "auto", level, rng)
    with suppress(FitrelError):
        for best in Comparison.of(claims, claims.threshold, rng).plausible()[:1]:
            yield fit_tail(claims, best.fit.model, None, level)
    with suppress(FitrelError):
        yield fit_tail(claims, "gpd", "auto", level, rng)


def _p_value(fit: TailFit, rng: np.random.Generator | int) -> float:
    """A fit that cannot be tested is doubtful, but not rejected."""
    goodness = goodness_of_fit(fit, rng)
    return goodness.p_value if goodness else REJECTED_BELOW
