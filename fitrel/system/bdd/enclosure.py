"""Two diagrams that enclose a structure which is too large for one of its own.

Inputs of gates are replaced by constants, always in the direction that keeps the bound. A rough
guess of their influence chooses them, so it sets how close the bounds are, never whether they hold.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

import numpy as np

from fitrel.system.bdd.builder import build_diagram
from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.bdd.logic import FALSE, TRUE, Logic, Node, negate
from fitrel.system.bdd.manager import Deadline, TooLargeError
from fitrel.system.bdd.modules import simplify

MOST_NODES = 1 << 19
_HALVINGS = 6
_SECONDS_PER_SIDE = 6
# For a gate and an input or its negation, the probability lost by taking that to be false.
Worth = dict[tuple[int, int], float]


def enclose(
    logic: Logic, root: int, chances: Array, nodes: int = MOST_NODES
) -> tuple[Diagram, Diagram]:
    """A diagram that implies `root`, and one that `root` implies, close at these `chances`."""
    logic, root = simplify(logic, root)
    worth = _worth(logic, root, chances)
    inner, outer = (
        _largest_part(logic, side, worth, len(chances), nodes) for side in (root, root ^ 1)
    )
    outer.root = negate(outer.root)
    return inner, outer


def _largest_part(logic: Logic, root: int, worth: Worth, events: int, nodes: int) -> Diagram:
    """A search by halving for the most inputs that can be kept."""
    thresholds = sorted({math.inf, *worth.values()} - {0.0}, reverse=True)
    deadline, best = Deadline(_SECONDS_PER_SIDE), Diagram(events)
    rounds = ((nodes // 8, 4), (nodes, 1))
    fits, too_many = 0, len(thresholds)
    for _ in range(_HALVINGS):
        kept = (fits + too_many) // 2
        try:
            deadline.check()
            part = _part(logic, root, worth, thresholds[kept])
            best, fits = build_diagram(logic, part, events, rounds, deadline), kept
        except TooLargeError:
            too_many = kept
    return best


def _part(logic: Logic, root: int, worth: Worth, threshold: float) -> int:
    """A literal that implies `root`, made without the inputs that are worth less."""
    part = {FALSE: FALSE, TRUE: TRUE}
    for number in logic.below(root):
        node, literal = logic.nodes[number], 2 * number
        if not node.inputs:
            part[literal], part[negate(literal)] = literal, negate(literal)
            continue
        true, false = (
            [part[x] if worth[number, x] >= threshold else FALSE for x in literals]
            for literals in (node.inputs, map(negate, node.inputs))
        )
        part[literal], part[negate(literal)] = _certainties(logic, node, true, false)
    return part[root]


def _certainties(
    logic: Logic, node: Node, true: Sequence[int], false: Sequence[int]
) -> tuple[int, int]:
    """Where a gate is surely true and surely false, given the same for each input."""
    if node.kind != "xor":
        possible = [negate(literal) for literal in false]
        return logic.gate_like(node, true), negate(logic.gate_like(node, possible))
    odd, even = FALSE, TRUE
    for yes, no in zip(true, false, strict=True):
        odd, even = (
            logic.any_of([logic.all_of([stays, no]), logic.all_of([flips, yes])])
            for stays, flips in ((odd, even), (even, odd))
        )
    return odd, even


def _worth(logic: Logic, root: int, chances: Array) -> Worth:
    """A guess that takes the inputs of every gate to be independent."""
    chance: dict[int, float] = {}
    on_edge: dict[int, float] = {}
    for number in logic.below(root):
        node = logic.nodes[number]
        if node.inputs:
            counts = reduce(
                np.convolve, (np.array([chance[x ^ 1], chance[x]]) for x in node.inputs)
            )
            least = max(node.number, 1)
            true, false = counts[least:].sum(), counts[:least].sum()
            on_edge[number] = counts[least - 1]
            if node.kind == "xor":
                true, false, on_edge[number] = counts[1::2].sum(), counts[::2].sum(), 1.0
        else:
            true, false = chances[node.number], 1 - chances[node.number]
        chance[2 * number], chance[2 * number + 1] = float(true), float(false)
    slope = defaultdict(float, {root >> 1: 1.0})
    worth: Worth = {}
    for number in reversed(on_edge):
        for literal in logic.nodes[number].inputs:
            passed = slope[number] * min(on_edge[number] / max(chance[literal ^ 1], 1e-300), 1.0)
            slope[literal >> 1] = min(slope[literal >> 1] + passed, 1.0)
            worth |= {(number, x): passed * chance[x] for x in (literal, negate(literal))}
    return worth
