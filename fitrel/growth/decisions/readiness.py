"""Everything that one report on a history draws on, each figure computed once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fitrel.errors import FitError
from fitrel.growth.data import History, Version
from fitrel.growth.decisions.ranking import Group
from fitrel.growth.decisions.release_cost import Release, best_release
from fitrel.growth.fitting.change_point import Change
from fitrel.growth.fitting.covariates import Regression, regress
from fitrel.growth.fitting.fit import ModelFit, comparison_rows, fit_model
from fitrel.growth.fitting.trend import Trend
from fitrel.growth.forecasting.backtest import Check, backtest, backtest_earlier
from fitrel.growth.forecasting.forecast import Prediction
from fitrel.growth.forecasting.posterior import Assumptions
from fitrel.growth.options import Costs, Target
from fitrel.inference.estimate import Estimate
from fitrel.units import plural


@dataclass(frozen=True, kw_only=True, eq=False)
class Readiness:
    """A forecast and the questions put to it."""

    prediction: Prediction
    horizon: float
    level: float
    model: str = "maturity"
    target: Target | None = None
    costs: Costs | None = None
    change: Change | None = None
    groups: Sequence[Group] = ()
    versions: Sequence[Version] = ()
    has_closings: bool = False
    covariates_asked: bool = False
    cautions: Sequence[str] = ()

    @property
    def history(self) -> History:
        return self.prediction.history

    @property
    def assumed(self) -> Assumptions:
        return self.prediction.assumed

    @property
    def trend(self) -> Trend:
        return self.prediction.trend

    @property
    def fix_probability(self) -> float:
        return self.prediction.fix_probability

    @cached_property
    def free_maturity(self) -> ModelFit:
        """The maturity model with k left to the data."""
        return self._fit("maturity", prior_tests=self.assumed.prior_tests)

    @cached_property
    def maturity(self) -> ModelFit:
        if self.assumed.k is None:
            return self.free_maturity
        return self._fit("maturity", k=self.assumed.k, prior_tests=self.assumed.prior_tests)

    @cached_property
    def chosen(self) -> ModelFit:
        return self.maturity if self.model == "maturity" else self._fit(self.model)

    @cached_property
    def comparison(self) -> list[dict[str, Any]]:
        return comparison_rows(self.history)

    @cached_property
    def checks(self) -> list[Check]:
        return backtest(self.prediction, self.level)

    @cached_property
    def earlier_checks(self) -> dict[int, Check]:
        return backtest_earlier(self.prediction, self.horizon, self.level)

    @cached_property
    def past_peak(self) -> bool:
        """Whether a release's rate is clearly below its highest, which a trend test sees late."""
        if not self.prediction.runs_out:
            return False
        times = np.linspace(-self.history.end / 2, 0, 13)
        medians, highs = self.prediction.rate_fan(times, [0.5, 0.975])
        return bool(highs[-1] < medians.max())

    @property
    def slowing(self) -> bool:
        return self.trend.falling or self.past_peak

    @cached_property
    def reach(self) -> float:
        """How far ahead to show: the horizon, or past the time of a target that is not far off."""
        if self.target is None or not self.prediction.maturing:
            return self.horizon
        time = self.prediction.time_to(self.target, level=0.8)
        furthest = max(2 * self.history.end, self.prediction.foresight)
        near = [it for it in (time.value, time.high) if it and it < furthest]
        return max(self.horizon, 1.15 * max(near, default=0.0))

    @cached_property
    def release(self) -> Release | None:
        if self.costs is None or not self.prediction.maturing:
            return None
        return best_release(self.prediction, self.costs, self.level)

    @cached_property
    def regression(self) -> Regression | FitError | None:
        """Covariates that merely came with the file do not stop the report if they fail."""
        if not self.history.covariates:
            return None
        try:
            return regress(self.history, self.level)
        except FitError as error:
            if self.covariates_asked:
                raise
            return error

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        prediction, level = self.prediction, self.level
        estimates = {
            "current_rate": prediction.rate(0, level),
            "next_failures": prediction.failures(self.horizon, level=level),
            "next_faults": prediction.faults(self.horizon, level=level),
            "future_rate": prediction.rate(self.horizon, level=level),
            "remaining_faults": prediction.remaining_faults(level=level),
        }
        if self.target:
            estimates["target_probability"] = prediction.target_probability(self.target)
            estimates["time_to_target"] = prediction.time_to(self.target, level=level)
        if self.release:
            estimates["release_time"] = self.release.time
            estimates["release_cost"] = self.release.cost
            estimates["release_now_cost"] = self.release.cost_now
        elif self.costs:
            reason, unit = estimates["remaining_faults"].method, self.history.unit or "time unit"
            estimates["release_time"] = Estimate(None, method=reason, unit=plural(unit))
        estimates |= {name: self.maturity.params[name] for name in ("k", "n0")}
        return estimates if self.chosen is self.maturity else estimates | dict(self.chosen.params)

    def _fit(self, model: str, **assumed: Any) -> ModelFit:
        return fit_model(self.history, model, self.assumed.dispersion, level=self.level, **assumed)
