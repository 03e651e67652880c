"""Orders of a module's variables. No one rule suits all structures, so several are tried."""

from collections import Counter
from collections.abc import Callable, Sequence

from fitrel.system.bdd.logic import Logic

_MOST_WEIGHING_STEPS = 300_000


class Module:
    """The gates from `top` down to events and other modules, which are its `variables`."""

    def __init__(self, logic: Logic, top: int, modules: set[int]) -> None:
        self.logic, self.top, self._modules = logic, top, modules
        self.nodes = list(logic.walk(top, self.inputs))
        self.gates = [node for node in self.nodes if self.inputs(node)]
        self.variables = [node for node in self.nodes if not self.inputs(node)]
        self.uses = Counter(literal >> 1 for gate in self.gates for literal in self.inputs(gate))

    def inputs(self, node: int) -> Sequence[int]:
        return () if node != self.top and node in self._modules else self.logic.nodes[node].inputs

    def depth_first(self, inputs: Callable[[int], Sequence[int]]) -> list[int]:
        return [node for node in self.logic.walk(self.top, inputs) if not self.inputs(node)]


def heaviest_first(module: Module) -> list[int]:
    """Depth first, entering the input with the most leaves first."""
    leaves: dict[int, int] = {}
    for node in module.nodes:
        leaves[node] = sum(leaves[literal >> 1] for literal in module.inputs(node)) or 1
    return module.depth_first(
        lambda node: sorted(module.inputs(node), key=lambda literal: -leaves[literal >> 1])
    )


def last_first(module: Module) -> list[int]:
    """Depth first, from each gate's last input."""
    return module.depth_first(lambda node: module.inputs(node)[::-1])


def as_numbered(module: Module) -> list[int]:
    """The order in which the events were made, which for a network sweeps from end to end."""
    return sorted(module.variables)


def most_influential_first(module: Module) -> list[int]:
    """Minato's dynamic weights: share a weight down the gates, take the heaviest, and repeat."""
    if len(module.variables) * module.uses.total() > _MOST_WEIGHING_STEPS:
        return module.variables
    inputs = {gate: [literal >> 1 for literal in module.inputs(gate)] for gate in module.gates}
    left, order = list(module.variables), []
    while left:
        weight = dict.fromkeys(module.nodes, 0.0)
        weight[module.top] = 1.0
        for gate, children in reversed(inputs.items()):
            share = weight[gate] / len(children)
            for child in children:
                weight[child] += share
        order.append(max(left, key=weight.__getitem__))
        left.remove(order[-1])
        gone = {order[-1]}
        for gate, children in list(inputs.items()):
            if not gone.isdisjoint(children):
                inputs[gate] = [child for child in children if child not in gone]
                if not inputs[gate]:
                    gone.add(gate)
                    del inputs[gate]
    return order


ORDERS = (heaviest_first, last_first, as_numbered, most_influential_first)
