"""Fault trees in the Open-PSA Model Exchange Format. What is not supported is refused by name."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from fitrel import units
from fitrel.errors import InputError, suggest
from fitrel.provenance import Provenance
from fitrel.system.bdd.logic import FALSE, TRUE, negate
from fitrel.system.definition.components import Component, Constant, Fixed, Formula, Law
from fitrel.system.definition.definition import Definition
from fitrel.system.definition.structure import Structure
from fitrel.system.options import Options
from fitrel.system.reading.entries import in_order
from fitrel.system.reading.psa_common_cause import shares_of_sets
from fitrel.system.reading.psa_files import read_files
from fitrel.system.reading.psa_names import EVENTS, Named, Names, content, definitions
from fitrel.system.reading.psa_values import Expression, is_deviate, truth
from fitrel.tables.sources import File, describe

_MISSION_HOURS = 8760.0
_REFERENCES = (*EVENTS, "event")
_GATES = ("and", "or", "xor", "atleast", "nand", "nor", "iff", "imply", "cardinality")
_CHECKED_TIMES = np.append(0, np.geomspace(1e-2, 1e9, 221))


def read_open_psa(
    files: Sequence[File], top: str | None, encoding: str | None, *, follow_paths: bool
) -> Definition:
    roots = read_files(files, encoding, follow_paths=follow_paths)
    source = describe(files)
    tree = _Tree([each for file, root in roots for each in definitions(root, file.name)], source)
    top = tree.top_gate(top)
    structure = tree.structure(top)
    read = Provenance(
        source=source,
        paths=tuple(path for file, _ in roots for path in file.paths),
        notes=tuple(dict.fromkeys(tree.notes)),
        warnings=tuple(tree.warnings[:5]),
    )
    return Definition(
        provenance=read.with_details(top_gate=top),
        time_unit="hour",
        mission_time=_MISSION_HOURS,
        structure=structure,
    )


class _Tree:
    def __init__(self, defined: list[Named], source: str) -> None:
        self._source = source
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._events = Names([each for each in defined if each.kind in (*EVENTS, "member")])
        self._parameters = Names([each for each in defined if each.kind == "parameter"])
        self._groups = [each for each in defined if each.kind == "CCF-group"]
        self._inputs = {
            key: [self._events.key(e, gate) for e in gate.element.iter() if e.tag in _REFERENCES]
            for key, gate in self._events.by_key.items()
            if gate.kind == "gate"
        }
        self._gates = in_order(self._inputs, source, "gates")

    def top_gate(self, asked: str | None) -> str:
        if asked is not None:
            if (key := self._events.find(asked)) is not None and key in self._inputs:
                return key
            hint = suggest(asked, self._inputs)
            raise InputError(
                f"{Options.top.as_given(asked)} is no gate of {self._source}. {hint}",
                option=Options.top,
            )
        used = {name for inputs in self._inputs.values() for name in inputs}
        tops = [name for name in self._inputs if name not in used]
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
        events = {key: each for key, each in self._events.by_key.items() if key in needed}
        causes = self._causes(events)
        components = [
            Component(name=keys[0] if len(keys) == 1 else f"[{' '.join(keys)}]", law=law)
            for keys, law in causes.items()
        ]
        structure = Structure(components, self._source)
        self._logic = structure.logic
        reasons: dict[str, list[int]] = {}
        for number, keys in enumerate(causes):
            for key in keys:
                reasons.setdefault(key, []).append(self._logic.event(number))
        self._literals = {key: self._logic.any_of(own) for key, own in reasons.items()}
        for key, event in events.items():
            if event.kind == "house-event":
                is_on = content(event.element) and truth(event.only(), event)
                self._literals[key] = TRUE if is_on else FALSE
            elif event.kind == "member":
                structure.labels[self._literals[key]] = key
        for key in (gate for gate in self._gates if gate in needed):
            self._literals[key] = self._formula(events[key].only(), events[key])
            structure.labels[self._literals[key]] = key
        structure.failed, structure.is_fault_tree = self._literals[top], True
        return structure

    def _causes(self, events: dict[str, Named]) -> dict[tuple[str, ...], Law]:
        """The independent events, each under the keys of the basic events that it brings about."""
        causes: dict[tuple[str, ...], Law] = {}
        for key, event in events.items():
            if event.kind == "basic-event":
                if not content(event.element):
                    raise event.error(
                        'it has no probability. Add one, as in <float value="0.01"/>.'
                    )
                causes[(key,)] = self._law(self._expression(event.only(), event), event)
        for group in self._groups:
            listed = group.element.iterfind("members/basic-event")
            members = [self._events.key(member, group) for member in listed]
            if not events.keys() & members:
                continue
            if (distribution := group.element.find("distribution")) is None:
                raise group.error("it has no <distribution>. Add the probability of one member.")
            total = self._expression(group.only(distribution), group)
            shares = shares_of_sets(group, members, self._parameters)
            laws = {
                share: self._law(total, group, share) for share in dict.fromkeys(shares.values())
            }
            causes |= {keys: laws[share] for keys, share in shares.items() if events.keys() & keys}
            self.notes.append(
                "In a common-cause group, [a b] is one cause that fails a and b together, and a "
                "member's own name is its failure alone."
            )
        return causes

    def _expression(self, element: Element, owner: Named) -> Expression:
        expression = Expression(element, owner, self._parameters)
        if expression.is_random or any(map(is_deviate, owner.element.iter())):
            self.notes.append(
                "Each random deviate was replaced by its mean, so the figures do not carry the "
                "uncertainty that the model states."
            )
        return expression

    def _law(self, expression: Expression, owner: Named, share: float = 1.0) -> Law:
        place = f"{owner.place}: the probability"
        if not expression.is_timed:
            written = repr(float(expression.at(0))).removesuffix(".0")
            return Fixed.of(failure=share * units.parse_share(written, place))
        values = np.broadcast_to(expression.at(_CHECKED_TIMES), _CHECKED_TIMES.shape)
        if share == 1 and (rate := expression.constant_rate()):
            return Constant(float(rate.at(0)))
        if np.isnan(values).any():
            raise owner.error("its formula gives no number at some times. Check its arguments.")
        if len(outside := _CHECKED_TIMES[(values < 0) | (values > 1 + 1e-9)]):
            self.warnings.append(
                f"{place} leaves the range from 0 to 1 at about {outside[0]:.2g} hours, and is "
                "held within it."
            )
        return Formula(
            lambda times: share * np.clip(expression.at(times), 0, 1),
            recovers=expression.is_mended or bool((np.diff(values) < -1e-12).any()),
        )

    def _formula(self, element: Element, gate: Named) -> int:
        logic, tag = self._logic, element.tag
        if tag in _REFERENCES:
            return self._literals[self._events.key(element, gate)]
        if tag == "constant":
            return TRUE if truth(element, gate) else FALSE
        if tag == "not":
            return negate(self._formula(gate.only(element), gate))
        if tag not in _GATES:
            raise gate.unsupported(element)
        inputs = [self._formula(child, gate) for child in content(element)]
        if not inputs:
            raise gate.error(f"<{tag}> has no inputs.")
        if tag in ("iff", "imply") and len(inputs) != 2:
            raise gate.error(f"<{tag}> needs two inputs, not {len(inputs)}.")
        if tag == "imply":
            return logic.any_of([negate(inputs[0]), inputs[1]])
        if tag in ("xor", "iff"):
            return logic.odd_of(inputs) ^ (tag == "iff")
        needed = len(inputs) if tag in ("and", "nand") else 1
        if tag in ("atleast", "cardinality"):
            place = f"{gate.place}: the min"
            needed = units.parse_count(element.get("min", ""), place, least=int(tag == "atleast"))
            if needed > len(inputs):
                raise gate.error(f"<{tag}> needs {needed} of only {len(inputs)} inputs.")
        enough = logic.at_least(needed, inputs)
        if tag == "cardinality":
            most = units.parse_count(element.get("max", ""), f"{gate.place}: the max", least=needed)
            return logic.all_of([enough, negate(logic.at_least(most + 1, inputs))])
        return enough ^ (tag in ("nand", "nor"))
