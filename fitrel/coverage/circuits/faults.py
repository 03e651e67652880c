"""The stuck-at faults of a circuit, with the equivalent ones merged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fitrel.coverage.circuits.netlist import Circuit

# In place of a gate: the branch of a net that is an output of the circuit.
OUTPUT = -1


class Fault(NamedTuple):
    """A net stuck at `value`, or only its branch into one `pin` of a `gate`."""

    net: int
    value: int
    gate: int | None = None
    pin: int = 0


@dataclass(frozen=True, eq=False)
class FaultList:
    """`classes` hold faults that exactly the same tests detect; the first stands for the others.

    `implied` maps a class to others, any test for which detects it too (dominance).
    """

    circuit: Circuit
    classes: Sequence[Sequence[Fault]]
    implied: dict[int, list[int]]

    @property
    def total(self) -> int:
        return sum(map(len, self.classes))

    def name(self, fault: Fault) -> str:
        names, branch = self.circuit.names, ""
        if fault.gate == OUTPUT:
            branch = " → output"
        elif fault.gate is not None:
            twice = self.circuit.gates[fault.gate].inputs.count(fault.net) > 1
            branch = f" → {names[fault.gate]}" + (f" (pin {fault.pin + 1})" if twice else "")
        return f"{names[fault.net]}{branch} stuck at {fault.value}"


def collapse(circuit: Circuit) -> FaultList:
    same: dict[Fault, Fault] = {}
    dominated: list[tuple[Fault, Fault]] = []
    # From the outputs backwards, so that the fault which stands for a class is already known.
    for net in sorted(circuit.gates, reverse=True):
        gate = circuit.gates[net]
        if gate.operation == "xor" and len(gate.inputs) > 1:
            continue
        controlling = int(gate.operation == "or")
        for pin, source in enumerate(gate.inputs):
            branch = (net, pin) if circuit.fans_out(source) else (None, 0)
            for value in (0, 1):
                fault, effect = Fault(source, value, *branch), Fault(net, value ^ gate.inverts)
                if value == controlling or len(gate.inputs) == 1:
                    same[fault] = same.get(effect, effect)
                else:
                    dominated.append((effect, fault))
    classes = {fault: [fault] for fault in _every_fault(circuit) if fault not in same}
    for fault, leader in same.items():
        classes[leader].append(fault)
    number = {leader: index for index, leader in enumerate(classes)}
    implied: dict[int, list[int]] = {}
    for effect, fault in dominated:
        implied.setdefault(number[same.get(effect, effect)], []).append(number[fault])
    return FaultList(circuit, list(classes.values()), implied)


def _every_fault(circuit: Circuit) -> Iterator[Fault]:
    for net in range(len(circuit.names)):
        places: list[tuple[int | None, int]] = [(None, 0)]
        if circuit.fans_out(net):
            places += circuit.readers[net] + [(OUTPUT, 0)] * (net in circuit.outputs)
        for gate, pin in places:
            yield from (Fault(net, value, gate, pin) for value in (0, 1))
