"""From a source and its options to the report."""

from fitrel.life.fitting.fit import Fit, fit
from fitrel.life.forecasting.forecast import forecast
from fitrel.life.options import COMMAND, Options
from fitrel.life.reading.columns import ROLES
from fitrel.life.reading.loader import read_lifetimes
from fitrel.life.reporting import answers
from fitrel.life.reporting.breakdowns import by_group
from fitrel.life.reporting.report import summarise
from fitrel.life.reporting.section import Section
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]


def run(source: Source, options: Options) -> Report:
    data, groups = read_lifetimes(source, options, options.until, options.unit)
    options = options.on_clock(data.unit)
    sections = []
    if not data.failures and options.model not in (None, "exponential"):
        chosen = Options.model.set_to(options.model)
        sections.append(Section(warnings=[f"With no failure, {chosen} has no estimate."]))
    model = options.model if data.failures else "exponential"
    fitted = fit(data, model, options.method, level=options.level)
    sections += _answers(fitted, options)
    if options.by:
        sections.append(by_group(fitted, groups, options.by))
    return summarise(fitted, sections)


def _answers(fitted: Fit, options: Options) -> list[Section]:
    outlook, sections = forecast(fitted, options.horizon), []
    if options.at:
        sections.append(answers.at_ages(fitted, options.at))
    if options.horizon is not None:
        sections.append(answers.returns(outlook))
    if options.burn_in is not None and options.warranty is not None:
        effect = outlook.burn_in(options.burn_in, options.warranty)
        sections.append(answers.burn_in(fitted, effect))
    elif options.warranty is not None:
        sections.append(answers.warranty(fitted, options.warranty))
    if options.planned_cost is not None and options.unplanned_cost is not None:
        plan = outlook.replacement(options.planned_cost, options.unplanned_cost)
        sections.append(answers.replacement(fitted, plan))
    return sections


report = COMMAND.as_function(run)
