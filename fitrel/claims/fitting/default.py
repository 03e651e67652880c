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
from fitrel.inference.fitting import LimitError, maximise
from fitrel.inference.pareto import GPD
from fitrel.inference.profile import critical_root

# On fewer claims the likelihood ratio is far from its chi-square distribution.
_FEWEST_TO_BEND = 30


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
    chosen = _standing(asked, rng)
    chosen.was_default = True
    return chosen


def _standing(whole: TailFit, rng: np.random.Generator | int) -> TailFit:
    p_value = _p_value(whole, rng) if not _bends(whole) else 0.0
    # A short list is seldom rejected outright, so a doubtful fit must also match its average.
    if p_value >= (PASSES_ABOVE if whole.mean_strays else REJECTED_BELOW):
        return whole
    pareto = whole
    for other in _others(whole.data, whole.level, rng):
        pareto = other if other.model == "pareto" else pareto
        is_new = (other.model, other.threshold) != (whole.model, whole.threshold)
        if is_new and _p_value(other, rng) >= REJECTED_BELOW:
            other.replaces = whole if other is pareto else pareto
            return other
    return pareto if p_value < REJECTED_BELOW else whole


def _bends(pareto: TailFit) -> bool:
    """Whether the likelihood ratio prefers the GPD, which a test of fit is slower to see."""
    try:
        loglik = maximise(GPD, pareto.split.sample).loglik
    except LimitError as error:
        loglik = error.loglik
    except FitrelError:
        return False
    is_clear = 2 * (loglik - pareto.best.loglik) > critical_root(1 - REJECTED_BELOW) ** 2
    return is_clear and pareto.split.tail.total >= _FEWEST_TO_BEND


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
