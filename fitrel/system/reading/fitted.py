"""Components whose law is fitted to lifetimes: finding the data, and fitting."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitrel import datasets, units
from fitrel.errors import FitError, FitrelError, InputError, choose, suggest
from fitrel.options.spelling import FrontEnd, speaking_to
from fitrel.provenance import Provenance
from fitrel.system.definition.components import Ageing, Constant, Law, Origin, at_pace
from fitrel.system.reading.entries import ModelTable
from fitrel.tables.sources import File, find_file
from fitrel.text import counted

if TYPE_CHECKING:
    from fitrel.life.data import Lifetimes
    from fitrel.life.fitting.fit import FittedModel

_FEW_FAILURES = 5
_TEXT_OPTIONS = ("sheet", "until", "encoding", "decimal", "date_format")


def fitted_law(fit: FittedModel) -> Law:
    """The law at the fitted parameters, on the data's own clock."""
    if fit.model == "exponential":
        return Constant(float(fit.distribution.params["rate"]))
    return Ageing(fit.distribution)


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
    """Loads and fits what `data =` names: a sheet of the model, a file beside it, or a data set.

    Messages about the data spell each option as the key that a component has for it.
    """

    def __init__(self, model: File | None, sheets: Sequence[str], follow_paths: bool) -> None:
        self._model, self._sheets, self._follow_paths = model, sheets, follow_paths
        self._loaded: dict[str, tuple[str, Lifetimes]] = {}
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self.fits: dict[str, FittedModel] = {}
        self.sheets_read: set[str] = set()

    @speaking_to(FrontEnd.MODEL_FILE)
    def unit(self, table: ModelTable) -> str | None:
        return None if "usage" in table else self._load(table)[1].unit

    @speaking_to(FrontEnd.MODEL_FILE)
    def fit(self, table: ModelTable, unit: str, *, constant: bool) -> tuple[Law, Origin]:
        """Components with the same data and model share one fit."""
        from fitrel.life.data import observations_of
        from fitrel.life.fitting.fit import fit_model
        from fitrel.life.options import MODEL_NAMES

        identity, data = self._load(table)
        if "mode" in table:
            identity, data = (
                f"{identity}|{table.text('mode').casefold()}",
                _of_mode(table, data),
            )
        simple = constant or not data.failures or not data.has_ages
        default = "exponential" if simple else "weibull"
        model = table.text("model").casefold() if "model" in table else default
        if simple and "model" not in table and data.failures and data.has_ages:
            self._notes.append(f"{table.place}: fitted with a constant rate, as the model needs.")
        key = f"{identity}|{model}"
        if key not in self.fits:
            try:
                known = choose(model, MODEL_NAMES, option="model") if model else None
                self.fits[key] = fit_model(observations_of(data), known)
            except FitrelError as error:
                kind = FitError if isinstance(error, FitError) else InputError
                raise kind(f"{table.place}: {error}") from None
            if data.failures < _FEW_FAILURES:
                self._warnings.append(
                    f"{data.provenance.source} holds {counted(data.failures, 'failure')}, so go "
                    "by the cautious end of each interval rather than by the estimate."
                )
        pace = self._pace(table, data, unit)
        return at_pace(fitted_law(self.fits[key]), pace), Origin(key, pace)

    def account(self, read: Provenance) -> Provenance:
        """The model's provenance, with that of all its data."""
        for data in dict(self._loaded.values()).values():
            own = data.provenance
            reasons = ", ".join(f"{reason}: {rows:,}" for reason, rows in own.dropped.items())
            account = f"{own.rows_used:,} of {counted(own.rows_read, 'row')} used"
            notes = (f"{account} ({reasons})." if reasons else f"{account}.", *own.notes)
            read = read.with_notes(*(f"{own.source}: {note}" for note in notes))
            warnings = (f"{own.source}: {text}" for text in own.warnings)
            read = read.with_warnings(*warnings)
            read = replace(read, paths=(*read.paths, *own.paths))
        return read.with_notes(*self._notes).with_warnings(*self._warnings)

    def _pace(self, table: ModelTable, data: Lifetimes, unit: str) -> float:
        if "usage" in table:
            return table.parsed("usage", units.parse_positive)
        if data.unit is None:
            self._notes.append(
                f"{data.provenance.source} names no unit, so it is read in {units.plural(unit)}."
            )
        if data.unit is None or units.plural(data.unit.casefold()) == units.plural(unit.casefold()):
            return 1.0
        if units.time_unit(data.unit) and units.time_unit(unit):
            return units.convert(1.0, unit, data.unit)
        raise table.error(
            f"has data in {units.plural(data.unit)}, but the model counts {units.plural(unit)}. "
            f"Add usage = the {units.plural(data.unit)} per {unit}, or change time_unit."
        )

    def _load(self, table: ModelTable) -> tuple[str, Lifetimes]:
        from fitrel import life

        if table.place not in self._loaded:
            options = _reading(table)
            file = self._find(table, options)
            identity = f"{file.paths or file.name} {sorted(options.items())}"
            known = dict(self._loaded.values())
            try:
                data = known.get(identity) or life.load(file, **options)
            except FitrelError as error:
                raise InputError(f"{table.at('data')}: {error}") from None
            self._loaded[table.place] = identity, data
        return self._loaded[table.place]

    def _find(self, table: ModelTable, options: dict[str, Any]) -> File:
        name, model = table.text("data"), self._model
        for sheet in self._sheets:
            if model and sheet.strip().casefold() == name.casefold():
                self.sheets_read.add(sheet)
                options["sheet"] = sheet
                return model
        if not self._follow_paths or (model and model.dataset):
            return bundled(name, table.at("data"))
        folder = model.path.parent if model and model.path else Path()
        path = folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return replace(find_file(path), name=name)
            beside = [each.name for each in folder.iterdir()]
        except (OSError, ValueError):
            beside = []
        if datasets.find(name):
            return bundled(name, table.at("data"))
        sets = [key for key, each in datasets.catalogue().items() if each.command == "life"]
        hint = suggest(name, [*self._sheets, *sets, *beside])
        raise table.error(f"= '{name}' is no file beside the model and no data set. {hint}", "data")


def _of_mode(table: ModelTable, data: Lifetimes) -> Lifetimes:
    try:
        return data.for_mode(table.text("mode"))
    except InputError as error:
        raise InputError(f"{table.place}: {error}") from None


def _reading(table: ModelTable) -> dict[str, Any]:
    keys = table.present(_TEXT_OPTIONS)
    options: dict[str, Any] = {key: table.text(key) for key in keys}
    if "where" in table:
        where = table.raw("where")
        conditions = where if isinstance(where, list) else table.text("where").split(";")
        options["where"] = tuple(str(condition).strip() for condition in conditions)
    if "columns" in table:
        columns = table.raw("columns")
        if not isinstance(columns, Mapping):
            pairs = (pair.partition("=") for pair in table.text("columns").split(";"))
            columns = {role.strip(): name.strip() for role, _, name in pairs}
        options["columns"] = {role: str(name) for role, name in sorted(columns.items())}
    return options
