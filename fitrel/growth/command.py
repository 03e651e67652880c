"""From options to a report: the one path of the command line, the page and `growth.report`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fitrel.errors import InputError
from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.decisions.ranking import Group, rank_groups
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.fitting.change_point import Change, change_at, find_change
from fitrel.growth.fitting.observed_rates import fit_rates
from fitrel.growth.forecasting.forecast import predict, predict_part, require_foreseeable
from fitrel.growth.options import COMMAND, Options
from fitrel.growth.reading.columns import ROLES
from fitrel.growth.reading.loader import find_sources
from fitrel.growth.reading.releases import Records, read_records
from fitrel.growth.reading.window import clock_value
from fitrel.growth.reporting.caveats import calendar_cautions
from fitrel.growth.reporting.forecast_report import forecast_report
from fitrel.growth.reporting.rates_report import rates_report
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]

_NEED_COUNTS = (Options.change, Options.dispersion, Options.test_cost, Options.by, Options.earlier)


def run(source: Source, options: Options) -> Report:
    """The report on one source, or on several that make one history."""
    records = read_records(find_sources(source), options)
    data = records.data
    if isinstance(data, ObservedRates):
        return _rates_report(data, options)
    require_failures(data)
    if options.covariates and not data.covariates:
        raise InputError(
            f"{Options.covariates} has no values for the quiet time that {Options.start} or "
            f"{Options.until} adds. Add rows for those periods to the file instead.",
            option=Options.covariates,
        )
    return forecast_report(_readiness(records, data, options.on_clock(data.unit)))


report = COMMAND.as_function(run)


def _readiness(records: Records, history: History, options: Options) -> Readiness:
    change = _change(history, options)
    predict_as_assumed = partial(
        predict,
        k=options.k,
        fix_probability=options.fix_probability,
        prior_tests=options.prior_tests,
        dispersion=options.dispersion,
    )
    prediction = predict_as_assumed(change.after if change else history, earlier=records.earlier)
    horizon = options.horizon or prediction.default_horizon
    require_foreseeable(prediction, horizon, Options.horizon, options.given(Options.horizon))
    groups: Sequence[Group] = ()
    if histories := records.groups:
        if change and change.at is not None:
            histories = {name: _after(change, group) for name, group in histories.items()}
        groups = rank_groups(
            histories,
            partial(predict_part, prediction) if prediction.runs_out else predict_as_assumed,
            horizon=horizon,
            target=options.target,
            level=options.level,
            progress=options.progress,
        )
    return Readiness(
        prediction=prediction,
        horizon=horizon,
        level=options.level,
        model=options.model,
        target=options.target,
        costs=options.costs,
        change=change,
        groups=groups,
        versions=records.versions,
        has_closings=records.has_closings,
        covariates_asked=bool(options.covariates),
        cautions=list(calendar_cautions(history, options)),
    )


def _rates_report(rates: ObservedRates, options: Options) -> Report:
    for option in _NEED_COUNTS:
        if options.has(option):
            raise InputError(
                f"{option} needs failure times or counts, but {rates.provenance.source} holds "
                "observed rates. Leave the option out.",
                option=option,
            )
    options = options.on_clock(rates.unit)
    curve = fit_rates(
        rates, options.model, k=options.k, prior_tests=options.prior_tests, level=options.level
    )
    return rates_report(
        curve,
        horizon=options.horizon,
        target=options.target,
        fix_probability=options.fix_probability,
    )


def _change(history: History, options: Options) -> Change | None:
    if (change := options.change) is None:
        return None
    if isinstance(change, str) and change.strip().casefold() == "auto":
        return find_change(history)
    return change_at(history, clock_value(history, change, Options.change, options.date_format))


def _after(change: Change, group: History) -> History:
    start = change.after.offset - group.offset
    return group.since(start) if 0 < start < group.end else group
