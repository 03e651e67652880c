"""Whether the levels of an accelerated test share a shape, and whether they follow the law.

Both are likelihood ratio tests. Each is divided by Bartlett's factor for complete normal samples,
with the failures as their sizes, since a level seldom has many.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import Weibull
from fitrel.inference.fitting import NoEstimateError, maximise
from fitrel.inference.regression import regress, spans
from fitrel.life.data import Observations, joined
from fitrel.life.fitting.acceleration import AcceleratedModel, Level, covariates_of


@dataclass(frozen=True)
class Check:
    statistic: float
    freedom: int

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.freedom, max(self.statistic, 0.0)))

    def rejects(self, level: float) -> bool:
        return self.p_value < 1 - level


def check_shape(fit: AcceleratedModel) -> Check | None:
    """A shape for each level against one for all. None unless two levels can show their own."""
    family = fit.definition.family
    if len(family.ranges) < 2:
        return None
    own = {}
    for level in fit.levels:
        with suppress(NoEstimateError):
            if level.data.failures > 1:
                own[level] = maximise(family, level.data.sample).loglik
    if len(own) < 2 or (shared := _loglik_by_level(fit, list(own), None)) is None:
        return None
    sizes, count = np.array([level.data.failures for level in own]), len(own)
    excess = (11 * (1 / sizes).sum() - (3 * count**2 + 6 * count + 2) / sizes.sum()) / 6
    return Check(2 * (sum(own.values()) - shared) / (1 + excess / (count - 1)), count - 1)


def check_law(fit: AcceleratedModel) -> Check | None:
    """A scale for each level against the law, or a bend if few failures share a level.

    None if the law has as many parameters as there are levels, since it then fits any data.
    """
    slope = fit.best.likelihood.known_slope
    failing = [level for level in fit.levels if level.data.failures]
    if 0 < 2 * len(failing) <= fit.tested.failures:
        # A level without failures counts only if the law expects some there.
        spared = [x for x in fit.levels if not x.data.failures and _expected_failures(fit, x) > 1]
        size, free = len(failing) + len(spared), _loglik_by_level(fit, failing, slope)
    else:
        covariates = covariates_of(fit.stresses, fit.settings)
        squares = (covariates - covariates.mean(axis=0)) ** 2
        for square in squares.T:
            if spans(np.column_stack([covariates, square])[fit.tested.failed]):
                covariates = np.column_stack([covariates, square])
        size, free = covariates.shape[1] + 1, _loglik(fit, fit.tested, covariates, slope)
    freedom, failures = size - 1 - len(fit.stresses), fit.tested.failures
    if free is None or freedom < 1 or (slope is None and failures <= size):
        return None
    factor = failures / (failures - size - 1 + freedom / 2) if slope is None else 1.0
    return Check(2 * (free - fit.loglik) / max(factor, 1.0), freedom)


def moves_life(data: Observations, levels: Floats) -> float | None:
    """The p-value of a trend of life with any column of numbers, if that can be tested."""
    known = ~np.isnan(levels)
    data, covariates = data.select(known), levels[known, None]
    if not spans(covariates[data.failed & (data.counts > 0)]):
        return None
    slope = None if data.has_ages else 1.0
    with suppress(NoEstimateError):
        with_it, without = (
            regress(Weibull, data.rows, x, slope).loglik for x in (covariates, covariates[:, :0])
        )
        return Check(2 * (with_it - without), 1).p_value
    return None


def _expected_failures(fit: AcceleratedModel, level: Level) -> float:
    return -float(fit.at(level.setting).distribution.loglik(level.data.sample))


def _loglik_by_level(
    fit: AcceleratedModel, levels: list[Level], slope: float | None
) -> float | None:
    # Where every unit was found failed, or none failed, a scale of its own explains all.
    parts = [level.data for level in levels if level.data.left[level.data.counts > 0].any()]
    if not parts:
        return 0.0
    indicators = np.repeat(np.eye(len(parts))[:, 1:], [len(x.left) for x in parts], axis=0)
    return _loglik(fit, joined(parts), indicators, slope)


def _loglik(
    fit: AcceleratedModel, data: Observations, covariates: Floats, slope: float | None
) -> float | None:
    with suppress(NoEstimateError):
        return regress(fit.definition.family, data.rows, covariates, slope).loglik
    return None
