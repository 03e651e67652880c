"""A command as it is declared, and the Python function that is made from it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from fitrel.options.declaration import Option, OptionSet
from fitrel.text import listed

R = TypeVar("R")


@dataclass(frozen=True)
class Argument:
    """The file that a command reads, or `several` that make one record."""

    help: str
    several: bool = False
    placeholder: str = "FILE"
    required: bool = True


@dataclass(frozen=True, kw_only=True)
class Form:
    """A command on the page. `holds` names its data, and `prompt` heads its main fields."""

    title: str
    question: str
    holds: str
    prompt: str
    dataset: str


@dataclass(frozen=True, kw_only=True)
class Command:
    """`help` starts with a paragraph of one sentence. `example` is a whole command line."""

    name: str
    help: str
    example: str
    options: type[OptionSet]
    argument: Argument | None = None
    form: Form | None = None

    def as_function(self, run: Callable[[Any, Any], R]) -> Callable[..., R]:
        """The command for Python: a source, and each option as a keyword."""

        def report(source: Any, **options: Any) -> R:
            return run(source, self.options(**options))

        declared = self.options.declared
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
            for name, option in declared.items()
        ]
        source = inspect.Parameter("source", inspect.Parameter.POSITIONAL_OR_KEYWORD)
        report.__signature__ = inspect.Signature([source, *keywords])  # type: ignore[attr-defined]
        lines = (f"    {name}: {described(option)}" for name, option in declared.items())
        report.__doc__ = "\n".join(
            [f"The report of `fitrel {self.name}`, with its options as keywords.\n\nArgs:", *lines]
        )
        report.__module__, report.__qualname__ = run.__module__, "report"
        return report


def described(option: Option[Any, Any]) -> str:
    """An option's help, with what its declaration says besides."""
    kind, sentences = option.kind, [option.help]
    if kind.choices:
        names = [name if name[0].isalnum() else f"'{name}'" for name in kind.choices]
        sentences.append(f"One of {listed(names, 'or')}.")
    if kind.repeatable:
        sentences.append("Repeatable.")
    elif option.default is not None and not kind.switch:
        sentences.append(f"Default: {option.default}.")
    return " ".join(sentences)
