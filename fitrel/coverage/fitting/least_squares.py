"""The least-squares fit of a coverage curve, on the logarithm of the undetected faults."""

import numpy as np

from fitrel.coverage.fitting.candidates import Candidate
from fitrel.errors import FitError
from fitrel.inference.arrays import Floats
from fitrel.inference.curves import Parameter, fit_curve
from fitrel.inference.family import quiet

_LEAST_PER_STEP = 10.0


@quiet
def fit_log_curve(candidate: Candidate) -> Floats | None:
    """The free coordinates, or None if the curve has too few well-filled steps.

    Each point carries the errors of all earlier ones, but the steps between points are
    uncorrelated. So the steps are fitted, each with the variance 1/after - 1/before of the
    undetected counts, which is generalised least squares on the points.
    """
    tally = candidate.tally
    tests = np.append(tally.start, tally.upper)
    observed, expected = (
        tally.undetected(tests),
        tally.size * candidate.member().sf(tests - tests[0]),
    )
    # The logarithm of a small count is biased, and that of zero does not exist.
    kept = [0]
    for index in np.flatnonzero((expected >= _LEAST_PER_STEP) & (observed > 0))[1:]:
        if expected[kept[-1]] - expected[index] >= _LEAST_PER_STEP:
            kept.append(int(index))
    if len(kept) <= candidate.size:
        return None
    if observed[-1] > 0 and expected[-1] >= _LEAST_PER_STEP:
        kept[-1] = len(tests) - 1
    parameters = {
        f"free{index}": Parameter(start, low=reach[0], high=reach[1])
        for index, (start, reach) in enumerate(
            zip(candidate.best, candidate.family.reach, strict=True)
        )
    }

    def steps(at: Floats, **free: float) -> Floats:
        return np.diff(candidate.member(np.array([free[name] for name in parameters])).logsf(at))

    falls, weights = np.diff(np.log(observed[kept])), 1 / np.diff(1 / expected[kept])
    try:
        found = fit_curve(steps, tests[kept] - tests[0], falls, parameters, weights=weights)
    except FitError:
        return None
    return np.array([found.values[name] for name in parameters])
