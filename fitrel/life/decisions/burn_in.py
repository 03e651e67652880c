"""Burn-in: every unit runs for a while before its warranty starts."""

from dataclasses import dataclass

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import Distribution, quiet
from fitrel.life.fitting.fit import FittedModel


@dataclass(frozen=True, kw_only=True)
class BurnIn:
    """Shares of units that fail within the warranty `before` and `after` a burn-in is brought in.

    `avoided` is their difference, which is negative if burn-in only uses up life. `lost` is the
    share that fails during the burn-in itself.
    """

    duration: float
    warranty: float
    before: Estimate
    after: Estimate
    avoided: Estimate
    lost: Estimate


def assess_burn_in(fit: FittedModel, duration: float, warranty: float, level: float) -> BurnIn:
    @quiet
    def after(model: Distribution) -> Floats:
        fall = model.logsf(duration + warranty) - model.logsf(duration)
        return -np.expm1(np.fmax(fall, -np.inf))

    if fit.model == "exponential":
        avoided = Estimate(0.0, 0.0, 0.0, level, "a constant rate has no memory")
    else:
        avoided = fit.estimate(lambda x: x.cdf(warranty) - after(x), level, None, (-1.0, 1.0))
    return BurnIn(
        duration=duration,
        warranty=warranty,
        before=fit.unreliability(warranty, level),
        after=fit.estimate(after, level, None, (0.0, 1.0)),
        avoided=avoided,
        lost=fit.unreliability(duration, level),
    )
