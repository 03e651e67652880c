"""Choosing where the tail starts."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from fitrel.claims.data import ClaimList
from fitrel.claims.fitting.fit import Candidate, TailFit, fit_above
from fitrel.claims.fitting.goodness import goodness_of_fit
from fitrel.errors import FitrelError
from fitrel.inference.arrays import Floats

PASSES_ABOVE = 0.1
_VETOES_BELOW = 0.02
_AMPLE = 50
_MOST_CANDIDATES = 16
_SHRINKAGE = 0.75
_FEWEST_ABOVE = 20

# On Burr claims this margin raised the tail index's coverage, and cost far quantiles no accuracy.
_MARGIN = 2
# A test of fit misses a bias as large as the standard error. On a quarter of the claims the error
# is twice as large and the bias smaller. Half is tried where a quarter gives no fit.
_FURTHER_SHARES = (1 / 4, 1 / 2)
# Fewer claims than this would widen the intervals until they said nothing.
_FEWEST_A_PARAMETER = 25
# A tail that becomes Pareto slowly drifts about as far again as it did since this many times the
# claims.
_NEARER = 3

RULE = (
    f"Up to {_MOST_CANDIDATES} thresholds were tried, from the whole list upwards. The rule looks "
    "for the first two in a row at which the model passes the Anderson-Darling test (p above "
    f"{PASSES_ABOVE:g}), with no clear failure (p below {_VETOES_BELOW:g}, on at least "
    f"{_AMPLE} claims) further up. If the lower is the whole list, it keeps that. Otherwise it "
    f"takes the higher, or as a margin against bias one up to {_MARGIN} steps above it that also "
    f"passes and leaves {_AMPLE} claims."
)


def choose_threshold(
    claims: ClaimList, model: str, level: float, rng: np.random.Generator | int
) -> TailFit:
    """The fit at the threshold that RULE picks, or at the one that fits best if it picks none."""
    rng = np.random.default_rng(rng)
    candidates, refusals = [], []
    for threshold in _thresholds(claims):
        try:
            fit = fit_above(claims, model, threshold, level)
        except FitrelError as error:
            refusals.append(error)
            continue
        goodness = goodness_of_fit(fit, rng)
        p_value = goodness.p_value if goodness else None
        candidates.append(Candidate(fit, p_value, (p_value or 0) > PASSES_ABOVE))
    if not candidates:
        raise refusals[0]
    chosen = by_rule(candidates) or max(candidates[::-1], key=lambda each: each.p_value or 0)
    chosen.fit.candidates = candidates
    chosen.fit.further = _further_fit(chosen.fit)
    chosen.fit.nearer = _nearer_fit(chosen.fit)
    return chosen.fit


def _nearer_fit(fit: TailFit) -> TailFit | None:
    """Of the lower thresholds, the one with about three times as many claims above it."""
    wanted = _NEARER * fit.split.tail.total
    lower = [each.fit for each in fit.candidates if each.fit.threshold < fit.threshold]
    return min(lower, key=lambda each: abs(np.log(each.split.tail.total / wanted)), default=None)


def _further_fit(fit: TailFit) -> TailFit | None:
    """The model on the tail's largest claims, unless the tail is the whole list or too short."""
    if not fit.split.others.total:
        return None
    fewest = _FEWEST_A_PARAMETER * len(fit.tail.params)
    above = np.maximum(np.round(np.multiply(_FURTHER_SHARES, fit.split.tail.total)), fewest)
    for threshold in _leaving(fit.data, above[above < fit.split.tail.total])[::-1]:
        with suppress(FitrelError):
            if threshold > fit.threshold:
                return fit_above(fit.data, fit.model, float(threshold), fit.level)
    return None


def by_rule(candidates: list[Candidate]) -> Candidate | None:
    if len(candidates) == 1:
        return candidates[0] if candidates[0].passes else None
    for place, (lower, higher) in enumerate(pairwise(candidates)):
        if lower.passes and higher.passes and not any(map(_vetoes, candidates[place:])):
            further = candidates[place + 2 : place + 2 + _MARGIN]
            safer = [each for each in further if each.passes and _is_ample(each)]
            return [higher, *safer][-1] if place else lower
    return None


def _is_ample(candidate: Candidate) -> bool:
    return candidate.fit.split.tail.total >= _AMPLE


def _vetoes(candidate: Candidate) -> bool:
    p_value = candidate.p_value
    return _is_ample(candidate) and p_value is not None and p_value < _VETOES_BELOW


def _thresholds(claims: ClaimList) -> list[float | None]:
    """The list's own threshold if nothing lies below it, then amounts of ever larger claims."""
    rows, total = claims.rows, len(claims)
    whole = claims.threshold if claims.threshold and rows.low.min() >= claims.threshold else None
    fewest = min(_FEWEST_ABOVE, max(10, total // 2))
    if total * _SHRINKAGE < fewest:
        return [whole]
    steps = min(_MOST_CANDIDATES - 1, int(np.log(fewest / total) / np.log(_SHRINKAGE)))
    amounts = _leaving(claims, np.round(np.geomspace(total, fewest, steps + 1)[1:]))
    return [whole, *amounts[amounts > (whole or 0)].tolist()]


def _leaving(claims: ClaimList, above: Floats) -> Floats:
    """The distinct amounts, rising, that leave at most these numbers of claims above them."""
    rows = claims.rows
    order = np.argsort(-rows.low)
    return np.unique(rows.low[order][np.searchsorted(np.cumsum(rows.count[order]), above + 0.5)])
