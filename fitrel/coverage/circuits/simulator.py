"""Stuck-at fault simulation with one pattern in each bit of a long integer.

Inside a region without fan-out, a fault has one path to the region's stem, so its effect there
follows from the fault-free values. Only each stem is then simulated, once for all its faults, and
only as far as a value changes. A detected fault is dropped.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from heapq import heappop, heappush
from itertools import accumulate
from operator import and_, or_, xor

import numpy as np
from numpy.typing import NDArray

from fitrel.coverage.circuits.faults import OUTPUT, Fault, FaultList
from fitrel.coverage.circuits.netlist import Circuit
from fitrel.coverage.options import Options
from fitrel.errors import InputError
from fitrel.options import Progress

MAX_REPEATS = 1000
_MAX_WORK = 2e11  # nets x patterns x repeats
_FIRST_BLOCK = 2**11
_WIDEST_BLOCK = 2**17
_MOST_BITS = 2**29  # in one value for every pin
_OPERATIONS = {"and": and_, "or": or_, "xor": xor}

# How many patterns a block has, and an integer of that many bits for each input.
Block = tuple[int, Sequence[int]]


@dataclass(frozen=True, eq=False)
class Simulation:
    """`detected_at[run, fault]` is the number of the first detecting test, or 0 if none did."""

    faults: FaultList
    tests: int
    detected_at: NDArray[np.int64]

    def undetected(self, tests: float) -> NDArray[np.int64]:
        """How many faults each run has left after this many tests."""
        return ((self.detected_at == 0) | (self.detected_at > tests)).sum(axis=1)


def simulate(
    faults: FaultList, tests: int, repeats: int, rng: np.random.Generator | int, progress: Progress
) -> Simulation:
    circuit = faults.circuit
    if repeats > MAX_REPEATS:
        raise InputError(
            f"{Options.repeats} can be at most {MAX_REPEATS:,}.", option=Options.repeats
        )
    if max(len(circuit.names), 200) * tests * repeats > _MAX_WORK:
        most = _MAX_WORK / max(len(circuit.names), 200)
        raise InputError(
            f"{Options.tests} times {Options.repeats} can be at most {most:.3g} for this circuit.",
            option=Options.tests,
        )
    leaders = [members[0] for members in faults.classes]
    runs: list[list[int]] = []

    def advance(done: float) -> None:
        # Early patterns cost the most, since no fault has been dropped yet.
        share = np.log1p(done / _FIRST_BLOCK) / np.log1p(tests / _FIRST_BLOCK)
        progress("Simulating faults", len(runs) + float(share), repeats)

    for stream in np.random.default_rng(rng).spawn(repeats):
        patterns = random_patterns(circuit, tests, stream)
        runs.append(first_detections(circuit, leaders, patterns, advance))
    return Simulation(faults, tests, np.array(runs, np.int64))


def random_patterns(circuit: Circuit, tests: int, rng: np.random.Generator) -> Iterator[Block]:
    """Growing blocks. A longer test begins with the patterns of a shorter one."""
    pins = len(circuit.names) + sum(len(gate.inputs) for gate in circuit.gates.values())
    widest = min(_WIDEST_BLOCK, _MOST_BITS // pins // 8 * 8)
    width = min(_FIRST_BLOCK, widest)
    while tests > 0:
        used = min(width, tests)
        drawn = (int.from_bytes(rng.bytes(width // 8), "little") for _ in range(circuit.inputs))
        yield used, [bits & ((1 << used) - 1) for bits in drawn]
        tests, width = tests - used, min(8 * width, widest)


def first_detections(
    circuit: Circuit,
    faults: Sequence[Fault],
    blocks: Iterable[Block],
    advance: Callable[[float], None] = lambda done: None,
) -> list[int]:
    """For each fault the number of the first pattern that detects it, or 0."""
    found = [0] * len(faults)
    regions: dict[int, list[int]] = {}
    stems = _stems(circuit)
    for index, fault in enumerate(faults):
        stem = stems[fault.net if fault.gate in (None, OUTPUT) else fault.gate or 0]
        regions.setdefault(stem, []).append(index)
    done = 0
    for width, inputs in blocks:
        live = [net for net in sorted(circuit.gates) if stems[net] in regions]
        block = _Values(circuit, width, inputs, live)
        for position, (stem, members) in enumerate(regions.items()):
            effects = [block.effect_at_stem(faults[index]) for index in members]
            visible = block.visible(stem, reduce(or_, effects))
            for index, effect in zip(members, effects, strict=True):
                if hits := effect & visible:
                    found[index] = done + (hits & -hits).bit_length()
            if position % 32 == 0:
                advance(done + width * position / len(regions))
        done += width
        left = {stem: [i for i in members if not found[i]] for stem, members in regions.items()}
        regions = {stem: members for stem, members in left.items() if members}
        if not regions:
            break
    return found


def _stems(circuit: Circuit) -> list[int]:
    """For each net the first one on its way that branches, is an output or leads nowhere."""
    stems = list(range(len(circuit.names)))
    for net in reversed(range(len(stems))):
        if circuit.readers[net] and not circuit.fans_out(net):
            stems[net] = stems[circuit.readers[net][0][0]]
    return stems


class _Values:
    """The fault-free circuit under one block of patterns.

    `live` are the gates, in rising order, of the regions that still have undetected faults.
    """

    def __init__(
        self, circuit: Circuit, width: int, inputs: Sequence[int], live: Sequence[int]
    ) -> None:
        self.circuit, self.ones = circuit, (1 << width) - 1
        self.values = list(inputs)
        for net in range(circuit.inputs, len(circuit.names)):
            self.values.append(self._evaluate(net))
        # The patterns in which a change of a net, or of a gate's pin, reaches the stem.
        self.net_reaches = [self.ones] * len(self.values)
        self.pin_reaches: dict[int, list[int]] = {}
        for net in reversed(live):
            reaches = self.pin_reaches[net] = self._through(net)
            for source, reach in zip(circuit.gates[net].inputs, reaches, strict=True):
                if not circuit.fans_out(source):
                    self.net_reaches[source] = reach

    def effect_at_stem(self, fault: Fault) -> int:
        excited = self.values[fault.net] ^ self.ones if fault.value else self.values[fault.net]
        if fault.gate is None or fault.gate == OUTPUT:
            return excited & self.net_reaches[fault.net]
        return excited & self.pin_reaches[fault.gate][fault.pin]

    def visible(self, stem: int, flipped: int) -> int:
        """Those of the `flipped` patterns in which inverting the stem changes an output."""
        values, readers, outputs = self.values, self.circuit.readers, self.circuit.outputs
        if not flipped or stem in outputs:
            return flipped
        good = {stem: values[stem]}
        values[stem] ^= flipped
        waiting = sorted({gate for gate, _ in readers[stem]})
        queued, seen = set(waiting), 0
        while waiting and seen != flipped:
            net = heappop(waiting)
            value = self._evaluate(net)
            if value == values[net]:
                continue
            good[net], values[net] = values[net], value
            if net in outputs:
                seen |= value ^ good[net]
            for gate, _ in readers[net]:
                if gate not in queued:
                    queued.add(gate)
                    heappush(waiting, gate)
        for net, value in good.items():
            values[net] = value
        return seen

    def _evaluate(self, net: int) -> int:
        operation, inverts, inputs = self.circuit.gates[net]
        value = reduce(_OPERATIONS[operation], map(self.values.__getitem__, inputs))
        return value ^ self.ones if inverts else value

    def _through(self, net: int) -> list[int]:
        """A change passes a gate where none of the other inputs decides its output."""
        operation, _, inputs = self.circuit.gates[net]
        if operation == "xor" or len(inputs) == 1:
            return [self.net_reaches[net]] * len(inputs)
        idle = [self.values[n] ^ self.ones if operation == "or" else self.values[n] for n in inputs]
        before = accumulate(idle[:-1], and_, initial=self.net_reaches[net])
        after = list(accumulate(reversed(idle[1:]), and_, initial=self.ones))
        return [*map(and_, before, reversed(after))]
