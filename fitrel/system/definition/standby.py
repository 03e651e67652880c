"""One unit that ages, with cold spares: the position lasts for a sum of lives.

The distribution of each sum is the last one convolved with a further life, by tanh-sinh quadrature.
It is kept as log cumulative hazard against log time, a nearly straight curve that holds both tails.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from fitrel.inference.family import Distribution, quiet
from fitrel.system.bdd.diagram import Array
from fitrel.system.definition.components import Ageing, Component

MOST_SPARES = 10
_LEAST_HAZARD, _MOST_HAZARD = 1e-13, 700.0
# Points on each curve and in each integral, for the fitted parameters and for a draw.
_FINE, _COARSE = (400, 241), (50, 41)
Hazard = Callable[[Array], Array]


@quiet
def standby_distribution(component: Component, times: Array) -> Array:
    """P(the position is filled) and P(it is vacant), by draw and time."""
    law = component.law
    assert isinstance(law, Ageing)
    # The chance that each life is the last: its switch-over fails, or no spare is left.
    ends = component.switch ** np.arange(component.spares + 1)
    ends[:-1] *= 1 - component.switch
    ages = np.clip(times * law.pace, 1e-300, 1e300)
    hazards = np.array([[each(ages) for each in sums] for sums in _sums(law, component.spares)])
    hazards = np.where(times > 0, np.where(np.isinf(times), np.inf, hazards), 0.0)
    return np.stack([ends @ np.exp(-hazards), ends @ -np.expm1(-hazards)])


@lru_cache(maxsize=32)
def _sums(law: Ageing, spares: int) -> list[list[Hazard]]:
    """For each draw, the cumulative hazards of 1, 2, ... `spares` + 1 lives."""
    draws = len(law.mean())
    found = []
    for draw in range(draws):
        life = law.distribution.take(draw)
        sums: list[Hazard] = [lambda ages, life=life: -life.logsf(ages)]  # type: ignore[misc]
        for lives in range(2, spares + 2):
            sums.append(_add_life(sums[-1], life, lives, *(_FINE if draws == 1 else _COARSE)))
        found.append(sums)
    return found


def _add_life(earlier: Hazard, life: Distribution, lives: int, points: int, nodes: int) -> Hazard:
    first, last = np.arcsinh(np.log([_LEAST_HAZARD, _MOST_HAZARD]))
    levels = np.exp(np.sinh(np.linspace(first, last, points)))
    ages = np.unique(np.clip(lives * life.inverse_hazard(levels), 1e-290, 1e290))
    steps, width = np.linspace(-3.2, 3.2, nodes, retstep=True)
    shares = special.expit(np.pi * np.sinh(steps))
    slopes = width * np.pi * np.cosh(steps) * shares * shares[::-1]
    # The new life is integrated over its own cumulative hazard h, whose density is exp(-h).
    reach = np.minimum(-life.logsf(ages), _MOST_HAZARD)[:, None]
    weights = np.exp(-reach * shares) * reach * slopes
    rest = earlier(np.maximum(ages[:, None] - life.inverse_hazard(reach * shares), 1e-300))
    over = (weights * -np.expm1(-rest)).sum(axis=1)
    lasting = life.sf(ages) + (weights * np.exp(-rest)).sum(axis=1)
    return _curve(np.log(ages), np.log(np.where(over < 0.5, -np.log1p(-over), -np.log(lasting))))


def _curve(log_ages: Array, log_hazards: Array) -> Hazard:
    """A spline through the finite points, which runs on straight at both ends."""
    from scipy.interpolate import Akima1DInterpolator

    x, y = log_ages[np.isfinite(log_hazards)], log_hazards[np.isfinite(log_hazards)]
    spline = Akima1DInterpolator(x, y)
    first, last = np.maximum((np.diff(y) / np.diff(x))[[0, -1]], 0.0)

    def hazard(ages: Array) -> Array:
        beyond = np.log(ages) - (inside := np.clip(np.log(ages), x[0], x[-1]))
        return np.exp(spline(inside) + beyond * np.where(beyond < 0, first, last))

    return hazard
