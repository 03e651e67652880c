import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import InputError, coverage
from fitrel.coverage.circuits.faults import OUTPUT, collapse
from fitrel.coverage.circuits.netlist import parse_netlist
from fitrel.coverage.circuits.simulator import first_detections, simulate
from fitrel.tables.sources import File, read_text

TRUTH = {
    "AND": all,
    "NAND": lambda bits: not all(bits),
    "OR": any,
    "NOR": lambda bits: not any(bits),
    "XOR": lambda bits: sum(bits) % 2,
    "XNOR": lambda bits: 1 - sum(bits) % 2,
    "NOT": lambda bits: not bits[0],
    "BUFF": lambda bits: bits[0],
}
INPUTS = ["i0", "i1", "i2", "i3"]
HALF_ADDER = "INPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = XOR(a, b)\nc = AND(a, b)\n"


def random_circuit(rng):
    """With repeated pins, gates of one input, outputs that feed gates, and loose ends."""
    nets, gates = list(INPUTS), {}
    for number in range(rng.integers(1, 12)):
        kind = str(rng.choice(list(TRUTH)))
        pins = 1 if kind in ("NOT", "BUFF") else rng.integers(1, 5)
        gates[f"g{number}"] = (kind, [str(net) for net in rng.choice(nets[-6:], pins)])
        nets.append(f"g{number}")
    outputs = sorted({nets[-1], *map(str, rng.choice(nets, 2))})
    lines = [f"INPUT({net})" for net in INPUTS] + [f"OUTPUT({net})" for net in outputs]
    lines += [f"{net} = {kind}({', '.join(pins)})" for net, (kind, pins) in gates.items()]
    return gates, outputs, "\n".join(rng.permutation(lines))


def respond(gates, outputs, pattern, place=None, stuck=0):
    """One pattern, gate by gate. A place is a net, or (net, gate or "output", pin)."""

    def at(here, value):
        return stuck if here == place else int(value)

    values = {net: at(net, bit) for net, bit in zip(INPUTS, pattern, strict=True)}
    for net, (kind, pins) in gates.items():
        bits = [at((source, net, pin), values[source]) for pin, source in enumerate(pins)]
        values[net] = at(net, TRUTH[kind](bits))
    return [at((net, "output", 0), values[net]) for net in outputs]


@pytest.mark.parametrize("seed", range(60))
def test_collapsing_and_simulation_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    gates, outputs, text = random_circuit(rng)
    circuit = parse_netlist(text, "random")
    faults = collapse(circuit)
    patterns = rng.permutation(list(itertools.product((0, 1), repeat=4))).tolist()

    def place(fault):
        net = circuit.names[fault.net]
        gate = "output" if fault.gate == OUTPUT else circuit.names[fault.gate or 0]
        return net if fault.gate is None else (net, gate, fault.pin)

    def detecting(fault):
        return {
            number
            for number, bits in enumerate(patterns, start=1)
            if respond(gates, outputs, bits)
            != respond(gates, outputs, bits, place(fault), fault.value)
        }

    uses = [source for _, pins in gates.values() for source in pins] + outputs
    lines = len(INPUTS) + len(gates) + sum(uses.count(net) > 1 for net in uses)
    every = [fault for members in faults.classes for fault in members]
    assert len(set(every)) == len(every) == 2 * lines
    tests = {fault: detecting(fault) for fault in every}
    for members in faults.classes:
        assert all(tests[fault] == tests[members[0]] for fault in members)
    for implied, others in faults.implied.items():
        assert all(tests[faults.classes[i][0]] <= tests[faults.classes[implied][0]] for i in others)
    blocks = [
        (len(part), [sum(bits[i] << at for at, bits in enumerate(part)) for i in range(4)])
        for part in (patterns[:3], patterns[3:8], patterns[8:])
    ]
    assert first_detections(circuit, every, blocks) == [min(tests[f], default=0) for f in every]


def test_a_nand_gate_has_the_textbook_classes():
    faults = collapse(parse_netlist("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)", "nand"))
    names = [sorted(map(faults.name, members)) for members in faults.classes]
    assert ["a stuck at 0", "b stuck at 0", "y stuck at 1"] in names
    assert len(names) == 4
    assert [names[index] for index in faults.implied] == [["y stuck at 0"]]


# The counts that the ISCAS-85 distribution states for its circuits.
@pytest.mark.parametrize(
    ("name", "total", "merged"),
    [("c17", 34, 22), ("c432", 864, 524), ("c880", 1760, 942), ("c3540", 7080, 3428)],
)
def test_iscas_fault_counts(reference_data, name, total, merged):
    text = read_text(reference_data / "outside" / "netlists" / f"{name}.bench")
    faults = collapse(parse_netlist(text, name))
    assert (faults.total, len(faults.classes)) == (total, merged)


def test_c3540_shows_two_slopes_and_its_137_redundant_faults(reference_data, cli):
    path = reference_data / "outside" / "netlists" / "c3540.bench"
    report = cli("coverage", path, "--target-coverage", "99.9%", "--json").json
    found = report["estimates"]
    assert (found["faults"]["value"], found["undetected"]["value"]) == (3428, 137)
    assert 125 < found["floor"]["low"] <= 137 <= found["floor"]["high"]
    assert found["early_k"]["high"] < found["k"]["low"]
    assert found["target_tests"]["value"] == "Infinity"
    assert "floor rules out" in report["findings"][0]


def test_the_bundled_circuit_computes_what_it_says():
    circuit = parse_netlist(read_text("alu16"), "alu16")
    kinds = {"and": all, "or": any, "xor": lambda bits: sum(bits) % 2}
    for op, (a, b) in enumerate(np.random.default_rng(0).integers(2**16, size=(40, 2)).tolist()):
        given_bits = {
            f"{x}{i}": n >> i & 1 for x, n in (("a", a), ("b", b), ("op", op)) for i in range(16)
        }
        values = [given_bits[name] for name in circuit.names[: circuit.inputs]]
        for operation, inverts, pins in circuit.gates.values():
            values.append(int(kinds[operation]([values[pin] for pin in pins])) ^ inverts)
        named = dict(zip(circuit.names, values, strict=True))
        assert (
            sum(named[f"y{i}"] << i for i in range(16))
            == (a + b, a - b, a & b, a | b)[op % 4] % 2**16
        )
        assert named["greater"] == (a > b)


@given(st.integers(0, 100))
def test_a_longer_test_continues_a_shorter_one_and_reports_progress(seed):
    faults, calls = collapse(parse_netlist(HALF_ADDER, "half")), []
    short, long = (
        simulate(faults, tests, 2, seed, lambda *call: calls.append(call)).detected_at
        for tests in (3, 5000)
    )
    assert (short == np.where(long > 3, 0, long)).all()
    assert calls
    assert all(0 <= done <= total for _, done, total in calls)


def test_spelling_and_line_order_change_nothing():
    text = read_text("alu16")
    other = "\r\n".join(reversed(text.replace("NAND(", "nand (").split("\n"))).encode("utf-16")
    first, second = (coverage.load(x, tests=300) for x in ("alu16", File("x.BENCH", other)))
    assert first.to_frame().equals(second.to_frame())


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("y = AND(a, b", "line 7: .*cannot be read"),
        ("y = AND()", "line 7: .*cannot be read"),
        ("y = AND(a, ghost)", "line 7: the net 'ghost' is undriven"),
        ("OUTPUT(z)", "line 7: the net 'z' is undriven"),
        ("\nx = NOT(y)\ny = AND(x, a)", "line 8: .*loop"),
        ("x = OR(x, a)", "line 7: .*x -> x.*loop"),
        ("q = DFF(s)", "line 7: DFF is a flip-flop"),
        ("y = NAMD(a, b)", "line 7: .*Did you mean 'NAND'"),
        ("y = NOT(a, b)", "line 7: NOT takes one input"),
        ("a = NOT(b)", "line 7: .*already driven on line 1"),
    ],
)
def test_a_bad_netlist_is_refused_with_its_line(more, message):
    with pytest.raises(InputError, match=f"bad.bench, {message}"):
        coverage.load(File("bad.bench", (HALF_ADDER + more).encode()))


def test_a_deep_circuit_needs_no_recursion_and_loose_ends_are_reported():
    chain = "".join(f"n{i + 1} = NOT(n{i})\n" for i in range(3000))
    data = coverage.load(
        File("deep", f"INPUT(n0)\nINPUT(spare)\nOUTPUT(n3000)\n{chain}".encode()), tests=50
    )
    assert (data.faults, data.undetected) == (4, 2)
    assert "'spare'" in data.provenance.warnings[0]
