"""The coverage of more tests, and the tests that a coverage needs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fitrel.coverage.data import MAX_TESTS
from fitrel.coverage.fitting.fit import FittedCurve, mapped
from fitrel.coverage.options import Options
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, SHARE, Range, quiet

# Past this length nobody tests.
_ENDLESS_TESTS = 1e30
_LAST_FAULT = 0.5


class Extrapolation:
    """A fitted curve, carried on beyond the last test. Tests are counted from the first."""

    def __init__(self, fit: FittedCurve) -> None:
        if fit.data.tally.start:
            raise InputError(
                f"Coverage needs the number of faults in all. Give {Options.faults}, or a row for "
                "0 tests.",
                option=Options.faults,
            )
        self.fit = fit

    def coverage(self, tests: float, level: float) -> Estimate:
        fit, onward = self.fit, self.fit.onward
        left = partial(onward.share_left, tests=tests)
        if tests <= fit.data.tests:
            found = fit.estimate(("left", tests), left, level, SHARE)
        else:
            fall = onward.fall(fit.member, tests)
            found = self._ahead(("left", tests), left, fall, level, SHARE)
            if found.low is not None and found.high is not None:
                low, high = map(float, onward.whole_faults(found.low, found.high))
                found = replace(found, low=low, high=high)
        return mapped(found, lambda share: 1 - share)

    def tests_for(self, coverage: float, level: float) -> Estimate:
        """Infinite if the floor rules the coverage out."""
        share = 1 - coverage
        if (reached_at := self.fit.reached_at(1 - share)) is not None:
            return self._usual_length(share, reached_at, level)
        found = self._length(share, level)
        # The curve never comes to zero, but a count of faults does.
        tally = self.fit.data.tally
        if self.fit.data.is_counted and share * tally.size < _LAST_FAULT < tally.left:
            found = replace(found, low=self._length(_LAST_FAULT / tally.size, level).low)
        if found.high is not None and found.high > MAX_TESTS:
            found = replace(found, high=math.inf)
        return mapped(
            found, lambda n: math.inf if n > _ENDLESS_TESTS else max(n, self.fit.data.tests)
        )

    def _length(self, share: float, level: float) -> Estimate:
        onward = self.fit.onward
        length = partial(onward.tests_for, share=share)
        fall = onward.fall_for(self.fit.member, share)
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
            for pace in fit.onward.paces(fit.member, fall, level)
        )
        least = fit.recent.lowered(fit.estimate((key, "fast"), fast, level, support), fast)
        most = fit.recent.raised(fit.estimate((key, "slow"), slow, level, support), slow)
        return replace(least, value=float(quantity(fit.member)), high=most.high)

    def _usual_length(self, share: float, reached_at: float, level: float) -> Estimate:
        """What a target that was reached needs as a rule, unless the model cannot say."""
        if not self.fit.member.isf(share) <= self.fit.data.tests:
            return Estimate(reached_at, method="observed", unit="tests")
        found = self.fit.estimate(
            ("usual", share), lambda m: m.isf(share), level, POSITIVE, "tests"
        )
        found = mapped(found, lambda tests: max(tests, min(reached_at, 1.0)))
        if found.low is None or found.high is None:
            return found
        return replace(found, low=min(found.low, reached_at), high=max(found.high, reached_at))
