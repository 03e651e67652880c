"""The coverage command, from its options as typed to its report."""

from dataclasses import dataclass
from functools import partial

from fitrel.coverage.data import Detections
from fitrel.coverage.fitting.comparison import fit
from fitrel.coverage.fitting.models import MODELS
from fitrel.coverage.forecasting.forecast import parse_target
from fitrel.coverage.reading.loader import read
from fitrel.coverage.reading.settings import Settings
from fitrel.coverage.reporting.report import summarise
from fitrel.errors import choose
from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.tables.sources import Source
from fitrel.units import parse_count, parse_level

_FLOORS = {"auto": None, "yes": True, "no": False}


@dataclass(frozen=True, kw_only=True)
class Request:
    model: str = "auto"
    floor: str = "auto"
    target_coverage: str | None = None
    tests: str | None = None
    faults: str | None = None
    repeats: str | None = None
    seed: str | None = None
    level: str = "0.95"


def analyse(source: Source, request: Request, reading: ReadOptions) -> Report:
    fitter = partial(
        fit,
        model=choose(request.model.replace("_", "-"), ("auto", *MODELS), option="--model"),
        floor=_FLOORS[choose(request.floor, _FLOORS, option="--floor")],
        level=parse_level(request.level),
    )
    target = None if request.target_coverage is None else parse_target(request.target_coverage)
    seed = None if request.seed is None else parse_count(request.seed, "--seed")
    settings = Settings.parse(request.tests, request.faults, request.repeats, seed)
    found = read(source, settings, reading)
    if isinstance(found, Detections):
        return summarise(fitter(found), target)
    from fitrel.coverage.reading.columns import from_table
    from fitrel.coverage.reporting.groups import compare_groups

    if reading.by:
        return compare_groups(found, reading.by, settings, fitter, target)
    return summarise(fitter(from_table(found, settings)), target)
