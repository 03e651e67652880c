"""The daily hazard with which a bug is closed, by its severity and age."""

from __future__ import annotations

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.release.fitting.ledger import AGES, Ledger
from fitrel.release.fitting.settings import Settings

_USUAL = 1 / (AGES * 1.4 + 3)


def closing_hazards(project: Ledger, part: Ledger, settings: Settings) -> Floats:
    """A row for each severity of the `part`, and a column for each band of age."""
    long, short = project.recency(365), project.recency(45)
    closed, waiting = project.closed.sum(0), project.waiting.sum(0)
    usual = _USUAL * _ratio((closed @ long).sum(), _USUAL @ waiting @ long, 1)
    base = usual * _ratio(closed @ long, usual * (waiting @ long), 2)
    by_severity = _ratio((project.closed @ long).sum(1), (project.waiting @ long) @ base, 5)
    chances = by_severity[:, None] * base

    def pace(ledger: Ledger, prior: float) -> Floats:
        return _ratio(
            (ledger.closed @ short).sum(), ((ledger.waiting @ short) * chances).sum(), prior
        )

    chances = chances * pace(project, 5)
    chances = chances * pace(part, 10)
    return -np.log1p(-np.minimum(chances, 0.95))


def _ratio(seen: Floats, expected: Floats, prior: float) -> Floats:
    return (seen + prior) / (expected + prior)
