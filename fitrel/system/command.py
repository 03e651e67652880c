"""`fitrel system`, from the options as typed to the report."""

from dataclasses import dataclass

from fitrel.errors import InputError, bad_value
from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.system.reading.loader import read_definition
from fitrel.system.reporting.report import DEFAULT_LISTED, summarise
from fitrel.system.solving.comparison import Comparison
from fitrel.system.solving.evaluation import Evaluation
from fitrel.tables.sources import File, Source
from fitrel.units import parse_count, parse_level

_MOST_LISTED = 100_000
_MOST_TIMES = 200


@dataclass(frozen=True, kw_only=True)
class Request:
    at: tuple[str, ...] = ()
    compare: str | File | None = None
    max_failed: str | None = None
    top: str | None = None
    sets: str | None = None
    level: str = "0.95"


def analyse(
    source: Source, request: Request, reading: ReadOptions, *, follow_paths: bool = True
) -> Report:
    """Without `follow_paths`, nothing that the request or a model names is looked for on disk."""
    _refuse_table_options(reading)
    level = parse_level(request.level)
    listed = DEFAULT_LISTED if request.sets is None else parse_count(request.sets, "--sets")
    if listed > _MOST_LISTED:
        raise bad_value(request.sets, "--sets", f"must be at most {_MOST_LISTED:,}")
    if len(request.at) > _MOST_TIMES:
        raise InputError(f"--at can be given at most {_MOST_TIMES} times.", option="--at")
    max_failed = None
    if request.max_failed is not None:
        max_failed = parse_count(request.max_failed, "--max-failed", least=1)
    definition = read_definition(source, request.top, reading.encoding, follow_paths)
    evaluation, comparison = Evaluation(definition, max_failed), None
    times = [evaluation.parse_time(text, "--at") for text in request.at]
    if request.compare is not None:
        other = read_definition(request.compare, request.top, reading.encoding, follow_paths)
        comparison = Comparison(evaluation, Evaluation(other, max_failed))
        if other.is_timed and not definition.is_timed and not times:
            raise InputError(
                f"{comparison.name} depends on time. Give one with --at.", option="--at"
            )
    return summarise(evaluation, times, level, listed, comparison)


def _refuse_table_options(reading: ReadOptions) -> None:
    for name in ("sheet", "columns", "where", "by", "decimal", "date_format"):
        if getattr(reading, name):
            option = "--" + name.replace("_", "-").replace("columns", "column")
            raise InputError(f"{option} applies to tables, not to a model.", option=option)
