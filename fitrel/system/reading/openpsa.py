"""Fault trees in the Open-PSA Model Exchange Format. What is not supported is refused by name."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fitrel import units
from fitrel.errors import InputError, suggest
from fitrel.provenance import Provenance
from fitrel.system.bdd.logic import FALSE, TRUE, negate
from fitrel.system.definition.components import Component, Constant, Fixed, Law
from fitrel.system.definition.definition import Definition
from fitrel.system.definition.structure import Structure
from fitrel.system.options import Options
from fitrel.system.reading.entries import in_order
from fitrel.text import listed

_MISSION_HOURS = 8760.0
_REMARKS = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
_GATES = ("and", "or", "not", "xor", "atleast", "nand", "nor")
_PLAIN_UNITS = (None, "float", "int", "hours", "hours-1")
_SUPPORTED = (
    f"Supported are fault trees with {listed(_GATES)} gates, house events, and constant or "
    "exponential probabilities."
)


def read_open_psa(root: Element, read: Provenance, top: str | None) -> Definition:
    if root.tag not in ("opsa-mef", "open-psa"):
        raise InputError(f"{read.source} starts with <{root.tag}>, not with Open-PSA's <opsa-mef>.")
    tree = _Tree(root, read.source)
    top = tree.top_gate(top)
    structure = tree.structure(top)
    return Definition(
        provenance=read.with_details(top_gate=top),
        time_unit="hour",
        mission_time=_MISSION_HOURS,
        structure=structure,
    )


class _Tree:
    def __init__(self, root: Element, source: str) -> None:
        self._source = source
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._tree_names = {tree.get("name") for tree in root.iter("define-fault-tree")}
        for child in _content(root):
            for element in _content(child) if child.tag in _CONTAINERS else [child]:
                self._define(element)
        self._inputs = {
            name: list(self._references(element))
            for name, element in self._events.items()
            if element.tag == "define-gate"
        }
        self._gates = in_order(self._inputs, source, "gates")

    def top_gate(self, asked: str | None) -> str:
        if asked is not None and asked not in self._inputs:
            hint = suggest(asked, self._inputs)
            raise InputError(
                f"{Options.top.as_given(asked)} is no gate of {self._source}. {hint}",
                option=Options.top,
            )
        used = {name for inputs in self._inputs.values() for name in inputs}
        tops = [asked] if asked else [name for name in self._inputs if name not in used]
        if not tops:
            raise InputError(f"{self._source} defines no gate, so it holds no fault tree.")
        if len(tops) > 1:
            raise InputError(
                f"{self._source} has {len(tops)} top gates: {', '.join(tops[:20])}. "
                f"Choose one, as in {Options.top.set_to(tops[0])}.",
                option=Options.top,
            )
        return tops[0]

    def structure(self, top: str) -> Structure:
        needed = {top}
        for gate in reversed(self._gates):
            if gate in needed:
                needed.update(self._inputs[gate])
        events = {name: each for name, each in self._events.items() if name in needed}
        basic = [name for name, each in events.items() if each.tag == "define-basic-event"]
        components = [Component(name=name, law=self._law(events[name])) for name in basic]
        structure = Structure(components, self._source)
        self._logic = structure.logic
        self._literals = {name: self._logic.event(number) for number, name in enumerate(basic)}
        for name, element in events.items():
            if element.tag == "define-house-event":
                state = _content(element) and self._constant(self._only(element, element), element)
                self._literals[name] = state or FALSE
        for name in (gate for gate in self._gates if gate in needed):
            self._literals[name] = self._formula(
                self._only(events[name], events[name]), events[name]
            )
            structure.labels[self._literals[name]] = name
        structure.failed, structure.is_fault_tree = self._literals[top], True
        return structure

    def _define(self, element: Element) -> None:
        kind, name = element.tag.removeprefix("define-"), element.get("name")
        if kind == element.tag or kind not in (*_EVENTS, "parameter"):
            raise self._unsupported(element, None)
        known = self._parameters if kind == "parameter" else self._events
        if not name:
            raise self._error(None, f"a <{element.tag}> has no name.")
        if name in known:
            raise self._error(element, "this name is defined twice. Give each its own name.")
        known[name] = element

    def _references(self, gate: Element) -> Iterator[str]:
        for element in gate.iter():
            if element.tag in (*_EVENTS, "event"):
                yield self._name(element, self._events, gate)

    def _name(self, reference: Element, known: dict[str, Element], owner: Element) -> str:
        name = reference.get("name", "")
        tree, _, inner = name.partition(".")
        name = inner if name not in known and tree in self._tree_names else name
        if name not in known:
            raise self._error(
                owner, f"{reference.tag} '{name}' is not defined. {suggest(name, known)}"
            )
        return name

    def _formula(self, element: Element, gate: Element) -> int:
        logic, tag = self._logic, element.tag
        if tag in (*_EVENTS, "event"):
            return self._literals[self._name(element, self._events, gate)]
        if tag == "constant":
            return self._constant(element, gate)
        if tag not in _GATES:
            raise self._unsupported(element, gate)
        if tag == "not":
            return negate(self._formula(self._only(element, gate), gate))
        inputs = [self._formula(child, gate) for child in _content(element)]
        if not inputs:
            raise self._error(gate, f"<{tag}> has no inputs.")
        if tag == "xor":
            return logic.odd_of(inputs)
        needed = len(inputs) if tag in ("and", "nand") else 1
        if tag == "atleast":
            needed = units.parse_count(element.get("min", ""), self._place(gate, "min"), least=1)
            if needed > len(inputs):
                raise self._error(gate, f"<atleast> needs {needed} of only {len(inputs)} inputs.")
        return logic.at_least(needed, inputs) ^ (tag in ("nand", "nor"))

    def _constant(self, element: Element, owner: Element) -> int:
        if element.tag not in ("constant", "bool"):
            raise self._unsupported(element, owner)
        value = element.get("value", "")
        if value not in ("true", "false", "1", "0"):
            raise self._error(owner, f"the value '{value}' must be true or false.")
        return TRUE if value in ("true", "1") else FALSE

    def _law(self, event: Element) -> Law:
        if not _content(event):
            raise self._error(event, 'it has no probability. Add one, as in <float value="0.01"/>.')
        element = self._resolved(self._only(event, event), event)
        if element.tag != "exponential":
            place = self._place(event, "probability")
            return Fixed.of(failure=units.parse_share(self._value(element, event), place))
        if len(_content(element)) != 2:
            raise self._error(event, "<exponential> needs a rate and a time.")
        rate, time = (self._resolved(child, event) for child in _content(element))
        if time.tag == "system-mission-time":
            return Constant(self._amount(rate, event, "rate"))
        return Fixed(-self._amount(rate, event, "rate") * self._amount(time, event, "time"))

    def _amount(self, element: Element, owner: Element, what: str) -> float:
        value = units.parse_number(self._value(element, owner), self._place(owner, what))
        if not 0 <= value <= 1e30:
            raise self._error(owner, f"the {what} {value:g} must lie between 0 and 1e30.")
        return value

    def _value(self, element: Element, owner: Element) -> str:
        if element.tag not in ("float", "int"):
            raise self._unsupported(element, owner)
        return element.get("value", "")

    def _resolved(self, element: Element, owner: Element) -> Element:
        """The expression that a chain of references to parameters ends in."""
        seen = set()
        while True:
            if (unit := element.get("unit")) not in _PLAIN_UNITS:
                raise self._error(owner, f"the unit '{unit}' is not supported. Use hours.")
            if element.tag == "define-parameter":
                element = self._only(element, owner)
            elif element.tag != "parameter":
                return element
            elif (name := self._name(element, self._parameters, owner)) in seen:
                raise self._error(owner, f"the parameter '{name}' is part of a cycle.")
            else:
                seen.add(name)
                element = self._parameters[name]

    def _only(self, element: Element, owner: Element) -> Element:
        children = _content(element)
        if len(children) != 1:
            raise self._error(owner, f"<{element.tag}> must hold one element, not {len(children)}.")
        return children[0]

    def _place(self, owner: Element | None, what: str = "") -> str:
        if owner is None:
            return self._source
        place = f"{self._source}, {owner.tag.removeprefix('define-')} '{owner.get('name')}'"
        return f"{place}: the {what}" if what else place

    def _error(self, owner: Element | None, problem: str) -> InputError:
        return InputError(f"{self._place(owner)}: {problem}")

    def _unsupported(self, element: Element, owner: Element | None) -> InputError:
        return self._error(owner, f"<{element.tag}> is not supported. {_SUPPORTED}")


def _content(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _REMARKS]
