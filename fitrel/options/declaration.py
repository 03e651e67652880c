"""An option, the kind of its value, and the set of options of one command."""

from __future__ import annotations

import copy
import json
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Generic, Self, TypedDict, TypeVar, Unpack, overload

from fitrel.errors import InputError, suggest
from fitrel.options.spelling import FrontEnd, front_end, shell_word

T = TypeVar("T")
V = TypeVar("V")

# Called with what is being done, the work done so far and the work in all.
Progress = Callable[[str, float, float], None]


def no_progress(task: str, done: float, total: float) -> None:
    """The library never prints, so by default progress goes nowhere."""


@dataclass(frozen=True)
class Kind(Generic[T]):
    """`convert` takes typed text or a Python value, the option to blame, and the clock's unit.

    A kind that is `on_clock`, such as 30d, has no value until the data's clock is known. One that
    is `repeatable` is converted from all its values at once. A `switch` takes no value.
    """

    placeholder: str
    convert: Callable[[Any, Option[Any, Any], str | None], T]
    _: KW_ONLY
    on_clock: bool = False
    repeatable: bool = False
    switch: bool = False
    choices: tuple[str, ...] = ()


class _Details(TypedDict, total=False):
    name: str  # for an option that is declared outside a class
    flag: str  # if it is not the name with dashes
    short: str
    placeholder: str  # if it is not the kind's
    panel: str  # its heading in the help
    required: bool
    label: str  # its field on the page; without one the page never offers it
    hint: str  # under the field, if the help does not suit the page
    main: bool  # the page shows it without unfolding


class Option(Generic[T, V]):
    """One option. On its class it is this object; on an instance it is the parsed value.

    In a message, `f"{option}"` is its name and `option.set_to(value)` an example, each spelt as
    the asker would write it. Format it when the message is made, never at import.
    """

    @overload
    def __init__(
        self: Option[T, T | None], kind: Kind[T], help: str, **details: Unpack[_Details]
    ) -> None: ...

    @overload
    def __init__(
        self: Option[T, T], kind: Kind[T], help: str, *, default: Any, **details: Unpack[_Details]
    ) -> None: ...

    def __init__(
        self, kind: Kind[T], help: str, *, default: Any = None, **details: Unpack[_Details]
    ) -> None:
        self.kind, self.help, self.default = kind, help, default
        self.name, self.own_flag = details.get("name", ""), details.get("flag")
        self.short, self.panel = details.get("short"), details.get("panel")
        self.placeholder = details.get("placeholder", kind.placeholder)
        self.required = details.get("required", False)
        self.label, self.hint = details.get("label"), details.get("hint", help)
        self.main = details.get("main", False)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, options: None, owner: type) -> Self: ...

    @overload
    def __get__(self, options: OptionSet, owner: type) -> V: ...

    def __get__(self, options: OptionSet | None, owner: type) -> Any:
        return self if options is None else options.value_of(self)

    @property
    def flag(self) -> str:
        return self.own_flag or f"--{self.name.rstrip('_').replace('_', '-')}"

    @property
    def field(self) -> str:
        """Its key in the page's address."""
        return self.flag.removeprefix("--").replace("-", "_")

    def read(self, value: object, clock: str | None = None) -> T:
        """The value of typed text or of a Python argument. `clock` is the data's unit."""
        return self.kind.convert(value, self, clock)

    def read_or_default(self, value: object, clock: str | None = None) -> V:
        given = self.default if value is None else value
        return None if given is None else self.read(given, clock)  # type: ignore[return-value]

    def called(self, keyword: str) -> Self:
        """The same option, for a Python function that has another name for it."""
        other = copy.copy(self)
        other.own_flag, other.name = self.flag, keyword
        return other

    def set_to(self, value: object) -> str:
        """Advice that can be typed: `--sheet "Bug log"`, `sheet="Bug log"`."""
        if front_end() is FrontEnd.PYTHON:
            text = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
            return f"{self.name}={text}"
        if front_end() is FrontEnd.MODEL_FILE:
            return f"{self.name} = {_toml(value)} in the component"
        if self._is_on_page:
            return f"{self} set to {value}"
        return f"{self.flag} {shell_word(str(value))}{self._elsewhere}"

    def as_given(self, value: object) -> str:
        """The start of a message about a value: `--level '95'`."""
        if front_end() is FrontEnd.MODEL_FILE:
            return f"{self.name} = '{value}'"
        return f"{self}{'' if front_end() is FrontEnd.PYTHON else ' '}'{value}'"

    def __str__(self) -> str:
        if front_end() is FrontEnd.PYTHON:
            return f"{self.name}="
        if front_end() is FrontEnd.MODEL_FILE:
            return f"the component's '{self.name}'"
        return f"“{self.label}”" if self._is_on_page else self.flag + self._elsewhere

    def __repr__(self) -> str:
        return f"<Option {self.flag}>"

    @property
    def _is_on_page(self) -> bool:
        return front_end() is FrontEnd.PAGE and self.label is not None

    @property
    def _elsewhere(self) -> str:
        return " (on the command line)" if front_end() is FrontEnd.PAGE else ""


class OptionSet:
    """The options of one command, with the values that were given for them.

    Values are checked at once, so that a mistake shows before any file is read. Those that depend
    on the data's clock are checked by `on_clock`. Without `follow_paths`, nothing that an input
    names is looked for on disk.
    """

    declared: ClassVar[Mapping[str, Option[Any, Any]]] = {}

    def __init_subclass__(cls) -> None:
        found: dict[str, Option[Any, Any]] = {}
        for owner in cls.__mro__:
            for name, member in vars(owner).items():
                if isinstance(member, Option):
                    found.setdefault(name, member)
        cls.declared = found

    def __init__(
        self, *, progress: Progress = no_progress, follow_paths: bool = True, **given: Any
    ) -> None:
        self.progress, self.follow_paths = progress, follow_paths
        for name in given.keys() - self.declared.keys():
            raise TypeError(f"There is no option '{name}'. {suggest(name, self.declared)}")
        self._given = {
            name: value for name, value in given.items() if _is_a_value(value, self.declared[name])
        }
        self.values: dict[str, Any] = {}
        for name, option in self.declared.items():
            if option.required and name not in self._given:
                raise InputError(f"{option} is needed. {option.help}", option=option)
            if not option.kind.on_clock:
                self.values[name] = option.read_or_default(self._given.get(name))
        self.check()

    def check(self) -> None:
        """Refuse options that do not go together."""

    def on_clock(self, unit: str | None) -> Self:
        """These options, with lengths and rates measured in the data's `unit`."""
        resolved = copy.copy(self)
        resolved.values = self.values | {
            name: option.read_or_default(self._given.get(name), unit)
            for name, option in self.declared.items()
            if option.kind.on_clock
        }
        return resolved

    def changed(self, **given: Any) -> Self:
        settings: dict[str, Any] = {"progress": self.progress, "follow_paths": self.follow_paths}
        return type(self)(**(settings | self._given | given))

    def has(self, option: Option[Any, Any]) -> bool:
        """Whether the user gave this option."""
        return option.name in self._given

    def given(self, option: Option[Any, Any]) -> Any:
        """The value as the user wrote it, or None."""
        return self._given.get(option.name)

    def value_of(self, option: Option[Any, V]) -> V:
        if option.name not in self.values:
            raise LookupError(f"{option!r} has no value before on_clock() is called")
        return self.values[option.name]

    def require(self, option: Option[Any, Any], partner: Option[Any, Any], meaning: str) -> None:
        """Refuse `option` without its `partner`, which is described by `meaning`."""
        if self.has(option) and not self.has(partner):
            raise InputError(f"{option} needs {partner}, {meaning}.", option=partner)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _is_a_value(value: object, option: Option[Any, Any]) -> bool:
    is_empty = isinstance(value, list | tuple | dict) and not value
    return not (value is None or (value is False and option.kind.switch) or is_empty)
