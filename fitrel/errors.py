"""The exceptions that fitrel raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Protocol


class Setting(Protocol):
    """What a message needs of an option. `fitrel.options` declares them."""

    @property
    def flag(self) -> str: ...

    def as_given(self, value: object) -> str: ...


# What a value belongs to: an option, or a place such as "model.toml, component 'pump': rate".
Blamed = Setting | str


class FitrelError(ValueError):
    """A problem that the user can act on.

    The message names the place, the value and the remedy. `option` is the command-line option
    that settles it, if one does, so that a form can show the message next to that field.
    """

    def __init__(self, message: str, *, option: Blamed | None = None) -> None:
        super().__init__(message)
        self.option = option if option is None or isinstance(option, str) else option.flag


class InputError(FitrelError):
    """A file, an option or an argument cannot be used as given."""


class FitError(FitrelError):
    """The data are valid, but no estimate exists for them."""


def bad_value(text: object, option: Blamed, problem: str) -> InputError:
    """`--level '95' must be above 0 and below 1.`"""
    return InputError(f"{_as_given(text, option)} {problem}.", option=option)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or lists the names."""
    names = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    offered = list(names.values())
    return f"Choose from: {', '.join(offered[:20])}{', ...' if len(offered) > 20 else ''}."


def choose(word: str, known: Iterable[str], *, option: Blamed) -> str:
    """The known name that `word` spells in any letter case, or an error that offers one."""
    names = list(known)
    for name in names:
        if name.casefold() == str(word).strip().casefold():
            return name
    problem = f"{_as_given(word, option)} is not known. {suggest(str(word), names)}"
    raise InputError(problem, option=option)


def _as_given(value: object, option: Blamed) -> str:
    return f"{option} '{value}'" if isinstance(option, str) else option.as_given(value)
