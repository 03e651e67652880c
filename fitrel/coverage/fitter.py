"""Fits of the coverage models, and what follows from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fitrel.coverage.candidates import Candidate, criteria, search, working_tally
from fitrel.coverage.data import MAX_TESTS, Detections
from fitrel.coverage.forecaster import Onward, floor_part
from fitrel.coverage.least_squares import fit_log_curve
from fitrel.coverage.models import FAMILIES, MODELS, Detectability
from fitrel.errors import FitError, InputError, choose
from fitrel.inference.estimate import DEFAULT_LEVEL, Estimate
from fitrel.inference.family import POSITIVE, SHARE, Range, quiet
from fitrel.inference.fitting import MaximumLikelihood
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.parameters import Parameters, estimates_frame
from fitrel.inference.profile import critical_root
from fitrel.units import parse_level, parse_positive, parse_share

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.document import Report

# Past this exponent a Pareto curve is an exponential one; past this length nobody tests.
_ENDLESS_K, _ENDLESS_TESTS = 500.0, 1e30
_PLAUSIBLE, _NOTABLE = 6.0, 4.0  # in deviance
_POLISH_UP_TO = 50_000
_IN_TESTS = ("n0", "early_n0", "break_at")


class Fit:
    """One model of how the undetected faults fall with the number of tests. Made by `fit`.

    `params` are at the `level` given there. A floor that the data do not call for is left out of
    the values, but the intervals allow for one.
    """

    def __init__(
        self,
        data: Detections,
        chosen: Candidate,
        widest: Candidate,
        rival: Candidate | None,
        scores: Mapping[Candidate, float],
        level: float,
    ) -> None:
        self.data, self.level = data, level
        self.model, self.has_floor = chosen.family.name, chosen.family.has_floor
        self._chosen, self._widest, self._scores = chosen, widest, scores
        self._rival = rival
        self._regions: dict[float, list[MaximumLikelihood]] = {}
        self._known: dict[tuple[object, float], Estimate] = {}
        self._member, self._method = _refined(data, chosen)

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self._chosen.family.ranges, self._parameter)

    @property
    def loglik(self) -> float | None:
        """None for a curve of shares, which has no likelihood without the number of faults."""
        counted = self.data._is_counted
        return float(self._member.loglik(self.data._tally.sample())) if counted else None

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self._chosen.size - 2 * self.loglik

    def coverage(self, tests: float, level: float | None = None) -> Estimate:
        """The share of the faults that this many tests, counted from the first, detect."""
        self._need_total()
        tests, level, onward = parse_positive(tests, "tests"), self._level(level), self._onward

        def left(pace: float) -> Estimate:
            function = partial(onward.share_left, tests=tests, pace=pace)
            return self._estimate(("left", tests, pace), function, level, SHARE)

        found = left(1.0)
        if tests > self.data.tests:
            slow, fast = map(
                float, onward.paces(self._member, onward.fall(self._member, tests), level)
            )
            low = left(fast).low
            none_left = (
                low is not None
                and low * onward.independent <= self.data._tally.left / self.data._tally.size / 2
            )
            found = replace(found, low=0.0 if none_left else low, high=left(slow).high)
        return _mapped(found, lambda share: 1 - share)

    def tests_for(self, coverage: float | str, level: float | None = None) -> Estimate:
        """The test length, from the first test, that a coverage target needs.

        It is infinite if the floor rules the target out.
        """
        self._need_total()
        share, level, onward = 1 - parse_target(coverage), self._level(level), self._onward
        if (reached_at := self._reached_at(1 - share)) is not None:
            return self._usual_length(share, reached_at, level)

        def length(pace: float) -> Estimate:
            function = partial(onward.tests_for, share=share, pace=pace)
            return self._estimate(("tests", share, pace), function, level, POSITIVE, "tests")

        slow, fast = map(
            float, onward.paces(self._member, onward.fall_for(self._member, share), level)
        )
        found = replace(length(fast), high=length(slow).high)
        found = replace(found, value=float(onward.tests_for(self._member, share)))
        if found.high is not None and found.high > MAX_TESTS:
            found = replace(found, high=math.inf)
        return _mapped(found, lambda n: math.inf if n > _ENDLESS_TESTS else max(n, self.data.tests))

    def floor(self, level: float | None = None) -> Estimate:
        """How many of these faults no test detects; their share, if their number is not known."""
        left, level = self.data._tally.left, self._level(level)
        unit = "faults" if self.data._is_counted else None
        if not left:
            return Estimate(0.0, 0.0, 0.0, level, "every fault was detected", unit)
        if not self._widest.family.has_floor:
            return Estimate(0.0, method="assumed", unit=unit)
        found = self._estimate("floor", self._onward.floor_part, level, SHARE, unit)
        if found.low is not None and found.high is not None:
            # Which of the faults left are in the floor is itself a matter of chance.
            part, chance = float(found), critical_root(level) ** 2 / self._onward.independent
            below, above = (
                math.sqrt((end - part) ** 2 + chance * max(x * (1 - x) for x in (part, end)))
                for end in (found.low, found.high)
            )
            low, high = max(part - below, 0.0) * left, min(part + above, 1.0) * left
            if unit:
                low, high = math.floor(low), min(math.ceil(high), left)
            found = replace(found, low=low, high=high)
        return replace(found, value=float(found) * left)

    def to_frame(self) -> pd.DataFrame:
        """The parameters with their intervals."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The undetected faults against the number of tests, on log-log axes."""
        from fitrel.coverage.figures import undetected_chart
        from fitrel.report.drawing import draw

        return draw(undetected_chart(self), ax)

    def report(self, *, target_coverage: float | str | None = None) -> Report:
        from fitrel.coverage.summary import summarise

        return summarise(self, None if target_coverage is None else parse_target(target_coverage))

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.params.items())
        return f"<Fit {self.model}: {values}>"

    def _parameter(self, name: str) -> Estimate:
        found = self._estimate(
            name,
            lambda member: member.params.get(name, member.floor_share),
            None,
            self._chosen.family.ranges[name],
            "tests" if name in _IN_TESTS else None,
        )
        # A curve that begins later is fitted on a clock that starts there.
        start = self.data._tally.start
        if name == "break_at":
            return _mapped(found, lambda tests: tests + start)
        if name not in ("k", "early_k", "n0", "early_n0"):
            return found
        shift = start if name in _IN_TESTS else 0.0
        found = _mapped(found, lambda value: max(value - shift, 0.0))
        exponent = (
            "early_k" if name == "n0" and self.model == "two-slopes" else name.replace("n0", "k")
        )
        if self._member.params[exponent] > _ENDLESS_K:
            return replace(found, value=math.inf, high=found.high and math.inf)
        return found

    def _ranked(self) -> list[Candidate]:
        return list(self._scores)

    def _reached_at(self, coverage: float) -> float | None:
        tally = self.data._tally
        enough = tally.undetected(tally.upper) <= (1 - coverage + 1e-12) * tally.size
        return float(tally.upper[enough.argmax()]) if enough.any() else None

    def _usual_length(self, share: float, reached_at: float, level: float) -> Estimate:
        """What a target that was reached needs as a rule, unless the model cannot say."""
        if not self._member.isf(share) <= self.data.tests:
            return Estimate(reached_at, method="observed", unit="tests")
        found = self._estimate(("usual", share), lambda m: m.isf(share), level, POSITIVE, "tests")
        if found.low is None or found.high is None:
            return found
        return replace(found, low=min(found.low, reached_at), high=max(found.high, reached_at))

    @cached_property
    def _onward(self) -> Onward:
        working, scatter = self._chosen.tally, self._chosen.dispersion
        cluster = 1.0 if working.clusters is None else float(working.clusters[-1])
        return Onward(self.data._tally, working.left / cluster / (scatter.ratio if scatter else 1))

    def _level(self, level: float | None) -> float:
        return self.level if level is None else parse_level(level)

    def _fits(self, level: float) -> list[MaximumLikelihood]:
        """The likelihood regions; none for shares that leave no point to judge their scatter."""
        if level not in self._regions:
            dispersion = self._chosen.dispersion
            usable = dispersion is None or dispersion.freedom > 0
            candidates = dict.fromkeys([self._chosen, self._widest, self._rival]) if usable else ()
            self._regions[level] = [c.region(level, dispersion) for c in candidates if c]
        return self._regions[level]

    @quiet
    def _estimate(
        self,
        key: object,
        function: Callable[[Any], Any],
        level: float | None,
        support: Range,
        unit: str | None = None,
    ) -> Estimate:
        value, level = float(function(self._member)), self._level(level)
        if (key, level) in self._known:
            return self._known[key, level]
        found = [
            region.estimate(function, level=level, support=support, vectorised=True)
            for region in self._fits(level)
            # The parameters of another model mean something else.
            if key not in self._member.ranges or region.distribution.name == self.model
        ]
        if not found:
            return Estimate(value, method="too few points for an interval", unit=unit)
        ends = [value, *(end for e in found for end in (e.low, e.high) if end is not None)]
        self._known[key, level] = Estimate(value, min(ends), max(ends), level, self._method, unit)
        return self._known[key, level]

    def _need_total(self) -> None:
        if self.data._tally.start:
            raise InputError(
                "Coverage needs the number of faults in all. Give --faults, or a row for 0 tests.",
                option="--faults",
            )


def fit(
    data: Detections,
    model: str = "auto",
    *,
    floor: bool | None = None,
    level: float = DEFAULT_LEVEL,
) -> Fit:
    """Fit "pareto", "two-slopes" or "mixture"; "auto" takes the simplest that the data allow.

    `floor` says whether some faults can never be detected; by default the data decide.
    """
    model = choose(model.replace("_", "-"), ("auto", *MODELS), option="--model")
    candidates = _candidates(data)
    scores = _scores(candidates)
    allowed = [
        c
        for c in candidates
        if model in ("auto", c.family.name) and floor in (None, c.family.has_floor)
    ]
    if not allowed:
        raise FitError(
            f"The data have too few distinct test lengths for the {model} model"
            f"{' with a floor' * bool(floor)}. Add points, or choose --model pareto.",
            option="--model",
        )
    # A model that passes through every point proves nothing, unless counts vouch for the points.
    tested = [c for c in allowed if data._is_counted or c.scatter.freedom] or allowed[:1]
    supported = [c for c in tested if c.is_supported or c.family.name == tested[0].family.name]
    chosen = min(supported, key=scores.__getitem__)
    widest = [c for c in allowed if c.family.name == chosen.family.name][-1]
    return Fit(data, chosen, widest, _rival(chosen, allowed), scores, parse_level(level))


def compare(data: Detections) -> pd.DataFrame:
    """One row for each model, without and with a floor, the best first."""
    import pandas as pd

    return pd.DataFrame(comparison(data, _scores(_candidates(data))))


def parse_target(coverage: float | str) -> float:
    target = parse_share(coverage, "--target-coverage")
    if not target:
        raise InputError("--target-coverage must be above zero.", option="--target-coverage")
    return target


def comparison(data: Detections, scores: Mapping[Candidate, float]) -> list[dict[str, Any]]:
    tally, rows = data._tally, []
    sample = tally.sample()
    for candidate, score in scores.items():
        member = candidate.member()
        values = {name: float(value) for name, value in member.params.items()}
        slopes = {
            n: math.inf if values[n] > _ENDLESS_K else values[n] for n in values if n[-1] == "k"
        }
        loglik = float(member.loglik(sample)) if data._is_counted else None
        rows.append(
            {
                "model": candidate.family.name,
                "has_floor": candidate.family.has_floor,
                "early_k": slopes.get("early_k"),
                "break_at": values["break_at"] + tally.start if "break_at" in values else None,
                "k": slopes["k"],
                "floor": round(float(floor_part(member, tally)), 4) * tally.left
                if member.has_floor
                else None,
                "loglik": loglik,
                "aic": None if loglik is None else 2 * candidate.size - 2 * loglik,
                "score": score,
            }
        )
    return rows


def _rival(chosen: Candidate, allowed: list[Candidate]) -> Candidate | None:
    """A model with the other answer on the floor, which forecasts must span too.

    A plateau can pass for a floor, and a steep fall just before a floor can hide it.
    """
    # A mixture can put its hard faults beyond any test, which is a floor by another name.
    others = [c for c in allowed if c.family.has_floor != chosen.family.has_floor]
    best = max(
        (c for c in others if c.family.name != "mixture"), key=lambda c: c.loglik, default=None
    )
    if best is None:
        return None
    gain = 2 * (best.loglik - chosen.loglik) / (chosen.dispersion.ratio if chosen.dispersion else 1)
    return best if gain > (-_PLAUSIBLE if chosen.family.has_floor else _NOTABLE) else None


def _scores(candidates: list[Candidate]) -> dict[Candidate, float]:
    """The best first, each with its distance from the best."""
    scores = criteria(candidates)
    return {candidates[i]: scores[i] - min(scores) for i in np.argsort(scores, kind="stable")}


def _candidates(data: Detections) -> list[Candidate]:
    if not isinstance(data, Detections):
        raise InputError("Give what coverage.load returns, or coverage.Detections(lengths).")
    tally = working_tally(data._tally, data._is_counted) if data._tally.counts.any() else None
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
            found[name, floor] = search(family, tally, data._is_counted, found.get((name, False)))
    return list(found.values())


@quiet
def _refined(data: Detections, chosen: Candidate) -> tuple[Detectability, str]:
    """The values to report: by least squares for a curve, or from every single detection length."""
    if data._is_curve and chosen.tally.clusters is None:
        free = fit_log_curve(chosen)
        if free is not None:
            return chosen.member(free), "least squares, profile interval"
    elif chosen.tally.clusters is None and len(data._tally.counts) <= _POLISH_UP_TO:
        likelihood = Likelihood(chosen.family, data._tally.sample(), chosen.anchor)
        return chosen.member(
            likelihood.climb(chosen.best[None], tolerance=1e-7).points[0]
        ), "profile"
    return chosen.member(), "profile"


def _mapped(estimate: Estimate, function: Callable[[float], float]) -> Estimate:
    """A monotone function of an estimate."""
    value = function(float(estimate))
    if estimate.low is None or estimate.high is None:
        return replace(estimate, value=value)
    low, high = sorted((function(estimate.low), function(estimate.high)))
    return replace(estimate, value=value, low=low, high=high)
