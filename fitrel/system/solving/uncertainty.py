"""From draws of the fitted components to an interval on any result."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from fitrel.inference.estimate import Estimate
from fitrel.system.bdd.diagram import Array
from fitrel.system.definition.components import Ageing, Component, Constant, Law, at_pace
from fitrel.system.definition.definition import Definition
from fitrel.system.solving.bounds import Bounds
from fitrel.system.solving.measures import MEAN_TIME_TO_DANGER, MTTF
from fitrel.system.solving.pools import has_shortcut
from fitrel.system.solving.solver import Solver

if TYPE_CHECKING:
    from fitrel.life.fitting.fit import FittedModel

_FEWEST_DRAWS, _MOST_DRAWS = 200, 2000
_BIAS_OF_NOISE = 0.1
_NODES_TIMES_DRAWS = 1_000_000
_STATES_TIMES_DRAWS = 20_000
_MOST_SOLVED_ONE_BY_ONE = 600


def draws_affordable(solver: Solver) -> int:
    """Fewer draws for a large model, and where each draw needs a chain of its own."""
    definition, structure = solver.definition, solver.definition.structure
    assert structure is not None
    if definition.is_markov:
        draws = min(_STATES_TIMES_DRAWS // solver.chains[0].size, _MOST_SOLVED_ONE_BY_ONE)
        return max(draws, _FEWEST_DRAWS)
    draws = _NODES_TIMES_DRAWS // solver.diagram(structure.failed).size
    if any(each.origin and each.pooled and not has_shortcut(each) for each in definition.used):
        draws = _FEWEST_DRAWS
    if any(solver.uses_chain(measure) for measure in (MTTF, MEAN_TIME_TO_DANGER)):
        states = solver.chains[0].size if solver.has_chain() else 1
        draws = min(draws, _STATES_TIMES_DRAWS // states, _MOST_SOLVED_ONE_BY_ONE)
    return int(np.clip(draws, _FEWEST_DRAWS, _MOST_DRAWS))


def drawn_components(
    definition: Definition, draws: int, seed: int, streams: Sequence[str], varied: Collection[str]
) -> list[Component]:
    """The components with the `varied` fits drawn. Units that share a fit share its draws.

    A fit's place in `streams` picks its random numbers, so two models can share them too.
    """
    laws = {
        key: _drawn_law(fit, draws, np.random.default_rng([seed, streams.index(key)]))
        for key, fit in definition.fits.items()
        if key in varied
    }
    return [
        replace(each, law=at_pace(laws[each.origin.fit], each.origin.pace))
        if each.origin and each.origin.fit in laws
        else each
        for each in definition.components
    ]


def _drawn_law(fit: FittedModel, size: int, rng: np.random.Generator) -> Law:
    """Plausible laws, on the data's own clock."""
    drawn = fit.best.draws(size, rng)
    return Constant(drawn.params["rate"]) if fit.model == "exponential" else Ageing(drawn)


def estimates(
    values: Array,
    draws: Array | None,
    level: float,
    method: str,
    unit: str | None = None,
    several: bool = False,
) -> list[Estimate]:
    """Each value with the interval of its column of draws. A NaN is a ratio of two zeros."""
    found = []
    sides = None if draws is None else bounds(values, draws, level, several)
    for index, value in enumerate(values):
        if np.isnan(value):
            found.append(Estimate(None, method="it is a ratio of two zeros", unit=unit))
        elif draws is None or sides is None or _is_unmoved(sides[0][index], sides[1][index]):
            found.append(Estimate(value, method=method, unit=unit))
        else:
            how = f"{len(draws):,} parameter draws"
            found.append(Estimate(value, sides[0][index], sides[1][index], level, how, unit))
    return found


def widened(
    found: Sequence[Estimate], own: Bounds, drawn: Bounds | None, level: float, several: bool
) -> list[Estimate]:
    """Estimates from a part of a model, with ranges that hold for the whole.

    With draws, a range goes from the interval of the lower bound to that of the upper bound.
    """
    low, high = own.low[0], own.high[0]
    if drawn is not None:
        low = bounds(low, drawn.low, level, several)[0]
        high = bounds(high, drawn.high, level, several)[1]
    return [
        each
        if each.value is None
        else replace(each, low=least, high=most, method=f"{each.method}, with bounds")
        for each, least, most in zip(found, low, high, strict=True)
    ]


def bounds(value: Array, draws: Array, level: float, several: bool = False) -> tuple[Array, Array]:
    """The central interval of each column of draws, widened if need be to hold the value.

    With `several` fits, each one's skew pushes the draws the same way, as it does the value. The
    other side is then widened to where Efron's bias correction would put it.
    """
    ordered = np.sort(np.where(np.isnan(draws), value, draws), axis=0)
    size, shift = len(ordered), np.zeros(ordered.shape[1:])
    if several:
        below = ((ordered < value).mean(axis=0) + (ordered <= value).mean(axis=0)) / 2
        bias = special.ndtri(np.clip(below, 0.1, 0.9))
        shift = 2 * (bias - np.clip(bias, -_BIAS_OF_NOISE, _BIAS_OF_NOISE))
    edge = special.ndtri((1 - level) / 2)
    # The draws at these ranks enclose a further one with at least the level's probability.
    ranks = (size + 1) * special.ndtr(edge + np.minimum([shift, -shift], 0)) + 1e-9
    first, last = np.maximum(ranks.astype(int) - 1, 0)
    low, high = np.take_along_axis(ordered, np.stack([first, size - 1 - last]), axis=0)
    return np.minimum(low, value), np.maximum(high, value)


def _is_unmoved(low: float, high: float) -> bool:
    """Whether the fits have no bearing on a result, rather than leaving it at 0, 1 or infinity."""
    return 0 < low != 1 and math.isfinite(low) and low == high


def spread(draws: Array, level: float) -> float:
    """The width of the interval of a probability, in log-odds."""
    chances = np.clip(draws, 1e-300, 1 - 1e-16)
    odds = np.log(chances) - np.log1p(-chances)
    low, high = bounds(np.median(odds), odds, level)
    return float(high - low)
