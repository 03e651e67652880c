"""`fitrel system`, from its options to the report."""

from collections.abc import Mapping
from typing import Any

from fitrel.errors import InputError
from fitrel.report.report import Report
from fitrel.system.options import COMMAND, Options
from fitrel.system.reading.loader import read_definition
from fitrel.system.reporting.report import system_report
from fitrel.system.solving.comparison import Comparison
from fitrel.system.solving.evaluation import Evaluation
from fitrel.tables.sources import Source

# A model has no columns.
ROLES = ()


def run(source: Source | Mapping[str, Any], options: Options) -> Report:
    evaluation, comparison = _evaluate(source, options), None
    options = options.on_clock(evaluation.definition.time_unit)
    if options.compare is not None:
        other = _evaluate(options.compare, options)
        comparison = Comparison(evaluation, other)
        if other.definition.is_timed and not evaluation.definition.is_timed and not options.t:
            raise InputError(
                f"{comparison.name} depends on time. Give one with {Options.t}.", option=Options.t
            )
    return system_report(evaluation, options.t, options.level, options.sets, comparison)


report = COMMAND.as_function(run)


def _evaluate(source: Source | Mapping[str, Any], options: Options) -> Evaluation:
    definition = read_definition(source, options.top, options.encoding, options.follow_paths)
    return Evaluation(definition, options.max_failed)
