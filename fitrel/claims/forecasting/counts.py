"""Distributions of the number of claims in a period, known by their generating functions."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from fitrel.claims.options import MOST_CLAIMS, Options
from fitrel.errors import InputError

# Simulated counts are exact up to twice this number, and held to this many nodes an octave beyond.
_NODES_PER_OCTAVE = 32

Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class MixedPoisson:
    """Variance = mean + contagion * mean²: Poisson at 0, negative binomial above."""

    mean: float
    contagion: float = 0.0

    def generating(self, z: Complex) -> Complex:
        if self.contagion == 0:
            return np.exp(self.mean * (z - 1))
        return np.exp(-special.log1p(self.contagion * self.mean * (1 - z)) / self.contagion)


@dataclass(frozen=True, eq=False)
class SimulatedCounts:
    """A distribution on whole numbers whose gaps are powers of two.

    `means` are equally likely values of the expected count, as far as the simulation shows them.
    """

    nodes: NDArray[np.int64]
    weights: NDArray[np.float64]
    means: NDArray[np.float64]

    @classmethod
    def thinned(cls, events: ArrayLike, share: float) -> Self:
        """The number of claims when each of the simulated `events` is one with chance `share`."""
        draws = np.asarray(events, dtype=float).ravel()
        if not draws.size or not np.all(np.isfinite(draws) & (draws >= 0)):
            raise InputError("The simulated failure counts must be finite numbers, zero or more.")
        if draws.max() > 100 * MOST_CLAIMS or draws.mean() * share > MOST_CLAIMS:
            raise InputError(
                f"The forecast reaches {draws.max():.3g} failures, too many to compound. "
                f"Choose a shorter {Options.horizon}.",
                option=Options.horizon,
            )
        nodes = _nodes_up_to(draws.max())
        before = _spread(draws, np.full(draws.size, 1 / draws.size), nodes)
        after = np.zeros(nodes.size)
        for trials, weight in zip(nodes[before > 0], before[before > 0], strict=True):
            after += weight * _spread(*_binomial(int(trials), share), nodes)
        used = max(2, np.flatnonzero(after > 1e-18)[-1] + 1)
        return cls(nodes[:used], after[:used] / after[:used].sum(), share * _less_chance(draws))

    @property
    def mean(self) -> float:
        return float(self.nodes @ self.weights)

    def alternatives(self, level: float) -> list[list[MixedPoisson]]:
        """The counts at the bounds of the expected number, if that is uncertain."""
        bounds = np.quantile(self.means, [(1 - level) / 2, (1 + level) / 2])
        return [[MixedPoisson(float(mean)) for mean in bounds]] if np.ptp(bounds) else []

    def central_range(self, level: float) -> NDArray[np.int64]:
        places = np.searchsorted(np.cumsum(self.weights), [(1 - level) / 2, (1 + level) / 2])
        return self.nodes[np.minimum(places, self.nodes.size - 1)]

    def generating(self, z: Complex) -> Complex:
        powers = [z]
        gaps = np.log2(np.diff(self.nodes)).astype(int)
        while len(powers) <= gaps[-1]:
            powers.append(powers[-1] ** 2)
        total = np.full(z.shape, self.weights[-1], dtype=complex)
        for gap, weight in zip(gaps[::-1], self.weights[-2::-1], strict=True):
            total *= powers[gap]
            total += weight
        return total


Counts = MixedPoisson | SimulatedCounts


def chance_of_none(counts: Counts) -> float:
    return float(counts.generating(np.zeros(1, dtype=complex))[0].real)


def _less_chance(draws: NDArray[np.float64]) -> NDArray[np.float64]:
    """The draws, moved towards their mean until the variance of Poisson counts is taken out."""
    mean, variance = draws.mean(), draws.var()
    return mean + (draws - mean) * (np.sqrt(1 - mean / variance) if variance > mean else 0.0)


def _nodes_up_to(largest: float) -> NDArray[np.int64]:
    nodes = [0]
    while nodes[-1] <= largest:
        nodes.append(nodes[-1] + 2 ** max(0, (nodes[-1] // _NODES_PER_OCTAVE).bit_length() - 1))
    return np.array(nodes)


def _spread(
    values: NDArray[np.float64], weights: NDArray[np.float64], nodes: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Each weight shared between its two neighbouring nodes, so that the mean is kept."""
    below = np.minimum(np.searchsorted(nodes, values, side="right") - 1, nodes.size - 2)
    upward = weights * (values - nodes[below]) / (nodes[below + 1] - nodes[below])
    return np.add(
        np.bincount(below, weights - upward, nodes.size), np.bincount(below + 1, upward, nodes.size)
    )


def _binomial(trials: int, share: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    reach = 9 * np.sqrt(trials * share * (1 - share)) + 20
    first, last = max(0, int(trials * share - reach)), min(trials, int(trials * share + reach))
    hits = np.arange(first, last + 1.0)
    logs = special.xlogy(hits, share) + special.xlog1py(trials - hits, -share)
    logs -= special.gammaln(hits + 1) + special.gammaln(trials - hits + 1)
    return hits, special.softmax(logs)
