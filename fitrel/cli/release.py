"""The risk of a release: the one place where a growth forecast feeds the claims command."""

from fitrel.claims.command import Failures, Request, analyse, check
from fitrel.errors import InputError
from fitrel.growth.data import History
from fitrel.growth.formats import count_text, length_text
from fitrel.growth.reading.loader import read_history
from fitrel.growth.results import forecast
from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.units import parse_duration, parse_level

# Reading options that the failure history borrows, if it cannot be read without them.
_BORROWED = {"--encoding": "encoding", "--decimal": "decimal", "--date-format": "date_format"}


def analyse_release(file: str, request: Request, reading: ReadOptions) -> Report:
    check(request)
    if file == request.failures_from == "-":
        raise InputError("Only one of FILE and --failures-from can be standard input.")
    return analyse(file, request, reading, _failures(request, reading))


def _failures(request: Request, reading: ReadOptions) -> Failures:

    history = _history(request, ReadOptions(progress=reading.progress), reading)
    outlook = forecast(history)
    length = outlook.default_horizon
    if request.horizon is not None:
        length = parse_duration(request.horizon, "--horizon", unit=history.unit)
    horizon = length_text(length, history.unit, with_clock=True)
    failures = outlook.failures(length, level=parse_level(request.level))
    note = (
        f"The growth forecast gives a median of {count_text(failures, 'failure')} in the next "
        f"{horizon}, if use and the fixing of faults go on as they have. The expected number of "
        "claims is the harm share of the forecast's mean."
    )
    counts = outlook.failure_draws(length)
    return Failures(counts=counts, horizon=horizon, provenance=history.provenance, notes=[note])


def _history(request: Request, own: ReadOptions, given: ReadOptions) -> History:

    source = request.failures_from or ""
    try:
        history = read_history(
            [source], own, start=request.start, until=request.until, covariates=()
        )
    except InputError as error:
        name = _BORROWED.get(error.option or "")
        if name and getattr(given, name) != getattr(own, name):
            return _history(request, own.changed(**{name: getattr(given, name)}), given)
        if error.option in ("--column", "--sheet", "--where"):
            hint = f"But {error.option} applies to the claims here, so change that file instead."
            raise InputError(
                f"--failures-from: {error} {hint}", option="--failures-from"
            ) from error
        raise
    if not isinstance(history, History):
        raise InputError(
            f"--failures-from: {source} holds failure rates, but a forecast of the number of "
            "failures needs their dates, times or counts.",
            option="--failures-from",
        )
    return history
