"""The log-likelihood of a sample under a family, as a function of the free coordinates."""

from dataclasses import dataclass

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.family import Derivatives, Distribution, Range
from fitrel.inference.newton import Indices, Maxima, differences, newton_search
from fitrel.inference.sample import Sample

_MOST_CELLS = 2**18


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Points have their coordinates on the last axis. An impossible one has the value -inf."""

    family: type[Distribution]
    sample: Sample
    anchor: float

    @property
    def reach(self) -> tuple[Range, ...]:
        return self.family.reach

    def member(self, point: Floats) -> Distribution:
        return self.family.from_free(point, self.anchor)

    def members(self, points: Floats) -> Distribution:
        """The distributions at `points`, with a last axis on which values can broadcast."""
        return self.family.from_free(np.moveaxis(points, -1, 0)[..., None], self.anchor)

    def log_prior(self, points: Floats) -> Floats:
        """Between the priors that give the best intervals for complete and for censored samples."""
        family, sample = self.family, self.sample
        complete = family.log_prior(points.T)
        if not len(sample.above):
            return complete
        # Under heavy censoring the count of events is Poisson, to which Jeffreys adds a half.
        failing = self.members(points).cdf(sample.above.values[-1])[:, 0]
        censored = family.log_prior_censored(points.T) + np.log(np.fmax(failing, 1e-300)) / 2
        return complete + (1 - sample.events / sample.size) * (censored - complete)

    def __call__(self, points: Floats) -> Floats:
        return self._values(points, self.sample)

    def _values(self, points: Floats, sample: Sample) -> Floats:
        width = len(sample.exact) + len(sample.survivals) + len(sample.upper)
        pieces = min(len(points), points.size // points.shape[-1] * width // _MOST_CELLS)
        if points.ndim == 1 or pieces < 2:
            return self.members(points).loglik(sample)
        return np.concatenate(
            [self.members(x).loglik(sample) for x in np.array_split(points, pieces)]
        )

    def derivatives(self, points: Floats, replicates: Indices, steps: Floats) -> Derivatives:
        sample = self.sample.take(replicates)
        found = self.family.derivatives(points, self.anchor, sample)
        if found is None:
            # Next to the edge of a support, shorter steps may keep the stencil inside it.
            for _ in range(4):
                found = differences(lambda x: self._values(x, sample), points, steps)
                broken = np.isfinite(found[0]) & ~np.isfinite(found[2].sum(axis=(1, 2)))
                if not broken.any():
                    break
                steps = np.where(broken[:, None], steps / 30, steps)
        assert found is not None
        value, gradient, hessian = found
        sound = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
        if not sound.all():
            value[~sound], gradient[~sound], hessian[~sound] = -np.inf, 0.0, 0.0
        return value, gradient, hessian

    def at(self, point: Floats, steps: Floats) -> Derivatives:
        """The derivatives at one point."""
        value, gradient, hessian = self.derivatives(point[None], np.arange(1), steps[None])
        return value[0], gradient[0], hessian[0]

    def search_from(
        self, starts: Floats, *, held: int | None = None, tolerance: float = 1e-10
    ) -> Maxima:
        return newton_search(self.derivatives, starts, held=held, tolerance=tolerance)
