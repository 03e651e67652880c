"""The fit of one coverage model, with its intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from fitrel.coverage.data import Observations
from fitrel.coverage.fitting.candidates import Candidate
from fitrel.coverage.fitting.least_squares import fit_log_curve
from fitrel.coverage.fitting.models import Detectability
from fitrel.coverage.fitting.onward import Onward
from fitrel.coverage.fitting.recent import Recent
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import SHARE, Range, quiet
from fitrel.inference.fitting import MaximumLikelihood
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.parameters import Parameters
from fitrel.inference.profile import critical_root

# Past this exponent a Pareto curve is an exponential one.
ENDLESS_K = 500.0
_POLISH_UP_TO = 50_000
_IN_TESTS = ("n0", "early_n0", "break_at")


class FittedCurve:
    """The `chosen` model, whose `member` holds the values to report.

    Intervals also allow for the `widest`, which is the same model with a floor if one may be, and
    for a `rival` without a floor that fits nearly as well. `scores` rank every model, best first.
    """

    def __init__(
        self,
        data: Observations,
        chosen: Candidate,
        widest: Candidate,
        rival: Candidate | None,
        scores: Mapping[Candidate, float],
        level: float,
    ) -> None:
        self.data, self.level = data, level
        self.model, self.has_floor = chosen.family.name, chosen.family.has_floor
        self.chosen, self.widest, self.scores = chosen, widest, scores
        self.rival = rival
        self._regions: dict[float, list[MaximumLikelihood]] = {}
        self._known: dict[tuple[object, float], Estimate] = {}
        self.member, self._method = _refined(data, chosen)

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self.chosen.family.ranges, self._parameter)

    @property
    def loglik(self) -> float | None:
        counted = self.data.is_counted
        return float(self.member.loglik(self.data.tally.sample())) if counted else None

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self.chosen.size - 2 * self.loglik

    def floor(self, level: float) -> Estimate:
        """How many of these faults no test detects; their share, if their number is not known."""
        left = self.data.tally.left
        unit = "faults" if self.data.is_counted else None
        if not left:
            return Estimate(0.0, 0.0, 0.0, level, "every fault was detected", unit)
        if not self.widest.family.has_floor:
            return Estimate(0.0, method="assumed", unit=unit)
        found = self.estimate("floor", self.onward.floor_part, level, SHARE, unit)
        if found.high is not None and (not unit or math.ceil(found.high * left) < left):
            found = self.recent.raised(found, self.onward.floor_part)
        if found.low is not None and found.high is not None:
            # Which of the faults left are in the floor is itself a matter of chance.
            part, chance = float(found), critical_root(level) ** 2 / self.onward.independent
            below, above = (
                math.sqrt((end - part) ** 2 + chance * max(x * (1 - x) for x in (part, end)))
                for end in (found.low, found.high)
            )
            low, high = max(part - below, 0.0) * left, min(part + above, 1.0) * left
            if unit:
                low, high = math.floor(low), min(math.ceil(high), left)
            found = replace(found, low=low, high=high)
        return replace(found, value=float(found) * left)

    def ranked(self) -> list[Candidate]:
        return list(self.scores)

    def reached_at(self, coverage: float) -> float | None:
        tally = self.data.tally
        enough = tally.undetected(tally.upper) <= (1 - coverage + 1e-12) * tally.size
        return float(tally.upper[enough.argmax()]) if enough.any() else None

    @cached_property
    def onward(self) -> Onward:
        working, scatter = self.chosen.tally, self.chosen.dispersion
        cluster = 1.0 if working.clusters is None else float(working.clusters[-1])
        return Onward(self.data.tally, working.left / cluster / (scatter.ratio if scatter else 1))

    @cached_property
    def recent(self) -> Recent:
        is_floor_sure = self.has_floor and self.rival is None
        return Recent(self.chosen, self.widest.family.has_floor, is_floor_sure)

    def regions(self, level: float) -> list[MaximumLikelihood]:
        """The likelihood regions; none for shares that leave no point to judge their scatter."""
        if level not in self._regions:
            dispersion = self.chosen.dispersion
            usable = dispersion is None or dispersion.freedom > 0
            candidates = dict.fromkeys([self.chosen, self.widest, self.rival]) if usable else ()
            self._regions[level] = [c.region(level, dispersion) for c in candidates if c]
        return self._regions[level]

    @quiet
    def estimate(
        self,
        key: object,
        function: Callable[[Any], Any],
        level: float,
        support: Range,
        unit: str | None = None,
    ) -> Estimate:
        """A function of the parameters over all regions. It is remembered under its `key`."""
        value = float(function(self.member))
        if (key, level) in self._known:
            return self._known[key, level]
        found = [
            region.estimate(function, level=level, support=support, vectorised=True)
            for region in self.regions(level)
            # The parameters of another model mean something else.
            if key not in self.member.ranges or region.distribution.name == self.model
        ]
        if not found:
            return Estimate(value, method="too few points for an interval", unit=unit)
        ends = [value, *(end for e in found for end in (e.low, e.high) if end is not None)]
        self._known[key, level] = Estimate(value, min(ends), max(ends), level, self._method, unit)
        return self._known[key, level]

    def _parameter(self, name: str) -> Estimate:
        found = self.estimate(
            name,
            lambda member: member.params.get(name, member.floor_share),
            self.level,
            self.chosen.family.ranges[name],
            "tests" if name in _IN_TESTS else None,
        )
        # A curve that begins later is fitted on a clock that starts there.
        start = self.data.tally.start
        if name == "break_at":
            return mapped(found, lambda tests: tests + start)
        if name not in ("k", "early_k", "n0", "early_n0"):
            return found
        shift = start if name in _IN_TESTS else 0.0
        found = mapped(found, lambda value: max(value - shift, 0.0))
        exponent = (
            "early_k" if name == "n0" and self.model == "two-slopes" else name.replace("n0", "k")
        )
        if self.member.params[exponent] > ENDLESS_K:
            return replace(found, value=math.inf, high=found.high and math.inf)
        steepest = found.high if name == exponent else self.params[exponent].high
        if steepest is not None and steepest > ENDLESS_K:
            return replace(found, high=math.inf)
        return found


@quiet
def _refined(data: Observations, chosen: Candidate) -> tuple[Detectability, str]:
    """The values to report: by least squares for a curve, or from every single detection length."""
    if data.is_curve and chosen.tally.clusters is None:
        free = fit_log_curve(chosen)
        if free is not None:
            return chosen.member(free), "least squares, profile interval"
    elif chosen.tally.clusters is None and len(data.tally.counts) <= _POLISH_UP_TO:
        likelihood = Likelihood(chosen.family, data.tally.sample(), chosen.anchor)
        return chosen.member(
            likelihood.search_from(chosen.best[None], tolerance=1e-7).points[0]
        ), "profile"
    return chosen.member(), "profile"


def mapped(estimate: Estimate, function: Callable[[float], float]) -> Estimate:
    """A monotone function of an estimate."""
    value = function(float(estimate))
    if estimate.low is None or estimate.high is None:
        return replace(estimate, value=value)
    low, high = sorted((function(estimate.low), function(estimate.high)))
    return replace(estimate, value=value, low=low, high=high)
