"""`fitrel plan TOPIC`."""

from functools import cached_property
from typing import Any

import typer
from typer.core import TyperGroup
from typer.main import get_group

from fitrel.cli.builder import add_report_command
from fitrel.plan.options import RANGES_HELP


class _Topics(TyperGroup):
    """Its commands are built on first use, so that `fitrel --help` does not load the topics."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        del self.commands

    @cached_property
    def commands(self) -> Any:  # type: ignore[override]
        from fitrel.plan.command import COMMANDS

        topics = typer.Typer()
        for topic in COMMANDS.values():
            add_report_command(topics, topic, topic.run)
        return get_group(topics).commands


def add_to(app: typer.Typer) -> None:
    purpose = "Plan before there are data: faults, test length, safety, repair and cost."
    topics = typer.Typer(cls=_Topics, no_args_is_help=True, help=f"{purpose}\n\n{RANGES_HELP}")
    app.add_typer(topics, name="plan")
