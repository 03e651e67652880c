"""Boolean structure as a graph of gates over numbered events.

A literal is twice a node's number, plus one if it is negated. Node 0 is the constant false, and a
node's inputs always have smaller numbers than it has, so no walk here needs recursion.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

FALSE, TRUE = 0, 1


class Node(NamedTuple):
    """`number` is an event's own number, or how many inputs an `atleast` gate needs."""

    kind: Literal["false", "event", "or", "atleast", "xor"]
    inputs: tuple[int, ...] = ()
    number: int = 0


def negate(literal: int) -> int:
    return literal ^ 1


class Logic:
    """A growing graph in which equal gates are one node and constants are folded away."""

    def __init__(self) -> None:
        self.nodes = [Node("false")]
        self._known: dict[Node, int] = {}

    def event(self, number: int) -> int:
        return self._add(Node("event", (), number))

    def any_of(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literals)
        inputs.pop(FALSE, None)
        if TRUE in inputs or any(negate(literal) in inputs for literal in inputs):
            return TRUE
        if len(inputs) <= 1:
            return next(iter(inputs), FALSE)
        return self._add(Node("or", tuple(inputs)))

    def all_of(self, literals: Iterable[int]) -> int:
        return negate(self.any_of(map(negate, literals)))

    def at_least(self, needed: int, literals: Sequence[int]) -> int:
        needed -= literals.count(TRUE)
        inputs = tuple(literal for literal in literals if literal > TRUE)
        if not 0 < needed <= len(inputs):
            return TRUE if needed <= 0 else FALSE
        if needed == 1:
            return self.any_of(inputs)
        if needed == len(inputs):
            return self.all_of(inputs)
        return self._add(Node("atleast", inputs, needed))

    def odd_of(self, literals: Sequence[int]) -> int:
        flip = literals.count(TRUE) % 2
        inputs = tuple(literal for literal in literals if literal > TRUE)
        if len(inputs) <= 1:
            return next(iter(inputs), FALSE) ^ flip
        return self._add(Node("xor", inputs)) ^ flip

    def gate_like(self, node: Node, inputs: Sequence[int]) -> int:
        """A gate of the same kind as `node` over other inputs."""
        if node.kind == "or":
            return self.any_of(inputs)
        return self.odd_of(inputs) if node.kind == "xor" else self.at_least(node.number, inputs)

    def substitute(self, root: int, replacements: Mapping[int, int]) -> int:
        """The literal that `root` becomes when these events give way to these literals."""
        new = {0: FALSE}
        for number in self.below(root):
            node = self.nodes[number]
            if node.kind == "event":
                new[number] = replacements.get(node.number, 2 * number)
            elif node.inputs:
                new[number] = self.gate_like(node, [new[x >> 1] ^ x & 1 for x in node.inputs])
        return new[root >> 1] ^ root & 1

    def below(self, root: int) -> list[int]:
        """The nodes that a literal depends on, inputs first."""
        return sorted(self.walk(root >> 1, lambda node: self.nodes[node].inputs))

    def walk(self, start: int, inputs: Callable[[int], Sequence[int]]) -> Iterator[int]:
        """Each node once, depth first, a gate after its inputs."""
        seen = {start}
        stack = [(start, iter(inputs(start)))]
        while stack:
            for literal in stack[-1][1]:
                if (child := literal >> 1) not in seen:
                    seen.add(child)
                    stack.append((child, iter(inputs(child))))
                    break
            else:
                yield stack.pop()[0]

    def events(self, root: int) -> list[int]:
        nodes = (self.nodes[node] for node in self.below(root))
        return sorted(node.number for node in nodes if node.kind == "event")

    def is_monotone(self, root: int) -> bool:
        """Whether no event is negated, so that a further event never makes `root` false."""
        reached = {root}
        for number in reversed(self.below(root)):
            node = self.nodes[number]
            signs = [sign for sign in (0, 1) if 2 * number + sign in reached]
            if node.kind == "xor" or (node.kind == "event" and 1 in signs):
                return False
            reached.update(literal ^ sign for literal in node.inputs for sign in signs)
        return True

    def holds(self, root: int, occurred: Callable[[int], NDArray[np.bool_]], cases: int) -> NDArray:
        """The truth of `root` in each of several cases, given that of each event."""
        truth = {0: np.zeros(cases, dtype=bool)}
        for number in self.below(root):
            node = self.nodes[number]
            if node.kind == "event":
                truth[number] = occurred(node.number)
            elif node.inputs:
                true = np.zeros(cases, dtype=np.int32)
                for literal in node.inputs:
                    true += truth[literal >> 1] ^ bool(literal & 1)
                truth[number] = true % 2 == 1 if node.kind == "xor" else true >= max(node.number, 1)
        return truth[root >> 1] ^ bool(root & 1)

    def _add(self, node: Node) -> int:
        key = node._replace(inputs=tuple(sorted(node.inputs)))
        if key not in self._known:
            self._known[key] = 2 * len(self.nodes)
            self.nodes.append(node)
        return self._known[key]
