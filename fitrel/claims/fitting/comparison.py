"""Fitting one model, or all of them side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.data import Claims
from fitrel.claims.fitting.fit import MODELS, Fit, fit_above
from fitrel.claims.fitting.goodness import Goodness, goodness_of_fit
from fitrel.claims.fitting.split import split_claims
from fitrel.claims.fitting.threshold import choose_threshold
from fitrel.errors import FitError, FitrelError, bad_value, choose
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.inference.fitting import LimitError
from fitrel.options import DEFAULT_LEVEL
from fitrel.report.document import Cell
from fitrel.units import parse_level, parse_number

if TYPE_CHECKING:
    import pandas as pd

FAR = 0.999
# A model this far behind the best has a twentieth of its weight of evidence.
CLOSE_AIC = 6.0
REJECTED_BELOW = 0.01


def fit(
    claims: Claims | ArrayLike,
    model: str = "pareto",
    *,
    threshold: float | str | None = None,
    level: float = DEFAULT_LEVEL,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> Fit:
    """Fit a model to the claims above `threshold`, which defaults to the claims' own.

    The Pareto has P(X > x) = (x / threshold)^-alpha; without a threshold it starts at the smallest
    claim. The gpd, lomax, lognormal, weibull, gamma and exponential describe the excess over the
    threshold, and without one start at zero. `threshold="auto"` chooses one by goodness of fit.
    """
    claims = claims if isinstance(claims, Claims) else Claims(claims)
    model, level = choose(model, MODELS, option="--model"), parse_level(level)
    try:
        if is_auto(threshold):
            return choose_threshold(claims, model, level, rng)
        start = claims.threshold if threshold is None else parse_threshold(threshold)
        return fit_above(claims, model, start, level)
    except LimitError as error:
        other = "--model exponential or weibull" if model in ("gpd", "lomax") else "another --model"
        raise FitError(f"{error} Try {other}, or another --threshold.", option="--model") from error


def compare(
    claims: Claims | ArrayLike,
    *,
    threshold: float | None = None,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> pd.DataFrame:
    """One row per model, best AIC first, with its goodness of fit and its far quantiles.

    A model that cannot be fitted has the reason under `note`.
    """
    import pandas as pd

    claims = claims if isinstance(claims, Claims) else Claims(claims)
    start = claims.threshold if threshold is None else parse_threshold(threshold)
    return pd.DataFrame(Comparison.of(claims, start, rng).rows())


def is_auto(threshold: object) -> bool:
    return isinstance(threshold, str) and threshold.strip().casefold() == "auto"


def parse_threshold(text: str | float) -> float:
    threshold = parse_number(text, "--threshold")
    if threshold < 0:
        raise bad_value(text, "--threshold", "must be an amount of zero or more, or auto")
    return threshold


@dataclass(frozen=True)
class Contender:
    fit: Fit
    goodness: Goodness | None

    @property
    def rejected(self) -> bool:
        return self.goodness is not None and self.goodness.p_value < REJECTED_BELOW

    def quantile(self, probability: float) -> float:
        return float(self.fit._severity.exceeded_with(1 - probability))


@dataclass(frozen=True)
class Comparison:
    """The fitted models in order of AIC, and why the others have no fit."""

    ranked: dict[str, Contender]
    failed: dict[str, FitrelError]

    @classmethod
    def of(
        cls, claims: Claims, threshold: float | None, rng: np.random.Generator | int
    ) -> Comparison:
        fits, failed = {}, {}
        shared = split_claims(claims, threshold, pareto=False)
        for model in MODELS:
            try:
                own = model == "pareto" and not threshold
                split = split_claims(claims, None, pareto=True) if own else shared
                fits[model] = Fit(claims, model, split, DEFAULT_LEVEL)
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

    def rows(self) -> list[dict[str, Cell]]:
        rows: list[dict[str, Cell]] = [
            {
                "model": model,
                "loglik": each.fit.loglik,
                "aic": each.fit.aic,
                "delta_aic": self.behind(model),
                "anderson_darling": each.goodness.statistic if each.goodness else None,
                "p_value": each.goodness.p_value if each.goodness else None,
                "mean": float(each.fit._severity.mean()),
                "quantile_99": each.quantile(0.99),
                "quantile_999": each.quantile(FAR),
                "note": None,
            }
            for model, each in self.ranked.items()
        ]
        for model, error in self.failed.items():
            loglik = error.loglik if isinstance(error, LimitError) else math.nan
            known = {"model": model, "loglik": loglik if math.isfinite(loglik) else None}
            rows.append({**dict.fromkeys(rows[0]), **known, "note": _reason(error)})
        return rows


def _reason(error: FitrelError) -> str:
    _, found, reason = str(error).partition("estimate: ")
    return f"No estimate: {reason}" if found else str(error)
