"""c3540 under 100,000 random patterns, beside a plain simulator that drops no fault."""

import time
from collections.abc import Sequence
from functools import reduce
from operator import and_, or_, xor

import numpy as np

from benchmarks.harness import (
    FITREL,
    best_time,
    check,
    print_table,
    require_reference_data,
    run_process,
    size,
    verdict,
)
from fitrel.coverage.circuits.faults import OUTPUT, Fault, collapse
from fitrel.coverage.circuits.netlist import Circuit, parse_netlist
from fitrel.coverage.circuits.simulator import first_detections, random_patterns

TESTS = size(100_000, 10_000)
OPERATIONS = {"and": and_, "or": or_, "xor": xor}


def plain(circuit: Circuit, faults: Sequence[Fault], inputs: Sequence[int]) -> list[int]:
    """All patterns in one integer a net, and each fault through every gate that it can reach."""
    ones = (1 << TESTS) - 1
    good = list(inputs)
    for operation, inverts, sources in circuit.gates.values():
        value = reduce(OPERATIONS[operation], [good[source] for source in sources])
        good.append(value ^ ones if inverts else value)
    cones: dict[int, set[int]] = {}
    for net in reversed(range(len(good))):
        cones[net] = set().union(*({gate} | cones[gate] for gate, _ in circuit.readers[net]))
    found = []
    for fault in faults:
        stuck, values = ones * fault.value, good.copy()
        if fault.gate is None or fault.gate == OUTPUT:
            values[fault.net] = stuck
            cone = cones[fault.net] if fault.gate is None else set()
        else:
            cone = cones[fault.gate] | {fault.gate}
        for net in sorted(cone):
            operation, inverts, sources = circuit.gates[net]
            operands = [values[source] for source in sources]
            if net == fault.gate:
                operands[fault.pin] = stuck
            value = reduce(OPERATIONS[operation], operands)
            values[net] = value ^ ones if inverts else value
        hits = reduce(or_, (values[net] ^ good[net] for net in circuit.outputs))
        found.append((hits & -hits).bit_length())
    return found


def main() -> None:
    folder = require_reference_data()
    path = folder / "outside" / "netlists" / "c3540.bench"
    _, memory = command = run_process(
        [*FITREL, "coverage", path, "--tests", str(TESTS), "--json"], repeats=size(3, 1)
    )
    circuit = parse_netlist(path.read_text(encoding="utf-8"), path.name)
    faults = [members[0] for members in collapse(circuit).classes]
    blocks = list(random_patterns(circuit, TESTS, np.random.default_rng(0)))
    inputs, done = [0] * circuit.inputs, 0
    for width, bits in blocks:
        inputs, done = [a | b << done for a, b in zip(inputs, bits, strict=True)], done + width
    start = time.process_time()
    expected = plain(circuit, faults, inputs)
    slow = time.process_time() - start
    fast = best_time(lambda: first_detections(circuit, faults, blocks))
    rows = {"plain simulation": slow, "fitrel's simulation": fast, "the whole command": command[0]}
    print_table(
        f"c3540: {len(faults):,} faults, {TESTS:,} patterns, {expected.count(0)} undetected",
        ["Run", "CPU seconds", "Times as fast"],
        [[name, f"{seconds:.2f}", f"{slow / seconds:.1f}"] for name, seconds in rows.items()],
    )
    same = first_detections(circuit, faults, blocks) == expected
    check(same, "\nThe same detection length for every fault")
    print(f"Five times as fast: {verdict(slow >= 5 * fast)}")
    print(f"Under 500 MiB ({memory:.0f} for the whole command): {verdict(memory < 500)}")


if __name__ == "__main__":
    main()
