"""The distribution of the performance that is accumulated up to a time.

The work is done on the loss: how far the total falls short of running at the best level throughout.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrel.errors import InputError
from fitrel.system.markov.flows import Floats, Flows
from fitrel.system.markov.transient import propagate
from fitrel.system.options import Options

_TRANSFORM_STATES = 40
_TRANSFORM_WORK = 3e7  # terms x states^3 for one window
_FEWEST_TERMS, _MOST_TERMS = 128, 4096
_DAMPING = 20.0  # the series' periodic images weigh exp(-20)
_WINDOW = 4  # each window of losses ends at this many times its start
_GRID = 16384
_GOAL = 1e-6
_PATHS, _FEWEST_PATHS = 100_000, 1000
_MOST_JUMPS = 2e7
_LONGEST = 1e15  # the fastest rate x time, beyond which rounding swamps the transform


@dataclass(frozen=True, eq=False)
class CumulativeDistribution:
    """The total is at most `values[i]` with probability `probabilities[i]`; both ascend.

    Between the values the curve is straight, and a value that appears twice is a jump. `best` is
    the total at the highest level throughout, and `chance_of_best` its exact probability. `error`
    estimates the absolute error of the probabilities. `method` is "exact", "transform inversion"
    or "simulation".
    """

    values: Floats
    probabilities: Floats
    best: float
    chance_of_best: float
    error: float
    method: str

    def at_most(self, total: ArrayLike) -> Floats:
        return np.interp(np.asarray(total, float), self.values, self.probabilities, 0.0, 1.0)

    def quantile(self, probability: float) -> float:
        """The least total that is not exceeded with this probability."""
        above = min(int(np.searchsorted(self.probabilities, probability)), len(self.values) - 1)
        pair = slice(max(above - 1, 0), above + 1)
        return float(np.interp(probability, self.probabilities[pair], self.values[pair]))


def cumulative_distribution(
    flows: Flows, rewards: Floats, time: float, rng: np.random.Generator | int
) -> CumulativeDistribution:
    states = flows.reachable(np.ones(flows.size, bool))
    flows, rewards = flows.among(states)[0], rewards[states]
    best = float(rewards.max() * time)
    loss = rewards.max() - rewards
    if time == 0 or not loss.any():
        return CumulativeDistribution(np.full(2, best), np.arange(2.0), best, 1.0, 0.0, "exact")
    atoms, moved = _atoms(flows, loss, time)
    losses: Floats
    beyond: Floats
    if not moved:
        method, losses, beyond, error = "exact", np.zeros(1), np.zeros(1), 0.0
    elif flows.size <= _TRANSFORM_STATES:
        method = "transform inversion"
        losses, beyond, error = _invert(flows, loss, time, atoms, moved)
    else:
        method = "simulation"
        losses, beyond, error = _simulate(flows, loss, time, moved, np.random.default_rng(rng))
    for place, chance in atoms.items():
        lower, higher = losses < place, losses > place
        after = np.interp([place], losses, beyond)
        beyond = np.concatenate([beyond[lower] + chance, after + chance, after, beyond[higher]])
        losses = np.concatenate([losses[lower], [place, place], losses[higher]])
    probabilities = np.minimum(beyond[::-1], 1.0)
    return CumulativeDistribution(
        best - losses[::-1], probabilities, best, atoms.get(0.0, 0.0), error, method
    )


def _atoms(flows: Flows, loss: Floats, time: float) -> tuple[dict[float, float], float]:
    """The losses that have a probability of their own, and the chance of all others.

    They belong to the histories that never move from their first level of performance.
    """
    atoms, moved = {}, 0.0
    for first in np.unique(loss[flows.start > 0]):
        level, leaving = flows.among(flows.reachable(loss == first))
        weights = np.column_stack([np.ones(level.size), leaving])
        stays, left = propagate(level, leaving, weights, np.array([time]))
        atoms[float(first * time)] = float(stays[0, 0])
        moved += float(left[0, 1])
    return atoms, moved


def _invert(
    flows: Flows, loss: Floats, time: float, atoms: dict[float, float], moved: float
) -> tuple[Floats, Floats, float]:
    """Ascending losses, the chance of moving and losing more than each, and that chance's error.

    Losses range from one short repair to a whole mission, so windows go down in scale until
    nothing is left below them.
    """
    if flows.outflow.max() * time > _LONGEST:
        raise InputError(
            f"Time {time:g} is too long beside the chain's fastest rate to find the distribution "
            f"of its cumulative performance. Use an earlier {Options.t}.",
            option=Options.t,
        )
    largest = float(loss.max() * time)
    losses: list[Floats] = [np.array([largest])]
    beyond: list[Floats] = [np.zeros(1)]
    end, error = largest, 0.0
    while end > 1e-12 * largest:
        points, chances, window_error = _window(flows, loss, time, atoms, end)
        losses.append(points)
        beyond.append(moved - chances)
        error = max(error, window_error)
        end /= _WINDOW
        if chances[0] <= max(1e-3 * moved, _GOAL / 10):
            break
    points = np.concatenate([[0.0], *losses[::-1]])
    tail = np.clip(np.concatenate([[moved], *beyond[::-1]]), 0.0, moved)
    tail = np.minimum.accumulate(np.where(tail < _GOAL / 100, 0.0, tail))
    tail[0] = moved
    last = int(np.argmax(tail == 0)) + 1
    return points[:last], tail[:last], max(error, _GOAL)


def _window(
    flows: Flows, loss: Floats, time: float, atoms: dict[float, float], end: float
) -> tuple[Floats, Floats, float]:
    """The chance of moving and losing at most y, for y up to `end`, as a damped Fourier series."""
    period = 2 * end
    places = np.arange(_GRID // (2 * _WINDOW), _GRID // 2)
    growth = np.exp(_DAMPING * places / _GRID) / period

    def series(terms: np.ndarray) -> Floats:
        smooth = terms * np.exp(-36 * np.linspace(0, 1, len(terms)) ** 8)
        return np.fft.irfft(smooth, _GRID, norm="forward")[places] * growth

    terms = np.zeros(0, complex)
    count = _FEWEST_TERMS
    while True:
        s = (_DAMPING + 2j * np.pi * np.arange(len(terms), count)) / period
        transform = _laplace(flows, loss, time, s)
        transform -= sum(chance * np.exp(-s * place) for place, chance in atoms.items())
        terms = np.concatenate([terms, transform / s])
        chances = series(terms)
        error = float(np.abs(chances - series(terms[: count // 2])).max())
        count *= 2
        if error < _GOAL or count > min(_MOST_TERMS, _TRANSFORM_WORK / flows.size**3):
            return period * places / _GRID, chances, error


def _laplace(flows: Flows, loss: Floats, time: float, s: np.ndarray) -> np.ndarray:
    """E[exp(-s loss)] for each s: start @ exp((Q - s diag(loss)) time) @ 1.

    Squaring exp(A) - I, and not exp(A), keeps slow rates from drowning in the rounding of 1.
    """
    generator = flows.dense() - np.diag(flows.outflow)
    norm = (2 * flows.outflow.max() + np.abs(s).max() * loss.max()) * time
    squarings = max(math.ceil(math.log2(norm)) + 4, 0)
    step = (generator - s[:, None, None] * np.diag(loss)) * (time / 2.0**squarings)
    change = step / 9
    for order in range(8, 0, -1):
        change = (step + step @ change) / order
    for _ in range(squarings):
        change = 2 * change + change @ change
    return 1 + change.sum(axis=2) @ flows.start


def _simulate(
    flows: Flows, loss: Floats, time: float, moved: float, rng: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """The same from random histories, with the half-width of a 95% band around the whole curve."""
    _, jumps = propagate(flows, np.zeros(flows.size), flows.outflow[:, None], np.array([time]))
    paths = int(min(_PATHS, _MOST_JUMPS / (1 + jumps[0, 0])))
    if paths < _FEWEST_PATHS:
        raise InputError(
            f"The chain changes state about {jumps[0, 0]:.2g} times up to time {time:g}, too often "
            f"to find the distribution of its cumulative performance. Use an earlier {Options.t}.",
            option=Options.t,
        )
    lost = np.sort(_histories(flows, loss, time, paths, rng))
    if not len(lost):
        return np.array([0.0, loss.max() * time]), np.array([moved, 0.0]), moved
    shares = np.linspace(0, 1, min(len(lost), 2000) + 1)
    return np.quantile(lost, shares), moved * (1 - shares), moved * 1.36 / math.sqrt(len(lost))


def _histories(
    flows: Flows, loss: Floats, time: float, paths: int, rng: np.random.Generator
) -> Floats:
    """The losses of those random histories that leave the first level of performance."""
    matrix = flows.matrix
    ladder = np.cumsum(matrix.data / np.repeat(flows.outflow, np.diff(matrix.indptr)))
    rungs = np.concatenate([[0.0], ladder])[matrix.indptr]
    state, moved = rng.choice(flows.size, paths, p=flows.start), np.zeros(paths, bool)
    left, lost = np.full(paths, time), np.zeros(paths)
    finished = []
    while len(state):
        stay = rng.exponential(size=len(state)) / np.maximum(flows.outflow[state], 1e-200)
        lost += loss[state] * np.minimum(stay, left)
        going = stay < left
        finished.append(lost[~going & moved])
        state, left, lost, moved = state[going], (left - stay)[going], lost[going], moved[going]
        level = loss[state]
        choice = np.searchsorted(ladder, rungs[state] + rng.random(len(state)), side="right")
        state = matrix.indices[np.minimum(choice, matrix.indptr[state + 1] - 1)]
        moved |= loss[state] != level
    return np.concatenate(finished)
