"""From options as typed to a report: the one path of the command line and the page."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from fitrel.errors import InputError
from fitrel.growth.assumed import parse_fix_probability
from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.decisions.gate import Target, parse_target
from fitrel.growth.decisions.ranking import Group, rank_groups
from fitrel.growth.decisions.readiness import Study
from fitrel.growth.decisions.release_cost import parse_costs
from fitrel.growth.fitting.change_point import Change, change_at, find_change
from fitrel.growth.fitting.dispersion import check_dispersion
from fitrel.growth.fitting.fit import fit
from fitrel.growth.fitting.models import find_model
from fitrel.growth.forecasting.forecast import forecast
from fitrel.growth.reading.loader import clock_value, find_sources, read_groups, read_history
from fitrel.growth.reporting.forecast_report import study_report
from fitrel.inference.rounding import format_number
from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.tables.reader import Source
from fitrel.units import (
    SECONDS,
    convert,
    parse_duration,
    parse_level,
    parse_number,
    plural,
    time_unit,
)

_TIMED = ("target_rate", "target_mtbf", "horizon", "test_cost", "service_life")
_NEED_COUNTS = ("change", "dispersion", "covariate", "test_cost", "failure_cost", "service_life")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `fitrel growth`, as typed."""

    target_rate: str | None = None
    target_mtbf: str | None = None
    target_faults: str | None = None
    gate: str | None = None
    horizon: str | None = None
    start: str | None = None
    until: str | None = None
    change: str | None = None
    k: str | None = None
    prior_tests: str | None = None
    fix_probability: str | None = None
    dispersion: str | None = None
    model: str | None = None
    covariate: tuple[str, ...] = ()
    test_cost: str | None = None
    failure_cost: str | None = None
    service_life: str | None = None
    level: str = "0.95"


def analyse(source: Source, request: Request, reading: ReadOptions) -> Report:
    """The report on one source, or on several that make one history."""
    level = parse_level(request.level)
    model = find_model(request.model or "maturity").name
    sources = find_sources(source)
    data = read_history(
        sources, reading, start=request.start, until=request.until, covariates=request.covariate
    )
    if isinstance(data, ObservedRates):
        return _rates_report(data, request, reading, model, level)
    require_failures(data)
    if request.covariate and not data.covariates:
        raise InputError(
            "--covariate has no values for the quiet time that --start or --until adds. Add rows "
            "for those periods to the file instead.",
            option="--covariate",
        )
    target, dispersion = _target(request, data.unit), _dispersion(request)
    costs = parse_costs(request.test_cost, request.failure_cost, request.service_life, data.unit)
    change = _change(data, request, reading)
    look_ahead = partial(
        forecast,
        k=request.k,
        fix_probability=parse_fix_probability(request.fix_probability),
        prior_tests=request.prior_tests,
        dispersion=dispersion,
    )
    outlook = look_ahead(change.after if change else data)
    horizon = _horizon(request, data.unit) or outlook.default_horizon
    # Asked for as typed, so that a refusal quotes the user's own words.
    outlook.failures(request.horizon)
    groups: Sequence[Group] = ()
    if reading.by:
        histories = read_groups(
            sources, reading, start=request.start, until=request.until, covariates=()
        )
        if change and change.at is not None:
            histories = {name: _after(change, history) for name, history in histories.items()}
        groups = rank_groups(
            histories,
            look_ahead,
            horizon=horizon,
            target=target,
            level=level,
            progress=reading.progress,
        )
    study = Study(
        outlook=outlook,
        horizon=horizon,
        level=level,
        model=model,
        target=target,
        costs=costs,
        change=change,
        groups=groups,
        covariates_asked=bool(request.covariate),
        cautions=_calendar_cautions(data, request),
    )
    return study_report(study)


def _rates_report(
    rates: ObservedRates, request: Request, reading: ReadOptions, model: str, level: float
) -> Report:
    from fitrel.growth.reporting.rates_report import rates_report

    given = [name for name in _NEED_COUNTS if getattr(request, name)] + ["by"] * bool(reading.by)
    if given:
        option = f"--{given[0].replace('_', '-')}"
        raise InputError(
            f"{option} needs failure times or counts, but {rates.provenance.source} holds observed "
            "rates. Leave the option out.",
            option=option,
        )
    return rates_report(
        fit(rates, model, k=request.k, prior_tests=request.prior_tests, level=level),
        horizon=_horizon(request, rates.unit),
        target=_target(request, rates.unit),
        fix_probability=parse_fix_probability(request.fix_probability),
    )


def _calendar_cautions(history: History, request: Request) -> list[str]:
    """On a clock of test hours, 1/week means one in 168 of them, which few people expect."""
    header, unit = history.provenance.columns.get("exposure"), history.unit
    if header is None or unit not in SECONDS:
        return []
    cautions = []
    for name in _TIMED:
        text = getattr(request, name) or ""
        typed = time_unit(word[0]) if (word := re.search(r"[^\W\d]+$", text.strip())) else None
        if typed and SECONDS[typed] >= SECONDS["day"] and SECONDS[typed] > SECONDS[unit]:
            size, usual = convert(1, typed, unit), history.end / history.times.size
            cautions.append(
                f"--{name.replace('_', '-')} {text} is on the clock of '{header}', where one "
                f"{typed} is {format_number(size)} {plural(unit)} of testing, while a row of the "
                f"file holds about {format_number(usual, 2)}. To mean anything else, give it in "
                f"{plural(unit)}."
            )
    return cautions


def _change(history: History, request: Request, reading: ReadOptions) -> Change | None:
    if request.change is None:
        return None
    if request.change.strip().casefold() == "auto":
        return find_change(history)
    return change_at(history, clock_value(history, request.change, "--change", reading.date_format))


def _after(change: Change, group: History) -> History:
    start = change.after.offset - group.offset
    return group.since(start) if 0 < start < group.end else group


def _target(request: Request, unit: str | None) -> Target | None:
    rate, mtbf, faults = request.target_rate, request.target_mtbf, request.target_faults
    return parse_target(rate, mtbf, faults, request.gate, unit)


def _horizon(request: Request, unit: str | None) -> float | None:
    if request.horizon is None:
        return None
    return parse_duration(request.horizon, "--horizon", unit=unit)


def _dispersion(request: Request) -> float | None:
    if request.dispersion is None:
        return None
    return check_dispersion(parse_number(request.dispersion, "--dispersion"))
