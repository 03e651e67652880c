"""Checked access to the keys of a model file, with errors that name the place."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from fitrel.errors import InputError, suggest

_Value = TypeVar("_Value")
_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Placed(dict[str, Any]):
    """Entries that know their own place, as a row of a workbook does."""

    def __init__(self, place: str, entries: Mapping[str, Any] | None = None) -> None:
        super().__init__(entries or {})
        self.place = place


class ModelTable:
    """A table of a model file. Keys match in any letter case, and an unknown one is refused."""

    def __init__(self, entries: object, place: str, known: Collection[str]) -> None:
        self.place = entries.place if isinstance(entries, Placed) else place
        self._joint = "." if self.place == place and ", " in place else ", "
        self._entries: dict[str, Any] = {}
        if not isinstance(entries, Mapping):
            raise self.error(f"must be a table such as {{ {next(iter(known))} = ... }}.")
        for written, value in entries.items():
            key = str(written).strip().casefold().replace(" ", "_").replace("-", "_")
            if key not in known:
                raise self.error(f"has the unknown key '{written}'. {suggest(key, known)}")
            if key in self._entries:
                raise self.error(f"gives '{key}' twice. Remove one.")
            self._entries[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def at(self, key: str) -> str:
        return f"{self.place}{self._joint}{key}"

    def error(self, problem: str, key: str | None = None) -> InputError:
        return InputError(f"{self.at(key) if key else self.place} {problem}")

    def present(self, keys: Collection[str]) -> list[str]:
        return [key for key in keys if key in self]

    def raw(self, key: str) -> Any:
        return self._entries.get(key)

    def parsed(self, key: str, parse: Callable[..., _Value], **options: Any) -> _Value:
        """A value read by one of the parsers of `fitrel.units`."""
        if key not in self:
            raise self.error(f"needs '{key}'.")
        value = self._entries[key]
        if isinstance(value, list | dict):
            raise self.error("must be a single value, not a list or a table.", key)
        try:
            return parse(_number_or_text(value), f"{self.at(key)} =", **options)
        except InputError as error:
            raise InputError(str(error)) from None

    def text(self, key: str) -> str:
        value = self.parsed(key, lambda value, _: str(value)).strip()
        if not value:
            raise self.error("is empty. Fill it in or remove it.", key)
        return value

    def switch(self, key: str) -> bool:
        word = self.text(key).casefold() if key in self else "false"
        if word not in _SWITCHES:
            raise self.error(f"= '{word}' must be true or false.", key)
        return _SWITCHES[word]

    def named(self, key: str) -> Iterator[tuple[str, Any, str]]:
        """The name, value and place of each entry of a table."""
        table = self._entries.get(key, {})
        if not isinstance(table, Mapping):
            raise self.error(f"must be a table: write [{key}] and one entry on each line.", key)
        return ((str(name), value, f"{self.at(key)}.{name}") for name, value in table.items())

    def rows(self, key: str, fields: Sequence[str]) -> Iterator["ModelTable"]:
        """Each entry of a list, written as [a, b, c] or as a table with these fields."""
        rows, shape = self._entries.get(key, []), f"[{', '.join(fields)}]"
        if not isinstance(rows, list):
            raise self.error(f"must be a list of {shape}.", key)
        for number, row in enumerate(rows, start=1):
            place = f"{self.at(key)}, entry {number}"
            if isinstance(row, list) and len(row) == len(fields):
                row = Placed(place, dict(zip(fields, row, strict=True)))
            if not isinstance(row, Mapping):
                raise InputError(f"{place} is {str(row)[:80]}, but must be {shape}.")
            yield ModelTable(row, place, fields)


def in_order(needs: Mapping[str, Collection[str]], place: str, what: str) -> list[str]:
    """The names, each after those that it needs. A cycle is refused."""
    sorter = TopologicalSorter({name: [n for n in needs[name] if n in needs] for name in needs})
    try:
        return list(sorter.static_order())
    except CycleError as error:
        names = error.args[1][::-1]
        cycle = " -> ".join(names if len(names) < 12 else [*names[:8], "...", names[-1]])
        raise InputError(
            f"{place}: the {what} form a cycle: {cycle}. None may depend on itself."
        ) from None


def _number_or_text(value: object) -> float | str:
    """A workbook holds 3 as 3.0, which would read oddly in a name or a message."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
