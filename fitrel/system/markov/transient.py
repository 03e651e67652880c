"""Expected values at given times and their integrals, from sums of non-negative terms only."""

import math

import numpy as np
from scipy import sparse, special

from fitrel.errors import InputError
from fitrel.system.markov.flows import Floats, Flows
from fitrel.system.markov.pruning import prune
from fitrel.system.options import Options

_DENSE_STATES = 2100
_SERIES_TERMS = 18
_SETTLED = 1e-9
_NEGLIGIBLE = 1e-60
# Costs are counted in multiplications of a sparse product.
_CALL = 8000
_DENSE_SPEEDUP = 20
_QUICK_WORK = 1e9
_MOST_WORK = 3e10


def propagate(
    flows: Flows, leaving: Floats, weights: Floats, times: Floats
) -> tuple[Floats, Floats]:
    """P(t) @ weights and its integral from 0, a row for each time. What leaves is lost."""
    if not flows.size:
        nothing = np.zeros((len(times), weights.shape[1]))
        return nothing, nothing
    longest = float(times.max(initial=0.0))
    speed = float((flows.outflow + leaving).max())
    if speed * longest == 0:
        values = np.tile(flows.start @ weights, (len(times), 1))
        return values, values * times[:, None]
    if flows.size > _DENSE_STATES and speed * longest * len(flows.rate) > _QUICK_WORK:
        flows, leaving, weights = prune(flows, leaving, weights, times)
    work = _MOST_WORK
    if flows.size <= _DENSE_STATES:
        products = _SERIES_TERMS + math.log2(2 + speed * longest)
        work = products * flows.size**3 / _DENSE_SPEEDUP
    steps = int(work / (len(flows.rate) + flows.size * weights.shape[1] + _CALL))
    found = uniformise(flows, leaving, weights, times, steps) if steps > 100 else None
    if found is None and flows.size <= _DENSE_STATES:
        found = square(flows, leaving, weights, times)
    if found is None:
        raise InputError(
            f"The chain has {flows.size:,} states and changes on time scales too far apart to "
            f"follow it up to time {longest:g}. Use {Options.max_failed} to make it smaller, "
            f"or an earlier {Options.t}.",
            option=Options.max_failed,
        )
    return found


def square(flows: Flows, leaving: Floats, weights: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Square a short step's matrix again and again; each time takes the steps of its binary digits.

    Rows are scaled back to a sum of 1, or rounding would outweigh a small rate of leaving.
    """
    size = flows.size + 1
    jumps = np.zeros((size, size))
    jumps[:-1, :-1], jumps[:-1, -1] = flows.dense(), leaving
    outflow = jumps.sum(axis=1)
    step = 2.0 ** -math.ceil(math.log2(outflow.max()))
    jumps = jumps * step + np.diag(1 - outflow * step)
    weights = np.vstack([weights, np.zeros(weights.shape[1])])

    remainder = np.fmod(times, step)
    terms = np.arange(_SERIES_TERMS + min(size, 30))
    means = np.append(remainder / step, 1.0)[:, None]
    exactly, more = _poisson(terms, means), special.gammainc(terms + 1, means) * step
    factor = sparse.csr_array(jumps) if size > 100 else jumps
    power, matrix = np.eye(size), np.zeros((size, size))
    first_rows, gain = np.empty((len(terms), size)), np.zeros_like(weights)
    for term in terms:
        first_rows[term] = flows.start @ power[:-1]
        matrix += exactly[-1, term] * power
        gain += more[-1, term] * (power @ weights)
        power = factor @ power
    states, integrals = exactly[:-1] @ first_rows, more[:-1] @ first_rows @ weights

    left = np.floor(times / step)
    while True:
        odd = np.fmod(left, 2) == 1
        if odd.any():
            integrals[odd] += states[odd] @ gain
            states[odd] = states[odd] @ matrix
        left = np.floor(left / 2)
        if not left.any():
            return states @ weights, integrals
        gain += matrix @ gain
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)


def uniformise(
    flows: Flows, leaving: Floats, weights: Floats, times: Floats, most_steps: int
) -> tuple[Floats, Floats] | None:
    """Weight the steps of a discrete chain by Poisson probabilities; None if it takes too many.

    Once the states keep their proportions, all that remains is a common exponential decay.
    """
    speed = 1.02 * float((flows.outflow + leaving).max())
    needed = _last_term(speed * float(times.max()))
    history, decay = _walk(flows, leaving, weights, speed, min(needed, most_steps))
    if decay is None and needed > most_steps:
        return None
    horizon = float(times.max())
    if decay is not None:
        horizon = min(horizon, _last_term(len(history)) * 1.1 / speed)
        further = np.arange(1, max(_last_term(speed * horizon) - len(history), 0) + 2)
        shrink = np.exp(further * math.log1p(-decay / speed))
        history = np.vstack([history, shrink[:, None] * history[-1]])
    before = np.vstack([np.zeros(weights.shape[1]), np.cumsum(history, axis=0)]) / speed
    values, integrals = np.empty((2, len(times), weights.shape[1]))
    for row, time in enumerate(times):
        mean = speed * min(time, horizon)
        terms = np.arange(max(int(mean - 40 * math.sqrt(mean)), 0), _last_term(mean) + 1)
        chances = _poisson(terms, mean)
        chances /= chances.sum()
        values[row], integrals[row] = chances @ history[terms], chances @ before[terms]
    beyond = np.maximum(times - horizon, 0)[:, None]
    exponent = -(decay or 0.0) * beyond
    return values * np.exp(exponent), integrals + values * beyond * special.exprel(exponent)


def _walk(
    flows: Flows, leaving: Floats, weights: Floats, speed: float, steps: int
) -> tuple[Floats, float | None]:
    """The expected weights after each step, and the rate of decay if the walk settled early."""
    staying = sparse.diags_array(1 - (flows.outflow + leaving) / speed)
    forward = sparse.csr_array(flows.matrix.T / speed + staying)
    columns = np.ascontiguousarray(weights.T)
    state = flows.start
    history, earlier, check = [columns @ state], state / state.sum(), 16
    for step in range(1, steps + 1):
        state = forward @ state
        history.append(columns @ state)
        if step < check:
            continue
        mass = state.sum()
        if mass < 1e-150:
            return np.array(history), speed / 2
        # Arithmetic on subnormal numbers is many times slower.
        state[state < 1e-150 * mass] = 0.0
        shape = state / mass
        if (np.abs(shape - earlier) <= _SETTLED * shape + _NEGLIGIBLE).all():
            return np.array(history), float(shape @ leaving)
        earlier, check = shape, step + max(16, step // 8)
    return np.array(history), None


def _last_term(mean: float) -> int:
    return int(mean + 9 * math.sqrt(mean)) + 50


def _poisson(terms: np.ndarray, mean: Floats | float) -> Floats:
    return np.exp(special.xlogy(terms, mean) - mean - special.gammaln(terms + 1))
