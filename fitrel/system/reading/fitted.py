"""Components whose law is fitted to lifetimes: finding the data, fitting, and drawing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fitrel import datasets, units
from fitrel.errors import FitError, FitrelError, InputError, suggest
from fitrel.provenance import Provenance
from fitrel.system.definition.components import Ageing, Constant, Law, Origin, at_pace
from fitrel.system.reading.entries import Section
from fitrel.tables.sources import File, find_file
from fitrel.text import counted

if TYPE_CHECKING:
    from fitrel.life import Fit, Lifetimes

MOST_DRAWS = 2000
_FEW_FAILURES = 5
_TEXT_OPTIONS = ("sheet", "until", "encoding", "decimal", "date_format")


def fitted_law(fit: Fit) -> Law:
    """The law at the fitted parameters, on the data's own clock."""
    if fit.model == "exponential":
        return Constant(float(fit.distribution.params["rate"]))
    return Ageing(fit.distribution)


def drawn_law(fit: Fit, size: int, rng: np.random.Generator) -> Law:
    """Plausible laws, on the data's own clock."""
    drawn = fit.draws(size, rng=rng)
    return Constant(drawn.params["rate"]) if fit.model == "exponential" else Ageing(drawn)


def bundled(name: object, place: str) -> File:
    """A bundled data set, found without a look at any path that the name might spell."""
    dataset = datasets.find(name) if isinstance(name, str) else None
    if dataset is None:
        raise InputError(
            f"{place} names '{str(name)[:200]}', but no file can be opened here. Name a bundled "
            "data set, or put the data on a further sheet of the model's workbook and name that."
        )
    return File.from_dataset(dataset)


class DataReader:
    """Loads and fits what `data =` names: a sheet of the model, a file beside it, or a data set."""

    def __init__(self, model: File | None, sheets: Sequence[str], follow_paths: bool) -> None:
        self._model, self._sheets, self._follow_paths = model, sheets, follow_paths
        self._loaded: dict[str, tuple[str, Lifetimes]] = {}
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self.fits: dict[str, Fit] = {}
        self.sheets_read: set[str] = set()

    def unit(self, section: Section) -> str | None:
        return None if "usage" in section else self._load(section)[1].unit

    def fit(self, section: Section, unit: str, *, constant: bool) -> tuple[Law, Origin]:
        """Components with the same data and model share one fit."""
        from fitrel import life

        identity, data = self._load(section)
        if "mode" in section:
            identity, data = (
                f"{identity}|{section.text('mode').casefold()}",
                _of_mode(section, data),
            )
        simple = constant or not data.failures or not data.has_ages
        default = "exponential" if simple else "weibull"
        model = section.text("model").casefold() if "model" in section else default
        if simple and "model" not in section and data.failures and data.has_ages:
            self._notes.append(f"{section.place}: fitted with a constant rate, as the model needs.")
        key = f"{identity}|{model}"
        if key not in self.fits:
            try:
                self.fits[key] = life.fit(data, model=model)
            except FitrelError as error:
                message = str(error).replace("--model ", "model ")
                kind = FitError if isinstance(error, FitError) else InputError
                raise kind(f"{section.place}: {message}") from None
            if data.failures < _FEW_FAILURES:
                self._warnings.append(
                    f"{data.provenance.source} holds {counted(data.failures, 'failure')}, so go "
                    "by the cautious end of each interval rather than by the estimate."
                )
        pace = self._pace(section, data, unit)
        return at_pace(fitted_law(self.fits[key]), pace), Origin(key, pace)

    def account(self, read: Provenance) -> Provenance:
        """The model's provenance, with that of all its data."""
        for data in dict(self._loaded.values()).values():
            own = data.provenance
            reasons = ", ".join(f"{reason}: {rows:,}" for reason, rows in own.dropped.items())
            account = f"{own.rows_used:,} of {counted(own.rows_read, 'row')} used"
            notes = (f"{account} ({reasons})." if reasons else f"{account}.", *own.notes)
            read = read.with_notes(*(f"{own.source}: {note}" for note in notes))
            warnings = (f"{own.source}: {text}{_as_key(_option_in(text))}" for text in own.warnings)
            read = read.with_warnings(*warnings)
            read = replace(read, paths=(*read.paths, *own.paths))
        return read.with_notes(*self._notes).with_warnings(*self._warnings)

    def _pace(self, section: Section, data: Lifetimes, unit: str) -> float:
        if "usage" in section:
            return section.parsed("usage", units.parse_positive)
        if data.unit is None:
            self._notes.append(
                f"{data.provenance.source} names no unit, so it is read in {units.plural(unit)}."
            )
        if data.unit is None or units.plural(data.unit.casefold()) == units.plural(unit.casefold()):
            return 1.0
        if units.time_unit(data.unit) and units.time_unit(unit):
            return units.convert(1.0, unit, data.unit)
        raise section.error(
            f"has data in {units.plural(data.unit)}, but the model counts {units.plural(unit)}. "
            f"Add usage = the {units.plural(data.unit)} per {unit}, or change time_unit."
        )

    def _load(self, section: Section) -> tuple[str, Lifetimes]:
        from fitrel import life

        if section.place not in self._loaded:
            options = _reading(section)
            file = self._find(section, options)
            identity = f"{file.paths or file.name} {sorted(options.items())}"
            known = dict(self._loaded.values())
            try:
                data = known.get(identity) or life.load(file, **options)
            except FitrelError as error:
                raise InputError(f"{section.at('data')}: {error}{_as_key(error.option)}") from None
            self._loaded[section.place] = identity, data
        return self._loaded[section.place]

    def _find(self, section: Section, options: dict[str, Any]) -> File:
        name, model = section.text("data"), self._model
        for sheet in self._sheets:
            if model and sheet.strip().casefold() == name.casefold():
                self.sheets_read.add(sheet)
                options["sheet"] = sheet
                return model
        if not self._follow_paths or (model and model.dataset):
            return bundled(name, section.at("data"))
        folder = model.path.parent if model and model.path else Path()
        path = folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return replace(find_file(path), name=name)
            beside = [each.name for each in folder.iterdir()]
        except (OSError, ValueError):
            beside = []
        if datasets.find(name):
            return bundled(name, section.at("data"))
        sets = [key for key, each in datasets.catalogue().items() if each.command == "life"]
        hint = suggest(name, [*self._sheets, *sets, *beside])
        raise section.error(
            f"= '{name}' is no file beside the model and no data set. {hint}", "data"
        )


def _of_mode(section: Section, data: Lifetimes) -> Lifetimes:
    try:
        return data.for_mode(section.text("mode"))
    except InputError as error:
        raise InputError(f"{section.place}: {error}") from None


def _reading(section: Section) -> dict[str, Any]:
    keys = section.present(_TEXT_OPTIONS)
    options: dict[str, Any] = {key: section.text(key) for key in keys}
    if "where" in section:
        where = section.raw("where")
        listed = where if isinstance(where, list) else section.text("where").split(";")
        options["where"] = tuple(str(condition).strip() for condition in listed)
    if "columns" in section:
        columns = section.raw("columns")
        if not isinstance(columns, Mapping):
            pairs = (pair.partition("=") for pair in section.text("columns").split(";"))
            columns = {role.strip(): name.strip() for role, _, name in pairs}
        options["columns"] = {role: str(name) for role, name in sorted(columns.items())}
    return options


def _option_in(text: str) -> str | None:
    found = re.search(r"--[a-z-]+", text)
    return found[0] if found else None


def _as_key(option: str | None) -> str:
    key = (option or "").lstrip("-").replace("-", "_")
    if key == "column":
        return ' In a model, write columns = { ROLE = "NAME" } in the component.'
    known = key in (*_TEXT_OPTIONS, "where")
    return f' In a model, write {key} = "..." in the component.' if known else ""
