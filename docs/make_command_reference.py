"""Writes reference/commands.md from the commands as the program builds them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer.main

from fitrel.cli.app import build_app
from fitrel.cli.output import OutputOptions
from fitrel.options import Command, Option, ReadOptions
from fitrel.options.command import described
from fitrel.plan.command import COMMANDS as PLAN_COMMANDS
from fitrel.subjects import SUBJECTS, command_of

PAGE = Path(__file__).parent / "reference" / "commands.md"
INTRODUCTION = """\
<!-- Written by docs/make_command_reference.py. Change the declarations, and run it again. -->

# Commands

`fitrel COMMAND --help` prints the same options, and `fitrel --version` the version. *Python* is an
option's keyword in [`report`](python/index.md). For `plan`, [each topic's function](python/plan.md)
shows which keywords it takes. *Page* is the option's field in [the browser](../guides/page.md)."""
SHARED = [*ReadOptions.declared.values(), *OutputOptions.declared.values()]


def render() -> str:
    program: Any = typer.main.get_command(build_app())
    declared = {f"fitrel {subject}": command_of(subject) for subject in SUBJECTS}
    declared |= {f"fitrel plan {topic}": command for topic, command in PLAN_COMMANDS.items()}
    blocks = [INTRODUCTION, "## Shared options", _option_table(SHARED, on_page=True)]
    for name, built in program.commands.items():
        blocks += _section(f"fitrel {name}", built, declared)
    return "\n\n".join(blocks) + "\n"


def _section(
    name: str, built: Any, declared: Mapping[str, Command], said: Sequence[str] = ()
) -> Iterator[str]:
    """A command and its topics, which do not repeat the paragraphs that it has `said`."""
    paragraphs = built.help.split("\n\n")
    yield f"{'#' * len(name.split())} {name}"
    yield from (_prose(paragraph) for paragraph in paragraphs if paragraph not in said)
    if name in declared:
        yield from _declared_options(declared[name])
    elif built.params:
        rows = [[_code(_built_usage(it)), _prose(_built_help(built, it))] for it in built.params]
        yield _table(["Option", "Meaning"], rows)
    for topic, below in getattr(built, "commands", {}).items():
        yield from _section(f"{name} {topic}", below, declared, paragraphs)


def _declared_options(command: Command) -> Iterator[str]:
    yield f"```text\n{command.example}\n```"
    if argument := command.argument:
        yield f"`{'FILE...' if argument.several else 'FILE'}`: {_prose(argument.help)}"
    options = [*command.options.declared.values(), *OutputOptions.declared.values()]
    own = [option for option in options if option not in SHARED]
    if own:
        yield _option_table(own, on_page=command.form is not None)
    flags = ", ".join(f"`{option.flag}`" for option in options if option in SHARED)
    yield f"[Shared options](#shared-options): {flags}."


def _option_table(options: Sequence[Option[Any, Any]], *, on_page: bool) -> str:
    header = ["Option", "Meaning", "Python", *(["Page"] if on_page else [])]
    rows = [
        [
            _code(_usage(option)),
            _prose(described(option) + (" Required." if option.required else "")),
            "" if option in OutputOptions.declared.values() else f"`{option.name}`",
            option.label or "",
        ][: len(header)]
        for option in options
    ]
    return _table(header, rows)


def _usage(option: Option[Any, Any]) -> str:
    flags = ", ".join(filter(None, (option.short, option.flag)))
    return f"{flags} {option.placeholder}".strip()


def _built_help(built: Any, parameter: Any) -> str:
    """Some versions of typer lose the help of an argument."""
    return built.declared.argument.help if parameter.name == "source" else parameter.help


def _built_usage(parameter: Any) -> str:
    flags = ", ".join(flag for flag in sorted(parameter.opts, key=len) if flag.startswith("-"))
    return f"{flags} {parameter.metavar or ''}".strip()


def _code(text: str) -> str:
    """A bar stays outside the code, where Git hosts and mkdocs agree on how it is escaped."""
    return "|".join(f"`{part}`" for part in text.split("|"))


def _prose(text: str) -> str:
    """Help as Markdown on one line, with its flags as code."""
    escaped = re.sub(r"([*\[\]])", r"\\\1", " ".join(text.split())).replace("<", "&lt;")
    return re.sub(r"(?<![\w`-])(--[a-z][a-z-]*)", r"`\1`", escaped)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8", newline="\n")
