"""Combinational circuits in the .bench format of the ISCAS benchmarks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

from fitrel.errors import InputError, suggest

Operation = Literal["and", "or", "xor"]
MAX_GATES = 50_000
MAX_PINS = 200_000

# Each gate as an operation and whether its result is inverted. A buffer is an AND of one input.
_GATES: dict[str, tuple[Operation, bool]] = {
    "AND": ("and", False),
    "NAND": ("and", True),
    "OR": ("or", False),
    "NOR": ("or", True),
    "XOR": ("xor", False),
    "XNOR": ("xor", True),
    "BUF": ("and", False),
    "BUFF": ("and", False),
    "NOT": ("and", True),
    "INV": ("and", True),
}
_ONE_INPUT = ("BUF", "BUFF", "NOT", "INV")
_STORAGE = re.compile(r"S?DFF.*|D?LATCH|DLAT|FF")
_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*(\w+)\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*)\s*\)")


class Gate(NamedTuple):
    operation: Operation
    inverts: bool
    inputs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Nets are numbered so that each gate follows its inputs. Those without a gate come first."""

    names: Sequence[str]
    gates: Mapping[int, Gate]
    outputs: frozenset[int]

    @property
    def inputs(self) -> int:
        return len(self.names) - len(self.gates)

    @cached_property
    def readers(self) -> list[list[tuple[int, int]]]:
        """For each net, the gates that it feeds and at which of their pins."""
        found: list[list[tuple[int, int]]] = [[] for _ in self.names]
        for net, gate in self.gates.items():
            for pin, source in enumerate(gate.inputs):
                found[source].append((net, pin))
        return found

    def fans_out(self, net: int) -> bool:
        """Whether the net has branches. Being an output counts as one."""
        return len(self.readers[net]) + (net in self.outputs) > 1

    def unobserved(self) -> list[str]:
        """The nets from which no path leads to an output."""
        seen = set(self.outputs)
        for net in sorted(self.gates, reverse=True):
            if net in seen:
                seen.update(self.gates[net].inputs)
        return [name for net, name in enumerate(self.names) if net not in seen]


class _Driver(NamedTuple):
    line: int
    kind: str
    inputs: tuple[str, ...]


def looks_like_netlist(start: str) -> bool:
    lines = (line.partition("#")[0].strip() for line in start.splitlines())
    return any(_PORT.fullmatch(line) for line in lines)


def parse_netlist(text: str, source: str) -> Circuit:
    drivers, outputs = _statements(text, source)
    uses = [(d.line, name) for d in drivers.values() for name in d.inputs]
    uses += [(line, name) for name, line in outputs.items()]
    if len(drivers) > MAX_GATES or len(uses) > MAX_PINS:
        raise InputError(
            f"{source} has {len(drivers):,} nets and {len(uses):,} pins; the limits are "
            f"{MAX_GATES:,} and {MAX_PINS:,}. Simulate it elsewhere and load the detection lengths."
        )
    if undriven := [use for use in uses if use[1] not in drivers]:
        line, name = min(undriven)
        raise InputError(
            f"{source}, line {line}: the net '{name}' is undriven. Declare it as INPUT({name}) or "
            f"give it a gate. {suggest(name, drivers) if drivers else ''}".strip()
        )
    if not outputs:
        raise InputError(f"{source} has no OUTPUT(...) line, so no test could detect a fault.")
    names = _in_order(drivers, source)
    number = {name: net for net, name in enumerate(names)}
    gates = {
        number[name]: Gate(*_GATES[driver.kind], tuple(number[n] for n in driver.inputs))
        for name in names
        if (driver := drivers[name]).inputs
    }
    return Circuit(names, gates, frozenset(number[name] for name in outputs))


def _statements(text: str, source: str) -> tuple[dict[str, _Driver], dict[str, int]]:
    drivers: dict[str, _Driver] = {}
    outputs: dict[str, int] = {}
    for line, whole in enumerate(text.split("\n"), start=1):
        statement = whole.partition("#")[0].strip().removesuffix(";").rstrip()
        place = f"{source}, line {line}"
        if not statement:
            continue
        if port := _PORT.fullmatch(statement):
            if port[1].upper() == "OUTPUT":
                outputs.setdefault(port[2], line)
                continue
            name, driver = port[2], _Driver(line, "INPUT", ())
        elif gate := _GATE.fullmatch(statement):
            inputs = tuple(name.strip() for name in gate[3].split(","))
            name, driver = gate[1], _Driver(line, gate[2].upper(), inputs)
            _check_gate(driver, place)
        else:
            raise InputError(
                f"{place}: '{statement[:60]}' cannot be read. A line is INPUT(a), OUTPUT(y) or a "
                "gate such as y = NAND(a, b)."
            )
        if name in drivers:
            raise InputError(
                f"{place}: the net '{name}' is already driven on line {drivers[name].line}. "
                "Give each net one driver."
            )
        drivers[name] = driver
    return drivers, outputs


def _check_gate(driver: _Driver, place: str) -> None:
    if _STORAGE.fullmatch(driver.kind):
        raise InputError(
            f"{place}: {driver.kind} is a flip-flop, and only combinational circuits can be "
            "simulated. For a full-scan design, make its output an INPUT and its input an OUTPUT."
        )
    if driver.kind not in _GATES:
        raise InputError(
            f"{place}: the gate '{driver.kind}' is not known. {suggest(driver.kind, _GATES)}"
        )
    if driver.kind in _ONE_INPUT and len(driver.inputs) > 1:
        raise InputError(f"{place}: {driver.kind} takes one input, not {len(driver.inputs)}.")


def _in_order(drivers: Mapping[str, _Driver], source: str) -> list[str]:
    """The nets by depth and then by name, so that the order of the lines changes nothing."""
    sorter = TopologicalSorter({name: driver.inputs for name, driver in drivers.items()})
    try:
        sorter.prepare()
    except CycleError as error:
        loop = error.args[1]
        shown = " -> ".join([*loop[:8], "..."] if len(loop) > 8 else loop)
        raise InputError(
            f"{source}, line {min(drivers[name].line for name in loop)}: the nets {shown} form a "
            "loop, and only combinational circuits can be simulated. Cut the loop."
        ) from None
    names: list[str] = []
    while ready := sorter.get_ready():
        names += sorted(ready)
        sorter.done(*ready)
    return names
