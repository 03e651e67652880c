"""Each topic as a command, made from the signature and the docstring of its function."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fitrel import plan
from fitrel.options import DEFAULT_LEVEL, LEVEL, Argument, Command, OptionSet, ReadOptions
from fitrel.plan.data import Source
from fitrel.plan.options import RANGES_HELP, options_of
from fitrel.plan.results import Plan
from fitrel.plan.topics.parts_count import plan_parts
from fitrel.plan.topics.process import plan_process
from fitrel.report.report import Report


class _LevelOption(OptionSet):
    """Every topic takes a level, even one that has no use for it."""

    level = LEVEL


@dataclass(frozen=True, kw_only=True)
class Topic(Command):
    """`from_table` takes a source, how to read it, and the arguments of `function`."""

    function: Callable[..., Plan]
    from_table: Callable[..., Plan] | None = None

    def run(self, source: Source | None, options: OptionSet) -> Report:
        # The values go on as typed, since their units decide the topic's clock.
        arguments: dict[str, Any] = {
            name: options.given(option) if options.has(option) else option.default
            for name, option in options_of(self.function).items()
        }
        level = options.value_of(LEVEL)
        if LEVEL.name in inspect.signature(self.function).parameters:
            return self.function(**arguments, level=level).report()
        if self.from_table:
            report = self.from_table(source, options, arguments).report()
        else:
            report = self.function(**arguments).report()
        if level == DEFAULT_LEVEL:
            return report
        unused = f"{LEVEL} is not used: this topic has no statistical interval."
        return replace(report, warnings=[*report.warnings, unused])


def _topic(function: Callable[..., Plan], from_table: Callable[..., Plan] | None = None) -> Topic:
    text, _, example = (function.__doc__ or "").rpartition("Example:")
    paragraphs = [" ".join(paragraph.split()) for paragraph in text.strip().split("\n\n")]
    bases = (ReadOptions, _LevelOption) if from_table else (_LevelOption,)
    return Topic(
        name=function.__name__.replace("_", "-"),
        help="\n\n".join([*paragraphs, RANGES_HELP]),
        example=" ".join(example.split()),
        options=type("Options", bases, dict(options_of(function))),
        argument=Argument("A table, or - for standard input.") if from_table else None,
        function=function,
        from_table=from_table,
    )


COMMANDS = {
    topic.name: topic
    for topic in (
        _topic(plan.faults),
        _topic(plan.maturity),
        _topic(plan.process, plan_process),
        _topic(plan.monitor),
        _topic(plan.tolerance),
        _topic(plan.safety),
        _topic(plan.check_bits),
        _topic(plan.damage),
        _topic(plan.parts, plan_parts),
        _topic(plan.burn_in),
        _topic(plan.repair_time),
        _topic(plan.demonstrate),
        _topic(plan.pfd),
    )
}
