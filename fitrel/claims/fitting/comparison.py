"""Fitting one model, or all of them side by side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fitrel.claims.data import ClaimList
from fitrel.claims.fitting.fit import TailFit, fit_above
from fitrel.claims.fitting.goodness import Goodness, goodness_of_fit
from fitrel.claims.fitting.split import split_claims
from fitrel.claims.fitting.threshold import choose_threshold
from fitrel.claims.options import MODELS, Options, Threshold
from fitrel.errors import FitError, FitrelError
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.inference.fitting import LimitError
from fitrel.options import DEFAULT_LEVEL

FAR = 0.999
# A model this far behind the best has a twentieth of its weight of evidence.
CLOSE_AIC = 6.0
REJECTED_BELOW = 0.01


def fit_tail(
    claims: ClaimList,
    model: str,
    threshold: Threshold | None,
    level: float,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> TailFit:
    """One model above the threshold that is given, or chosen, or the claims' own."""
    try:
        if threshold == "auto":
            return choose_threshold(claims, model, level, rng)
        return fit_above(claims, model, claims.threshold if threshold is None else threshold, level)
    except LimitError as error:
        other = f"another {Options.model}"
        if model in ("gpd", "lomax"):
            other = f"{Options.model.set_to('exponential')} or weibull"
        raise FitError(
            f"{error} Try {other}, or another {Options.threshold}.", option=Options.model
        ) from error


@dataclass(frozen=True)
class Contender:
    fit: TailFit
    goodness: Goodness | None

    @property
    def rejected(self) -> bool:
        return self.goodness is not None and self.goodness.p_value < REJECTED_BELOW

    def quantile(self, probability: float) -> float:
        return float(self.fit.severity.exceeded_with(1 - probability))


@dataclass(frozen=True)
class Comparison:
    """The fitted models in order of AIC, and why the others have no fit."""

    ranked: dict[str, Contender]
    failed: dict[str, FitrelError]

    @classmethod
    def of(
        cls, claims: ClaimList, threshold: float | None, rng: np.random.Generator | int
    ) -> Comparison:
        fits, failed = {}, {}
        shared = split_claims(claims, threshold, pareto=False)
        for model in MODELS:
            try:
                own = model == "pareto" and not threshold
                split = split_claims(claims, None, pareto=True) if own else shared
                fits[model] = TailFit(claims, model, split, DEFAULT_LEVEL)
            except FitrelError as error:
                failed[model] = error
        if not fits:
            raise failed["exponential"]
        tests: dict[str, Goodness | None] = {}
        for model, fitted in fits.items():
            twin = model == "lomax" and "gpd" in fits and abs(fits["gpd"].aic - fitted.aic) < 1e-4
            tests[model] = tests["gpd"] if twin else goodness_of_fit(fitted, rng)
        contenders = [Contender(fits[model], tests[model]) for model in fits]
        # Rounded, so that the Lomax and the GPD, where they are one curve, keep their order.
        contenders.sort(key=lambda each: round(each.fit.aic, 4))
        return cls({each.fit.model: each for each in contenders}, failed)

    @property
    def best(self) -> Contender:
        return next(iter(self.ranked.values()))

    def behind(self, model: str) -> float:
        return max(0.0, self.ranked[model].fit.aic - self.best.fit.aic)

    def plausible(self) -> list[Contender]:
        """The models that the test lets stand and whose AIC is near the best of those."""
        standing = [each for each in self.ranked.values() if not each.rejected]
        return [each for each in standing if each.fit.aic - standing[0].fit.aic < CLOSE_AIC]
