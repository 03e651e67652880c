"""The coverage of more tests, and the tests that a coverage needs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fitrel.coverage.data import MAX_TESTS
from fitrel.coverage.fitting.fit import Fit, mapped
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, SHARE, Range, quiet
from fitrel.inference.parameters import estimates_frame
from fitrel.units import parse_positive, parse_share

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report

# Past this length nobody tests.
_ENDLESS_TESTS = 1e30
_LAST_FAULT = 0.5
_LONGER = (1, 2, 5, 10, 100)


class Forecast:
    """What more tests of the same kind will do, by the model of `fit`. Made by `forecast`."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit

    def coverage(self, tests: float, *, level: float | None = None) -> Estimate:
        """The share of the faults that this many tests, counted from the first, detect."""
        fit, onward = self.fit, self.fit._onward
        tests, level = parse_positive(tests, "tests"), fit._level(level)
        left = partial(onward.share_left, tests=tests)
        if tests <= fit.data.tests:
            found = fit._estimate(("left", tests), left, level, SHARE)
        else:
            fall = onward.fall(fit._member, tests)
            found = self._ahead(("left", tests), left, fall, level, SHARE)
            if found.low is not None and found.high is not None:
                low, high = map(float, onward.whole_faults(found.low, found.high))
                found = replace(found, low=low, high=high)
        return mapped(found, lambda share: 1 - share)

    def tests_for(self, coverage: float | str, *, level: float | None = None) -> Estimate:
        """The test length, from the first test, that a coverage target needs.

        It is infinite if the floor rules the target out.
        """
        share, level = 1 - parse_target(coverage), self.fit._level(level)
        if (reached_at := self.fit._reached_at(1 - share)) is not None:
            return self._usual_length(share, reached_at, level)
        found = self._length(share, level)
        # The curve never comes to zero, but a count of faults does.
        tally = self.fit.data._tally
        if self.fit.data._is_counted and share * tally.size < _LAST_FAULT < tally.left:
            found = replace(found, low=self._length(_LAST_FAULT / tally.size, level).low)
        if found.high is not None and found.high > MAX_TESTS:
            found = replace(found, high=math.inf)
        return mapped(
            found, lambda n: math.inf if n > _ENDLESS_TESTS else max(n, self.fit.data.tests)
        )

    def to_frame(self) -> pd.DataFrame:
        """The coverage at the last test and after more, indexed by the number of tests."""
        import pandas as pd

        lengths = pd.Index([self.fit.data.tests * factor for factor in _LONGER], name="tests")
        return estimates_frame({str(n): self.coverage(n) for n in lengths}).set_axis(lengths)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The undetected faults against the number of tests, and how the curve goes on."""
        return self.fit.plot(ax)

    def report(self, *, target_coverage: float | str | None = None) -> Report:
        from fitrel.coverage.reporting.report import summarise

        return summarise(
            self.fit, None if target_coverage is None else parse_target(target_coverage)
        )

    def __repr__(self) -> str:
        tests = 10 * self.fit.data.tests
        return f"<Forecast: coverage {self.coverage(tests)} after {tests:,.10g} tests>"

    def _length(self, share: float, level: float) -> Estimate:
        onward = self.fit._onward
        length = partial(onward.tests_for, share=share)
        fall = onward.fall_for(self.fit._member, share)
        return replace(self._ahead(("tests", share), length, fall, level, POSITIVE), unit="tests")

    @quiet
    def _ahead(
        self,
        key: object,
        quantity: Callable[..., Floats],
        fall: Floats,
        level: float,
        support: Range,
    ) -> Estimate:
        """A quantity that is least at the fastest pace and greatest at the slowest."""
        fit = self.fit
        slow, fast = (
            partial(quantity, pace=float(pace))
            for pace in fit._onward.paces(fit._member, fall, level)
        )
        least = fit._recent.lowered(fit._estimate((key, "fast"), fast, level, support), fast)
        most = fit._recent.raised(fit._estimate((key, "slow"), slow, level, support), slow)
        return replace(least, value=float(quantity(fit._member)), high=most.high)

    def _usual_length(self, share: float, reached_at: float, level: float) -> Estimate:
        """What a target that was reached needs as a rule, unless the model cannot say."""
        if not self.fit._member.isf(share) <= self.fit.data.tests:
            return Estimate(reached_at, method="observed", unit="tests")
        found = self.fit._estimate(
            ("usual", share), lambda m: m.isf(share), level, POSITIVE, "tests"
        )
        found = mapped(found, lambda tests: max(tests, min(reached_at, 1.0)))
        if found.low is None or found.high is None:
            return found
        return replace(found, low=min(found.low, reached_at), high=max(found.high, reached_at))


def forecast(fit: Fit) -> Forecast:
    """Carry a fitted curve on beyond the last test."""
    if not isinstance(fit, Fit):
        raise InputError(f"forecast needs the result of coverage.fit, not a {type(fit).__name__}.")
    if fit.data._tally.start:
        raise InputError(
            "Coverage needs the number of faults in all. Give --faults, or a row for 0 tests.",
            option="--faults",
        )
    return Forecast(fit)


def parse_target(coverage: float | str) -> float:
    target = parse_share(coverage, "--target-coverage")
    if not target:
        raise InputError("--target-coverage must be above zero.", option="--target-coverage")
    return target
