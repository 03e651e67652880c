"""Splitting a structure into modules: gates that share no event with the rest."""

from collections import Counter, defaultdict

from fitrel.system.bdd.logic import Logic

_MOST_PASSES = 4


def simplify(logic: Logic, root: int) -> tuple[Logic, int]:
    """The same function with nested gates merged, and with as many modules as are easily had."""
    for _ in range(_MOST_PASSES):
        size = len(logic.nodes)
        logic, root = _group(*_merge(logic, root))
        if len(logic.nodes) == size:
            break
    return logic, root


def find_modules(logic: Logic, root: int) -> set[int]:
    """The events and gates that are independent of all else (Dutuit and Rauzy 1996).

    A gate is one if all that lies below it is visited only while the walk is inside that gate.
    """
    top, clock = root >> 1, 0
    first, last, left = {top: 0}, {top: 0}, {}
    stack = [(top, iter(logic.nodes[top].inputs))]
    while stack:
        clock += 1
        literal = next(stack[-1][1], None)
        if literal is None:
            left[stack.pop()[0]] = clock
            continue
        child = literal >> 1
        last[child] = clock
        if child not in first:
            first[child] = clock
            stack.append((child, iter(logic.nodes[child].inputs)))
    modules = set()
    for node in sorted(first):
        children = [literal >> 1 for literal in logic.nodes[node].inputs]
        earliest = min((first[child] for child in children), default=clock)
        latest = max((last[child] for child in children), default=0)
        if earliest > first[node] and latest < left[node]:
            modules.add(node)
        first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return modules


def _merge(logic: Logic, root: int) -> tuple[Logic, int]:
    """Splice each `or` gate that feeds only one other `or` gate into it."""
    nodes = logic.below(root)
    uses = Counter(literal >> 1 for node in nodes for literal in logic.nodes[node].inputs)
    spliced = {
        literal >> 1
        for node in nodes
        if logic.nodes[node].kind == "or"
        for literal in logic.nodes[node].inputs
        if not literal & 1 and uses[literal >> 1] == 1 and logic.nodes[literal >> 1].kind == "or"
    }
    merged, new = Logic(), {0: 0}
    for number in nodes:
        node = logic.nodes[number]
        if node.kind == "event":
            new[number] = merged.event(node.number)
        elif node.inputs and number not in spliced:
            inputs, pending = [], list(reversed(node.inputs))
            while pending:
                literal = pending.pop()
                if literal >> 1 in spliced:
                    pending.extend(reversed(logic.nodes[literal >> 1].inputs))
                else:
                    inputs.append(new[literal >> 1] ^ literal & 1)
            new[number] = merged.gate_like(node, inputs)
    return merged, new[root >> 1] ^ root & 1


def _group(logic: Logic, root: int) -> tuple[Logic, int]:
    """Put modules that feed exactly the same `or` gates under one new gate, itself a module."""
    nodes = logic.below(root)
    companions = _companions(logic, nodes, find_modules(logic, root))
    grouped, new = Logic(), {0: 0}
    for number in nodes:
        node = logic.nodes[number]
        if node.kind == "event":
            new[number] = grouped.event(node.number)
        elif node.inputs:
            groups = [companions.get(literal, [literal]) for literal in node.inputs]
            inputs = [
                grouped.any_of(new[member >> 1] ^ member & 1 for member in group)
                for literal, group in zip(node.inputs, groups, strict=True)
                if literal == group[0]
            ]
            new[number] = grouped.gate_like(node, inputs)
    return grouped, new[root >> 1] ^ root & 1


def _companions(logic: Logic, nodes: list[int], modules: set[int]) -> dict[int, list[int]]:
    parents = defaultdict(list)
    for node in nodes:
        for literal in logic.nodes[node].inputs:
            parents[literal].append(node)
    groups = defaultdict(list)
    for literal, gates in parents.items():
        alone = literal >> 1 in modules and literal ^ 1 not in parents
        if alone and all(logic.nodes[gate].kind == "or" for gate in gates):
            groups[tuple(gates)].append(literal)
    return {literal: group for group in groups.values() for literal in group}
