"""From a source and its options to the report."""

from collections.abc import Iterator

from fitrel.life.decisions.burn_in import assess_burn_in
from fitrel.life.decisions.replacement import plan_replacement
from fitrel.life.fitting.acceleration import fit_lives
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.forecasting.forecast import forecast_fleet
from fitrel.life.options import COMMAND, Options
from fitrel.life.reading.columns import ROLES
from fitrel.life.reading.loader import read_lifetimes
from fitrel.life.reading.stresses import stresses_in_use
from fitrel.life.reporting import answers
from fitrel.life.reporting.breakdowns import by_group
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.report import build_report
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]


def run(source: Source, options: Options) -> Report:
    data, groups = read_lifetimes(source, options)
    options = options.on_clock(data.unit)
    contributions: list[Contribution] = []
    model = options.model
    if not (data.failures or options.shape):
        if model not in (None, "exponential"):
            warning = f"With no failure, {Options.model.set_to(model)} has no estimate."
            contributions.append(Contribution(warnings=[warning]))
        model = "exponential"
    stresses = stresses_in_use(data, options.stress, options.law)
    fitted = fit_lives(data, stresses, model, options.method, options.level, options.shape)
    contributions += _answers(fitted, options)
    if options.by:
        contributions.append(by_group(fitted, groups, options.by))
    return build_report(fitted, contributions)


def _answers(fitted: FittedModel, options: Options) -> Iterator[Contribution]:
    if options.at:
        yield answers.at_ages(fitted, options.at)
    if options.horizon is not None:
        yield answers.returns(forecast_fleet(fitted, options.horizon))
    if options.burn_in is not None and options.warranty is not None:
        effect = assess_burn_in(fitted, options.burn_in, options.warranty, options.level)
        yield answers.burn_in(fitted, effect)
    elif options.warranty is not None:
        yield answers.warranty(fitted, options.warranty)
    if options.planned_cost is not None and options.unplanned_cost is not None:
        plan = plan_replacement(fitted, options.planned_cost, options.unplanned_cost, options.level)
        yield answers.replacement(fitted, plan)


report = COMMAND.as_function(run)
