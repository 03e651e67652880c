"""The content of a TOML file or a workbook, checked and turned into a `Definition`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitrel import units
from fitrel.errors import InputError, suggest
from fitrel.provenance import Provenance
from fitrel.system.bdd.logic import negate
from fitrel.system.definition import network
from fitrel.system.definition.components import Ageing, Component
from fitrel.system.definition.definition import Definition
from fitrel.system.definition.structure import Structure
from fitrel.system.markov import Chain, State
from fitrel.system.reading import component_keys
from fitrel.system.reading.entries import ModelTable, in_order
from fitrel.system.reading.expression import Expression
from fitrel.system.reading.fitted import DataReader
from fitrel.text import listed

FORMAT = 1
SETTINGS = ("format", "time_unit", "mission_time", "note")
SYSTEM_KEYS = ("works", "fails", "edges", "dangerous", "crews", "stop_when_down")
_OF_COMPONENTS = ("components", "blocks", "system")
_OF_STATES = ("states", "transitions")
_DEFAULT_UNIT = "hour"


def read_document(entries: Mapping[str, Any], read: Provenance, data: DataReader) -> Definition:
    _check_format(entries, read.source)
    top = ModelTable(entries, read.source, (*_OF_COMPONENTS, *_OF_STATES, *SETTINGS))
    if top.present(_OF_STATES) and top.present(_OF_COMPONENTS):
        raise top.error("has both states and components. Describe the system in one way.")
    if top.present(_OF_STATES):
        definition = _read_states(top, read)
    else:
        definition = _read_components(top, read, data)
    if "mission_time" in top:
        time = top.parsed("mission_time", units.parse_duration, unit=definition.time_unit)
        definition = replace(definition, mission_time=time)
    if "time_unit" not in top and definition.is_timed:
        note = (
            f"The model gives no time_unit, so its times are {units.plural(definition.time_unit)}."
        )
        definition = replace(definition, provenance=definition.provenance.with_notes(note))
    return definition


def _check_format(entries: Mapping[str, Any], source: str) -> None:
    """Before all else, since a later format may have keys that this release does not know."""
    version = entries.get("format", FORMAT)
    if isinstance(version, bool) or version not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"{source} has format = {str(version)[:40]}, but this release reads format {FORMAT}. "
            "Upgrade fitrel, or correct the number."
        )


def _time_unit(top: ModelTable, otherwise: str | None = None) -> str:
    word = top.text("time_unit") if "time_unit" in top else otherwise or _DEFAULT_UNIT
    if word.casefold() == "m":
        raise top.error("= 'm' could be minutes or months. Write min or mo.", "time_unit")
    return units.time_unit(word) or word


def _bare_numbers(tables: Iterable[ModelTable], unit: str) -> list[str]:
    """Dated records make the unit days, while whoever wrote `mttr = 8` may have meant hours."""
    places = [
        table.at(key)
        for table in tables
        for key in table.present(("rate", "mttf", "mttr", "scale", "dormant_rate"))
        if isinstance(table.raw(key), int | float) and table.raw(key)
    ]
    return [
        f"{place}, like every number without a unit, counts in {units.plural(unit)}, because the "
        'data do. If you meant hours, write time_unit = "h".'
        for place in places[:1]
    ]


def _read_states(top: ModelTable, read: Provenance) -> Definition:
    unit = _time_unit(top)
    states = []
    for name, entries, place in top.named("states"):
        if name == "transitions" and isinstance(entries, list):
            raise InputError(f"{place}: move `transitions` above the line [states].")
        table = ModelTable(entries, place, ("reward", "down", "dangerous", "note"))
        reward = component_keys.read_amount(table, "reward") if "reward" in table else None
        states.append(State(name, reward, table.switch("down"), table.switch("dangerous")))
    if not states or not top.raw("transitions"):
        raise top.error("needs both `transitions` and [states].")
    names, transitions = dict.fromkeys(state.name for state in states), []
    for row in top.rows("transitions", ("from", "to", "rate")):
        start, end = row.text("from"), row.text("to")
        if unknown := [name for name in (start, end) if name not in names]:
            raise row.error(f"names no state '{unknown[0]}'. {suggest(unknown[0], names)}")
        if start == end:
            raise row.error(f"leads from '{start}' to itself. Staying needs no transition.")
        transitions.append((start, end, component_keys.read_rate(row, "rate", unit)))
    return Definition(
        provenance=read,
        time_unit=unit,
        written=Chain.from_states(states, transitions),
        written_rewards=any(state.reward is not None for state in states),
    )


def _read_components(top: ModelTable, read: Provenance, data: DataReader) -> Definition:
    tables = {
        name: ModelTable(entries, place, component_keys.KEYS)
        for name, entries, place in top.named("components")
    }
    if not tables or "system" not in top:
        raise top.error(
            "needs [components] and [system], or else `transitions` and [states]. "
            "`fitrel datasets hallway` prints an example."
        )
    system = ModelTable(top.raw("system"), top.at("system"), SYSTEM_KEYS)
    crews = system.parsed("crews", units.parse_count, least=1) if "crews" in system else None
    stop = system.switch("stop_when_down")
    is_markov = bool(crews or stop or any("capacity" in each for each in tables.values()))
    with_data = [each for each in tables.values() if component_keys.law_key(each) == "data"]
    unit = _time_unit(top, next(filter(None, map(data.unit, with_data)), None))
    if "time_unit" not in top and unit != _DEFAULT_UNIT:
        read = read.with_warnings(*_bare_numbers(tables.values(), unit))
    components = []
    for name, table in tables.items():
        if "data" in table:
            constant = is_markov or component_keys.needs_constant_rate(table)
            law, origin = data.fit(table, unit, constant=constant)
        else:
            law, origin = component_keys.read_law(table, unit), None
        components.append(component_keys.read_component(name, table, law, unit, origin))
    structure = _Gates(Structure(components, read.source), top, system).build()
    definition = Definition(
        provenance=data.account(read),
        time_unit=unit,
        structure=structure,
        crews=crews,
        stop_when_down=stop,
        fits=data.fits,
    )
    for index, component in enumerate(components):
        _check_in_system(component, index in structure.told_apart, is_markov, tables)
    return _with_warnings(definition, structure)


def _check_in_system(
    component: Component, told_apart: bool, is_markov: bool, tables: Mapping[str, ModelTable]
) -> None:
    table, reason = tables[component.name], "crews, stop_when_down or a capacity"
    if is_markov and isinstance(component.law, Ageing):
        raise table.error(
            f"has no constant rate, which a model with {reason} needs. Give a rate or an mttf, "
            'or with data model = "exponential".'
        )
    if told_apart and component.count > 1 and (is_markov or component.pooled):
        raise table.error(
            f"has units that are named singly, as in {component.name}[1]. That cannot be combined "
            f"with spares, a repaired common cause, {reason}. Make them separate components."
        )


def _with_warnings(definition: Definition, structure: Structure) -> Definition:
    def names(components: Sequence[Component]) -> str:
        shown = [f"'{each.name}'" for each in components[:5]]
        return listed([*shown, f"{len(components) - 5:,} more"] if components[5:] else shown)

    read, used = definition.provenance, set(structure.used)
    others = (each for index, each in enumerate(structure.components) if index not in used)
    if unused := [each for each in others if each.capacity is None]:
        read = read.with_warnings(f"Whether the system works does not depend on {names(unused)}.")
    if loose := network.dead_ends(structure.edges):
        read = read.with_warnings(f"Only one edge meets '{loose[0]}', so it leads nowhere.")
    if definition.has_repair and (never := [c for c in definition.used if c.timed and not c.mttr]):
        read = read.with_warnings(
            f"Without an mttr, {names(never)} will fail for good, and the long-run figures "
            "count on that."
        )
    if not definition.crews and (ranked := [c for c in structure.components if c.priority]):
        read = read.with_warnings(f"Without crews, the priority of {names(ranked)} has no effect.")
    if definition.crews and not definition.has_repair:
        read = read.with_warnings("The crews have nothing to do: no component has an mttr.")
    return replace(definition, provenance=read)


class _Gates:
    """Compiles the blocks and the system. Blocks are read in the sense of `works` or `fails`."""

    def __init__(self, structure: Structure, top: ModelTable, system: ModelTable) -> None:
        self._structure, self._top, self._system = structure, top, system
        self._index = {each.name: index for index, each in enumerate(structure.components)}
        self._blocks: dict[str, int] = {}
        self._block_names: list[str] = []

    def build(self) -> Structure:
        structure, system = self._structure, self._system
        given = system.present(("works", "fails", "edges"))
        if len(given) != 1:
            raise system.error("needs exactly one of 'works', 'fails' and 'edges'.")
        structure.is_fault_tree = given == ["fails"]
        self._compile_blocks(working=not structure.is_fault_tree)
        if given == ["edges"]:
            structure.failed = negate(self._network())
        else:
            structure.failed = self._failure(self._expression(given[0]), given == ["works"])
        if "dangerous" in system:
            structure.dangerous = self._failure(self._expression("dangerous"), working=False)
        return structure

    def _expression(self, key: str) -> Expression:
        return Expression(self._system.text(key), self._system.at(key))

    def _compile_blocks(self, working: bool) -> None:
        expressions = {}
        for name, text, place in self._top.named("blocks"):
            if isinstance(text, Mapping):
                row = ModelTable(text, place, ("expression",))
                text, place = row.text("expression"), row.place
            if not isinstance(text, str):
                raise InputError(f'{place} must be an expression in quotes, such as "a or b".')
            if name in self._index:
                raise InputError(f"{place} has the name of a component. Rename one of them.")
            expressions[name] = Expression(text, place)
        self._block_names = list(expressions)
        needs = {name: expression.names for name, expression in expressions.items()}
        for name in in_order(needs, self._top.place, "blocks"):
            self._blocks[name] = self._failure(expressions[name], working)
            self._structure.labels.setdefault(self._blocks[name], name)

    def _failure(self, expression: Expression, working: bool) -> int:
        """The literal of having failed, from an expression in either sense."""

        def resolve(name: str, number: int | None) -> list[int]:
            return [literal ^ working for literal in self._failures(name, number)]

        return expression.compile(self._structure.logic, resolve) ^ working

    def _failures(self, name: str, number: int | None) -> list[int]:
        structure = self._structure
        if name in self._blocks and number is None:
            return [self._blocks[name]]
        if name in self._blocks:
            raise LookupError(f"'{name}' is a block, which has no units.")
        if name not in self._index:
            hint = suggest(name, [*self._index, *self._block_names])
            raise LookupError(f"No component or block is named '{name}'. {hint}")
        events = structure.units[self._index[name]]
        if number is not None:
            if not 1 <= number <= len(events):
                raise LookupError(f"The units of '{name}' are numbered from 1 to {len(events)}.")
            if len(events) > 1:
                structure.told_apart.add(self._index[name])
            events = events[number - 1 : number]
        return [structure.logic.event(event) for event in events]

    def _network(self) -> int:
        rows = list(self._system.rows("edges", ("from", "to", "component")))
        ends = [(_point(row.text("from")), _point(row.text("to"))) for row in rows]
        distance = network.distances(ends)
        edges = []
        # Events are numbered against the sweep from `in`: the diagram then grows at its top.
        remoteness = [sorted(distance.get(point, 0) for point in pair) for pair in ends]
        for index in sorted(range(len(rows)), key=remoteness.__getitem__)[::-1]:
            row, (start, end) = rows[index], ends[index]
            if start == end:
                raise row.error(f"leads from '{start}' to itself. Give two different ends.")
            label = row.text("component")
            if label in self._index and len(self._failures(label, None)) == 1:
                failed = self._failures(label, None)[0]
            else:
                failed = self._failure(Expression(label, row.at("component")), working=True)
            edges.append(network.Edge(start, end, label, negate(failed)))
        self._structure.edges = edges = edges[::-1]
        return network.connection(self._structure.logic, edges, self._system.at("edges"))


def _point(name: str) -> str:
    return name.casefold() if name.casefold() in (network.SOURCE, network.SINK) else name
