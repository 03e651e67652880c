"""From gates to a diagram: module by module, racing several orders under a growing cap."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_, xor
from typing import TYPE_CHECKING

from fitrel.system.bdd.diagram import Diagram
from fitrel.system.bdd.logic import Logic, Node
from fitrel.system.bdd.manager import (
    MOST_KEPT_NODES,
    MOST_NODES,
    NO_MEMORY,
    Deadline,
    Flat,
    TooLargeError,
    affordable,
    flatten,
    new_manager,
)
from fitrel.system.bdd.modules import find_modules, simplify
from fitrel.system.bdd.orders import ORDERS, Module

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

MOST_SECONDS = 30
# Each round's cap on nodes, and how many of the orders that got furthest take part in it.
_ROUNDS = ((1 << 16, 4), (1 << 19, 3), (MOST_NODES, 2))
# An order that has built fewer twentieths of the gates gets more room only after a smaller trial.
_PROMISING, _TRIAL_NODES = 15, 1 << 22
Rounds = Sequence[tuple[int, int]]


def build_diagram(
    logic: Logic,
    root: int,
    events: int,
    rounds: Rounds | None = None,
    deadline: Deadline | None = None,
) -> Diagram:
    """The diagram of `root` over events numbered below `events`. Raises TooLargeError."""
    logic, root = simplify(logic, root)
    independent = find_modules(logic, root)
    diagram, references = Diagram(events), {0: 0}
    race = _Race(events, rounds or _ROUNDS, deadline or Deadline(MOST_SECONDS))
    for top in logic.below(root):
        node = logic.nodes[top]
        if node.kind == "event":
            references[top] = Diagram.reference(node.number)
        elif top in independent and node.inputs:
            order, flat = race.run(Module(logic, top, independent))
            references[top] = diagram.add_module(flat, [references[each] for each in order])
            if diagram.size > MOST_KEPT_NODES:
                raise TooLargeError(f"it ends with more than {MOST_KEPT_NODES:,} nodes")
    diagram.root = references[root >> 1] ^ root & 1
    return diagram


class _Race:
    def __init__(self, variables: int, rounds: Rounds, deadline: Deadline) -> None:
        self._variables, self._rounds, self._deadline = variables, rounds, deadline
        self._small: BCDDManager | None = None
        self._gates_built = 0

    def run(self, module: Module) -> tuple[list[int], Flat]:
        from oxidd.util import DDMemoryError

        orders: dict[int, list[int]] = {}
        progress = dict.fromkeys(range(len(ORDERS)), 0)
        for rule, wanted in self._heats(progress):
            if rule not in orders:
                orders[rule] = ORDERS[rule](module)
            capacity = affordable(wanted)
            try:
                function = self._build(self._manager(capacity), module, orders[rule])
            except DDMemoryError:
                self._small = None
                # Twentieths, so that a near tie goes to the rule that is best as a rule.
                progress[rule] = 20 * self._gates_built // len(module.gates)
            else:
                return orders[rule], flatten(function)
        raise TooLargeError(NO_MEMORY if capacity < wanted else f"it needs over {wanted:,} nodes")

    def _heats(self, progress: dict[int, int]) -> Iterator[tuple[int, int]]:
        """The next order and its cap, by the `progress` that each has made so far."""
        for wanted, entrants in self._rounds:
            for rule in sorted(progress, key=lambda rule: (-progress[rule], rule))[:entrants]:
                if wanted > _TRIAL_NODES and progress[rule] < _PROMISING:
                    yield rule, _TRIAL_NODES
                if wanted <= _TRIAL_NODES or progress[rule] >= _PROMISING:
                    yield rule, wanted

    def _manager(self, capacity: int) -> "BCDDManager":
        """Most modules are tiny, and share a manager: each new one starts threads."""
        if capacity > self._rounds[0][0]:
            return new_manager(capacity, self._variables)
        if self._small is None or self._small.num_inner_nodes() > capacity // 4:
            self._small = new_manager(capacity, self._variables)
        return self._small

    def _build(self, manager: "BCDDManager", module: Module, order: list[int]) -> "BCDDFunction":
        self._gates_built = 0
        built = {node: manager.var(level) for level, node in enumerate(order)}
        uses = module.uses.copy()
        for gate in module.gates:
            node = module.logic.nodes[gate]
            inputs = [~built[each >> 1] if each & 1 else built[each >> 1] for each in node.inputs]
            inputs.sort(key=lambda function: -(function.node_level() or 0))
            built[gate] = self._apply(node, inputs)
            for literal in node.inputs:
                uses[literal >> 1] -= 1
                if not uses[literal >> 1]:
                    del built[literal >> 1]
            self._gates_built += 1
        return built[module.top]

    def _apply(self, node: Node, inputs: Sequence["BCDDFunction"]) -> "BCDDFunction":
        def combine(first: "BCDDFunction", second: "BCDDFunction") -> "BCDDFunction":
            self._deadline.check()
            return (xor if node.kind == "xor" else or_)(first, second)

        if node.kind != "atleast":
            return reduce(combine, inputs)
        # reached[j] holds where at least j of the inputs so far do; only those that can matter.
        manager = inputs[0].manager
        reached = [manager.true(), *[manager.false()] * node.number]
        for done, function in enumerate(inputs, start=1):
            self._deadline.check()
            least = max(1, node.number - (len(inputs) - done))
            for count in range(min(done, node.number), least - 1, -1):
                reached[count] = function.ite(reached[count - 1], reached[count])
        return reached[-1]
