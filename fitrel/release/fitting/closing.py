"""The daily chance that a bug is closed, by its severity and age, and how steady that has been."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.release.fitting.ledger import AGES, Ledger

# Half-lives in days: of the profile by age, of a part's difference from the project, and of the
# project's pace.
_PROFILE, _PART, _PACE = 365, 180, 60
# A ratio of closings seen to closings expected is drawn toward 1 by this many imagined ones.
# Severities really differ, so they get few.
_IMAGINED, _FEW_IMAGINED = 5, 2
# Bugs are closed at about 1 / (age + 3) a day, where age is that of the middle of a band.
_USUAL = 1 / (1.4 * AGES + 3)
# A band borrows from its neighbours, e times less with each step.
_NEIGHBOURS = np.exp(-np.abs(np.arange(AGES.size)[:, None] - np.arange(AGES.size)))
_BLOCK_DAYS, _BLOCKS, _OLD_DAYS = 28, 18, 14
# The variance of the change in log pace from one block to the next, in a typical project.
_USUAL_VARIANCE = 0.15
_STEADIEST, _WILDEST = 0.25, 2.0


@dataclass(frozen=True, eq=False)
class Closing:
    """`chances` has a row for each severity and a column for each band of age.

    `seen` counts each severity's recent closings. `unsteadiness` is 1 for a typical project.
    """

    chances: Floats
    seen: Floats
    unsteadiness: float


def fit_closing(project: Ledger, part: Ledger) -> Closing:
    """The project's profile by age, scaled by its pace, by severity, and to the `part`."""
    closed, waiting = project.closed.sum(axis=0), project.waiting.sum(axis=0)

    def ratio(closed: Floats, expected: Floats, half_life: float, imagined: float) -> Floats:
        weights = project.recency(half_life)
        seen, due = closed @ weights @ _NEIGHBOURS, expected @ weights @ _NEIGHBOURS
        return (seen + imagined) / (due + imagined)

    smooth = _USUAL * ratio(closed, waiting * _USUAL[:, None], _PROFILE, 1)
    long = project.recency(_PROFILE)
    profile = smooth * (closed @ long + _FEW_IMAGINED) / (smooth * (waiting @ long) + _FEW_IMAGINED)
    expected = waiting * profile[:, None]
    # A part is compared with the project as it was over the same time.
    then = profile * ratio(closed, expected, _PART, _IMAGINED)
    weights = project.recency(_PART)
    seen, due = (project.closed @ weights).sum(axis=1), project.waiting @ weights @ then
    own = ((seen + _FEW_IMAGINED) / (due + _FEW_IMAGINED))[:, None]
    own = own * ratio(
        project.closed, project.waiting * (own * then)[..., None], _PART, _FEW_IMAGINED
    )
    due_in_part = np.einsum("sbd,sb->bd", part.waiting, own * then)
    own = own * ratio(part.closed.sum(axis=0), due_in_part, _PART, _IMAGINED)
    old = AGES >= _OLD_DAYS
    return Closing(
        chances=own * profile * ratio(closed, expected, _PACE, _IMAGINED),
        seen=part.closed.sum(axis=1) @ part.recency(1.5 * _PACE),
        unsteadiness=_unsteadiness(closed[old].sum(axis=0), expected[old].sum(axis=0)),
    )


def _unsteadiness(closed: Floats, expected: Floats) -> float:
    """How much the pace has changed from block to block, beyond the scatter of counts."""
    blocks = min(closed.size // _BLOCK_DAYS, _BLOCKS)
    seen, due = (
        days[::-1][: blocks * _BLOCK_DAYS].reshape(blocks, _BLOCK_DAYS).sum(axis=1) + 1
        for days in (closed, expected)
    )
    scatter = 1 / seen[1:] + 1 / seen[:-1]
    # One clean-up must not stand for every month.
    excess = np.minimum(np.diff(np.log(seen / due)) ** 2, 2) - scatter
    weights = 0.5 ** (np.arange(excess.size) / 8) / (1 + scatter / _USUAL_VARIANCE) ** 2
    variance = (weights @ excess + _USUAL_VARIANCE) / (weights.sum() + 1)
    return float(np.sqrt(np.clip(variance / _USUAL_VARIANCE, _STEADIEST**2, _WILDEST**2)))
