"""Choosing a coverage model, and all of them side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fitrel.coverage.data import Observations
from fitrel.coverage.fitting.candidates import Candidate, criteria, search, working_tally
from fitrel.coverage.fitting.fit import ENDLESS_K, FittedCurve
from fitrel.coverage.fitting.models import FAMILIES
from fitrel.coverage.fitting.onward import floor_part
from fitrel.coverage.options import Options
from fitrel.errors import FitError

_PLAUSIBLE = 6.0  # in deviance


def fit_best(data: Observations, model: str, floor: bool | None, level: float) -> FittedCurve:
    """The best fit among those allowed. The model "auto" and the floor None allow any."""
    candidates = _candidates(data)
    scores = _scores(candidates)
    allowed = [
        c
        for c in candidates
        if model in ("auto", c.family.name) and floor in (None, c.family.has_floor)
    ]
    if not allowed:
        raise _no_such_fit(data, model, floor)
    # A model that passes through every point proves nothing, unless counts vouch for the points.
    tested = [c for c in allowed if data.is_counted or c.scatter.freedom] or allowed[:1]
    supported = [c for c in tested if c.is_supported or c.family.name == tested[0].family.name]
    chosen = min(supported, key=scores.__getitem__)
    widest = [c for c in allowed if c.family.name == chosen.family.name][-1]
    return FittedCurve(data, chosen, widest, _rival(chosen, allowed), scores, level)


def score_models(data: Observations) -> dict[Candidate, float]:
    return _scores(_candidates(data))


def comparison_rows(data: Observations, scores: Mapping[Candidate, float]) -> list[dict[str, Any]]:
    tally, rows = data.tally, []
    sample = tally.sample()
    for candidate, score in scores.items():
        member = candidate.member()
        values = {name: float(value) for name, value in member.params.items()}
        slopes = {
            n: math.inf if values[n] > ENDLESS_K else values[n] for n in values if n[-1] == "k"
        }
        loglik = float(member.loglik(sample)) if data.is_counted else None
        rows.append(
            {
                "model": candidate.family.name,
                "has_floor": candidate.family.has_floor,
                "floor": round(float(floor_part(member, tally)), 4) * tally.left
                if member.has_floor
                else None,
                "early_k": slopes.get("early_k"),
                "break_at": values["break_at"] + tally.start if "break_at" in values else None,
                "k": slopes["k"],
                "loglik": loglik,
                "aic": None if loglik is None else 2 * candidate.size - 2 * loglik,
                "score": score,
            }
        )
    return rows


def _no_such_fit(data: Observations, model: str, floor: bool | None) -> FitError:
    demand = Options.floor.set_to("yes")
    if floor and not data.tally.left:
        problem = f"Every fault was detected, so there is no floor. Leave out {demand}."
        return FitError(problem, option=Options.floor)
    too_few = "The data have too few distinct test lengths for"
    if model in ("auto", "pareto"):
        problem = f"{too_few} a floor. Add points, or leave out {demand}."
        return FitError(problem, option=Options.floor)
    return FitError(
        f"{too_few} the {model} model{' with a floor' * bool(floor)}. Add points, or choose "
        f"{Options.model.set_to('pareto')}.",
        option=Options.model,
    )


def _rival(chosen: Candidate, allowed: list[Candidate]) -> Candidate | None:
    """A model without a floor that fits nearly as well, since a plateau can pass for a floor."""
    # A mixture can put its hard faults beyond any test, which is a floor by another name.
    others = [c for c in allowed if not c.family.has_floor and c.family.name != "mixture"]
    if not (chosen.family.has_floor and others):
        return None
    best = max(others, key=lambda c: c.loglik)
    return best if best.gain_over(chosen) > -_PLAUSIBLE else None


def _scores(candidates: list[Candidate]) -> dict[Candidate, float]:
    """The best first, each with its distance from the best."""
    scores = criteria(candidates)
    return {candidates[i]: scores[i] - min(scores) for i in np.argsort(scores, kind="stable")}


def _candidates(data: Observations) -> list[Candidate]:
    tally = working_tally(data.tally, data.is_counted) if data.tally.counts.any() else None
    if tally is None:
        raise FitError("No fault was detected, so there is no curve to fit. Run more tests.")
    cells = int(np.count_nonzero(tally.counts)) + (tally.left > 0)
    if cells < 3:
        raise FitError(
            "The detections fall on too few distinct test lengths to show a slope: at least three "
            "are needed, or two and some undetected faults."
        )
    cells += int(tally.counts[-1] == 0 or tally.upper[-1] < tally.end)
    found: dict[tuple[str, bool], Candidate] = {}
    for (name, floor), family in FAMILIES.items():
        if len(family.reach) < cells and (tally.left or not floor):
            found[name, floor] = search(family, tally, data.is_counted, found.get((name, False)))
    return list(found.values())
