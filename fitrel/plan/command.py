"""A topic by its name, from options as they were typed to a report."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fitrel import plan
from fitrel.errors import InputError, choose
from fitrel.options import DEFAULT_LEVEL, ReadOptions
from fitrel.plan.comparison import compare
from fitrel.plan.data import Source
from fitrel.plan.inputs import flag, keywords_of
from fitrel.plan.topics.parts_count import plan_parts
from fitrel.plan.topics.process import plan_process
from fitrel.report.report import Report
from fitrel.units import parse_level

if TYPE_CHECKING:
    from fitrel.tables.reader import Table

TOPICS: dict[str, Callable[..., plan.Plan]] = {
    topic.__name__.replace("_", "-"): topic
    for topic in (
        *(plan.faults, plan.maturity, plan.process, plan.monitor, plan.tolerance, plan.safety),
        *(plan.check_bits, plan.damage, plan.parts, plan.burn_in, plan.repair_time),
        *(plan.demonstrate, plan.pfd),
    )
}
FILE_TOPICS = ("process", "parts")


@dataclass(frozen=True, kw_only=True)
class Request:
    """`options` holds the topic's own options by keyword, with None for those left out."""

    topic: str
    options: Mapping[str, str | None] = field(default_factory=dict)
    level: str = "0.95"


def analyse(source: Source | None, request: Request, reading: ReadOptions) -> Report:
    name = choose(request.topic, TOPICS, option="TOPIC")
    topic, level = TOPICS[name], parse_level(request.level)
    arguments = _arguments(topic, request.options)
    if "level" in inspect.signature(topic).parameters:
        return topic(**arguments, level=level).report()
    if name in FILE_TOPICS:
        report = _from_file(name, source, arguments, reading)
    else:
        report = topic(**arguments).report()
    if level == DEFAULT_LEVEL:
        return report
    unused = "--level is not used: this topic has no statistical interval."
    return replace(report, warnings=[*report.warnings, unused])


def _arguments(topic: Callable[..., object], options: Mapping[str, str | None]) -> dict[str, Any]:
    arguments = {}
    for name, keyword in keywords_of(topic).items():
        typed = options.get(name)
        if typed is None and keyword.required:
            raise InputError(f"{flag(name)} is needed. {keyword.option.help}", option=flag(name))
        arguments[name] = keyword.default if typed is None else typed
    return arguments


def _from_file(
    name: str, source: Source | None, arguments: Mapping[str, Any], reading: ReadOptions
) -> Report:
    from fitrel.plan import loader

    def planned(rows: "Table") -> plan.Plan:
        if name == "parts":
            return plan_parts(loader.parts_from(rows), arguments)
        return plan_process(loader.process_from(rows), arguments)

    if source is None:
        raise InputError(f"fitrel plan {name} needs a file.")
    table = (loader.read_parts if name == "parts" else loader.read_process)(source, reading)
    if not reading.by:
        return planned(table).report()
    plans = {group: planned(rows) for group, rows in table.groups().items()}
    return compare(plans, reading.by, table.provenance())
