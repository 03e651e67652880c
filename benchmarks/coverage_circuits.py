"""Generated circuits of several kinds, as .bench text, on which forecasts can be tried."""

from collections.abc import Sequence

import numpy as np

Nets = Sequence[str]


class Netlist:
    """Each method adds gates and returns the nets that they drive."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def inputs(self, name: str, width: int) -> list[str]:
        nets = [f"{name}{bit}" for bit in range(width)]
        self._lines += [f"INPUT({net})" for net in nets]
        return nets

    def gate(self, kind: str, *pins: str) -> str:
        net = f"n{len(self._lines)}"
        self._lines.append(f"{net} = {kind}({', '.join(pins)})")
        return net

    def text(self, outputs: Nets) -> str:
        return "\n".join([*self._lines, *(f"OUTPUT({net})" for net in dict.fromkeys(outputs))])

    def select(self, choice: str, if_low: Nets, if_high: Nets) -> list[str]:
        low = self.gate("NOT", choice)
        return [
            self.gate("OR", self.gate("AND", low, a), self.gate("AND", choice, b))
            for a, b in zip(if_low, if_high, strict=True)
        ]

    def add(self, a: Nets, b: Nets, carry: str, group: int = 1) -> list[str]:
        """The sum and then the last carry. Carries look ahead within each `group` of bits."""
        sums: list[str] = []
        for first in range(0, len(a), group):
            terms = [[carry]]
            for x, y in zip(a[first : first + group], b[first : first + group], strict=True):
                passes = self.gate("XOR", x, y)
                sums.append(self.gate("XOR", passes, carry))
                terms = [*([*term, passes] for term in terms), [x, y]]
                carry = self.gate("OR", *(self.gate("AND", *term) for term in terms))
        return [*sums, carry]

    def compare(self, a: Nets, b: Nets) -> list[str]:
        """Whether a is greater than b, and whether they are equal."""
        greater = self.gate("AND", a[0], self.gate("NOT", b[0]))
        equal = self.gate("XNOR", a[0], b[0])
        for x, y in zip(a[1:], b[1:], strict=True):
            greater = self.gate("OR", greater, self.gate("AND", equal, x, self.gate("NOT", y)))
            equal = self.gate("AND", equal, self.gate("XNOR", x, y))
        return [greater, equal]


def adder(width: int, group: int) -> str:
    net = Netlist()
    a, b, (carry,) = net.inputs("a", width), net.inputs("b", width), net.inputs("c", 1)
    return net.text(net.add(a, b, carry, group))


def multiplier(width: int, group: int) -> str:
    """An array multiplier. Its constant zero makes some faults undetectable."""
    net = Netlist()
    a, b = net.inputs("a", width), net.inputs("b", width)
    zero = net.gate("XOR", a[0], a[0])
    row, product = [*(net.gate("AND", x, b[0]) for x in a), zero], []
    for y in b[1:]:
        product.append(row[0])
        row = net.add(row[1:], [net.gate("AND", x, y) for x in a], zero, group)
    return net.text([*product, *row])


def comparator(width: int) -> str:
    """Puts out the greater and the lesser number, and whether they are equal."""
    net = Netlist()
    a, b = net.inputs("a", width), net.inputs("b", width)
    greater, equal = net.compare(a, b)
    return net.text([equal, *net.select(greater, a, b), *net.select(greater, b, a)])


def alu(width: int, group: int) -> str:
    """Adds, subtracts, combines bits or rotates, and flags a result of zero."""
    net = Netlist()
    a, b, code = net.inputs("a", width), net.inputs("b", width), net.inputs("op", 3)
    *total, carry = net.add(a, [net.gate("XOR", y, code[0]) for y in b], code[0], group)
    both, either = ([net.gate(op, x, y) for x, y in zip(a, b, strict=True)] for op in ("AND", "OR"))
    rotated = a
    for stage in range(width.bit_length() - 1):
        rotated = net.select(b[stage], rotated, [*rotated[2**stage :], *rotated[: 2**stage]])
    bitwise = net.select(code[1], net.select(code[0], both, either), rotated)
    result = net.select(code[2], total, bitwise)
    return net.text([*result, carry, net.gate("NOR", *result)])


def random_logic(inputs: int, gates: int, seed: int) -> str:
    """Gates that read recent nets at random. Paths that meet again leave redundant faults."""
    net, rng = Netlist(), np.random.default_rng(seed)
    nets = net.inputs("x", inputs)
    read: set[str] = set()
    for _ in range(gates):
        kind = str(rng.choice(["AND", "NAND", "OR", "NOR", "XOR"]))
        pins = rng.choice(nets[-3 * inputs :], 2 if kind == "XOR" else rng.integers(2, 4), False)
        read.update(pins)
        nets.append(net.gate(kind, *pins))
    return net.text([name for name in nets if name not in read])


def two_level_logic(inputs: int, terms: int, seed: int) -> str:
    """Random product terms of 3 to 14 inputs, shared among eight sums."""
    net, rng = Netlist(), np.random.default_rng(seed)
    literals = [(x, net.gate("NOT", x)) for x in net.inputs("x", inputs)]
    products = []
    for _ in range(terms):
        chosen = rng.choice(inputs, rng.integers(3, 15), replace=False)
        products.append(net.gate("AND", *(literals[i][rng.integers(2)] for i in chosen)))
    return net.text([net.gate("OR", *products[first::8]) for first in range(8)])
