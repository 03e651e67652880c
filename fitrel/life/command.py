"""The whole analysis from options as typed, for the command line and the page."""

from dataclasses import dataclass

from fitrel.errors import InputError, choose
from fitrel.life.fitting.fit import METHODS, Fit, fit
from fitrel.life.fitting.models import MODELS
from fitrel.life.forecasting.forecast import forecast
from fitrel.life.reading.loader import read_lifetimes
from fitrel.life.reporting import answers as questions
from fitrel.life.reporting.breakdowns import by_group
from fitrel.life.reporting.report import summarise
from fitrel.life.reporting.section import Section
from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.tables.reader import Source
from fitrel.units import parse_duration, parse_level

_MOST_AGES = 50


@dataclass(frozen=True, kw_only=True)
class Request:
    model: str | None = None
    method: str = "auto"
    at: tuple[str, ...] = ()
    horizon: str | None = None
    burn_in: str | None = None
    warranty: str | None = None
    planned_cost: str | None = None
    unplanned_cost: str | None = None
    until: str | None = None
    unit: str | None = None
    level: str = "0.95"


def analyse(source: Source, request: Request, reading: ReadOptions) -> Report:
    level = parse_level(request.level)
    model = choose(request.model, MODELS, option="--model") if request.model else None
    method = choose(request.method, METHODS, option="--method")
    _check_pairs(request)
    data, groups = read_lifetimes(source, reading, request.until, request.unit)
    sections = []
    if not data.failures and model not in (None, "exponential"):
        sections.append(Section(warnings=[f"With no failure, --model {model} has no estimate."]))
    fitted = fit(data, model if data.failures else "exponential", method, level=level)
    sections += _answers(fitted, request)
    if reading.by:
        sections.append(by_group(fitted, groups, reading.by))
    return summarise(fitted, sections)


def _check_pairs(request: Request) -> None:
    needs = (
        (
            "--burn-in",
            request.burn_in,
            "--warranty",
            request.warranty,
            "the time in which failures count",
        ),
        (
            "--planned-cost",
            request.planned_cost,
            "--unplanned-cost",
            request.unplanned_cost,
            "the cost of a failure",
        ),
        (
            "--unplanned-cost",
            request.unplanned_cost,
            "--planned-cost",
            request.planned_cost,
            "the cost of replacing a working unit",
        ),
    )
    for option, given, partner, other, meaning in needs:
        if given is not None and other is None:
            raise InputError(f"{option} needs {partner}, {meaning}.", option=partner)
    if len(request.at) > _MOST_AGES:
        raise InputError(f"--at can be given at most {_MOST_AGES} times.", option="--at")


def _answers(fitted: Fit, request: Request) -> list[Section]:
    unit, outlook = fitted.data.unit, forecast(fitted, request.horizon)
    sections = []
    if request.at:
        ages = [parse_duration(age, "--at", unit=unit) for age in request.at]
        sections.append(questions.at_ages(fitted, ages))
    if request.horizon is not None:
        sections.append(questions.returns(outlook))
    if request.burn_in is not None and request.warranty is not None:
        effect = outlook.burn_in(request.burn_in, request.warranty)
        sections.append(questions.burn_in(fitted, effect))
    elif request.warranty is not None:
        length = parse_duration(request.warranty, "--warranty", unit=unit)
        sections.append(questions.warranty(fitted, length))
    if request.planned_cost is not None and request.unplanned_cost is not None:
        plan = outlook.replacement(request.planned_cost, request.unplanned_cost)
        sections.append(questions.replacement(fitted, plan))
    return sections
