"""The part of a large chain that matters over a span of time.

Most states of a reliable system are so unlikely that they change no digit of a result, yet they
set the cost of every step.
"""

import numpy as np

from fitrel.system.markov.flows import Floats, Flows
from fitrel.system.markov.longrun import occupancy

_FIRST_SIZE = 500
_AGREEMENT = 1e-8
_NEGLIGIBLE = 1e-24


def prune(
    flows: Flows, leaving: Floats, weights: Floats, times: Floats
) -> tuple[Flows, Floats, Floats]:
    """The most visited states, enough of them to give the same results to eight digits.

    The check compares the expected weights at exponentially distributed times, whose means are the
    first and the last of `times`. Those need only a steady state, which is cheap at any stiffness.
    """
    spans = np.unique([times[times > 0].min(), times.max()])
    shares = np.array([occupancy(flows, leaving + 1 / span) / span for span in spans])
    expected = shares @ np.abs(weights)
    visits = shares * (1 + spans[:, None] * (flows.outflow + leaving))
    ranking = np.argsort(-visits.max(axis=0), kind="stable")
    size = _FIRST_SIZE
    while size < flows.size / 2:
        likely = flows.start > 0
        likely[ranking[:size]] = True
        if _agree(shares[:, likely] @ np.abs(weights[likely]), expected):
            kept = flows.reachable(likely)
            part, _ = flows.among(kept)
            found = np.array([occupancy(part, leaving[kept] + 1 / span) / span for span in spans])
            if _agree(found @ np.abs(weights[kept]), expected):
                return part, leaving[kept], weights[kept]
        size *= 2
    return flows, leaving, weights


def _agree(found: Floats, expected: Floats) -> bool:
    return np.allclose(found, expected, rtol=_AGREEMENT, atol=_NEGLIGIBLE)
