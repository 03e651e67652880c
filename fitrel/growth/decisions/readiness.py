"""Everything that one report on a history draws on, each part computed once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fitrel.errors import FitError
from fitrel.growth.data import History
from fitrel.growth.decisions.gate import Target
from fitrel.growth.decisions.ranking import Group
from fitrel.growth.decisions.release_cost import Costs, Release, best_release
from fitrel.growth.fitting.change_point import Change
from fitrel.growth.fitting.covariates import Regression, regress
from fitrel.growth.fitting.fit import Fit, comparison_rows, fit
from fitrel.growth.fitting.trend import Trend
from fitrel.growth.forecasting.backtest import Check, backtest
from fitrel.growth.forecasting.forecast import Forecast
from fitrel.growth.forecasting.posterior import Assumptions
from fitrel.inference.estimate import Estimate
from fitrel.units import plural


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """A forecast and the questions put to it."""

    outlook: Forecast
    horizon: float
    level: float
    model: str = "maturity"
    target: Target | None = None
    costs: Costs | None = None
    change: Change | None = None
    groups: Sequence[Group] = ()
    covariates_asked: bool = False
    cautions: Sequence[str] = ()

    @property
    def history(self) -> History:
        return self.outlook.history

    @property
    def assumed(self) -> Assumptions:
        return self.outlook._assumed

    @property
    def trend(self) -> Trend:
        return self.outlook._trend

    @property
    def fix_probability(self) -> float:
        return self.outlook._fix_probability

    @cached_property
    def free_maturity(self) -> Fit:
        """The maturity model with k left to the data."""
        return self._fit("maturity", prior_tests=self.assumed.prior_tests)

    @cached_property
    def maturity(self) -> Fit:
        if self.assumed.k is None:
            return self.free_maturity
        return self._fit("maturity", k=self.assumed.k, prior_tests=self.assumed.prior_tests)

    @cached_property
    def chosen(self) -> Fit:
        return self.maturity if self.model == "maturity" else self._fit(self.model)

    @cached_property
    def comparison(self) -> list[dict[str, Any]]:
        return comparison_rows(self.history)

    @cached_property
    def checks(self) -> list[Check]:
        return backtest(
            self.history,
            level=self.level,
            k=self.assumed.k,
            prior_tests=self.assumed.prior_tests,
            dispersion=self.assumed.dispersion,
        )

    @cached_property
    def release(self) -> Release | None:
        if self.costs is None or not self.outlook.maturing:
            return None
        return best_release(self.outlook, self.costs, self.level)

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
        outlook, level = self.outlook, self.level
        estimates = {
            "current_rate": outlook.rate(level=level),
            "next_failures": outlook.failures(self.horizon, level=level),
            "next_faults": outlook.faults(self.horizon, level=level),
            "future_rate": outlook.rate(self.horizon, level=level),
            "remaining_faults": outlook.remaining_faults(level=level),
        }
        if self.target:
            rate, faults = self.target.rate, self.target.faults
            estimates["target_probability"] = outlook.target_probability(rate=rate, faults=faults)
            estimates["time_to_target"] = outlook.time_to(rate=rate, faults=faults, level=level)
        if self.release:
            estimates["release_time"] = self.release.time
            estimates["release_cost"] = self.release.cost
            estimates["release_now_cost"] = self.release.cost_now
        elif self.costs:
            reason, unit = estimates["remaining_faults"].method, self.history.unit or "time unit"
            estimates["release_time"] = Estimate(None, method=reason, unit=plural(unit))
        estimates |= {name: self.maturity.params[name] for name in ("k", "n0")}
        return estimates if self.chosen is self.maturity else estimates | dict(self.chosen.params)

    def _fit(self, model: str, **assumed: Any) -> Fit:
        return fit(self.history, model, self.assumed.dispersion, level=self.level, **assumed)
