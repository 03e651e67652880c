"""The top of a structure as a tree that is small enough to draw."""

from dataclasses import dataclass, field
from typing import Literal

from fitrel.system.bdd.logic import negate
from fitrel.system.definition.structure import Structure
from fitrel.system.pictures.sketch import caption_text
from fitrel.system.solving.sets import single_points
from fitrel.text import counted

_MOST_INPUTS = 8


@dataclass
class Branch:
    """A gate that has failed when `needed` of its `inputs` have, or with no `children` a box.

    A gate with too many inputs shows only the first of them.
    """

    literal: int
    name: str
    text: str = ""
    style: str = "plain"
    kind: Literal["count", "odd", "even"] = "count"
    needed: int = 0
    inputs: int = 0
    children: list["Branch"] = field(default_factory=list)


def outline(structure: Structure, most_boxes: int, most_depth: int = 6) -> Branch:
    """Gates are opened level by level, as long as the boxes stay within the limit."""
    weak = set(single_points(structure, structure.failed))
    root = _box(structure, structure.failed, weak)
    boxes, queue = 1, [(root, 1)]
    for branch, depth in queue:
        node, negated = structure.logic.nodes[branch.literal >> 1], branch.literal & 1
        room = min(most_boxes - boxes + 1, len(node.inputs) if depth == 1 else _MOST_INPUTS)
        if not node.inputs or depth > most_depth or room < min(len(node.inputs), _MOST_INPUTS // 2):
            continue
        inputs, branch.inputs = list(node.inputs), len(node.inputs)
        if node.kind == "xor":
            branch.kind = "even" if negated else "odd"
        else:
            needed = max(node.number, 1)
            branch.needed = len(inputs) - needed + 1 if negated else needed
            inputs = [negate(each) for each in inputs] if negated else inputs
        shown = inputs if len(inputs) <= room else inputs[: min(room, _MOST_INPUTS) - 1]
        branch.children = [_box(structure, each, weak) for each in shown]
        queue += [(child, depth + 1) for child in branch.children]
        if len(shown) < len(inputs):
            branch.children.append(Branch(0, "", f"{len(inputs) - len(shown):,} more", "group"))
        boxes += len(branch.children) - 1
    return root


def _box(structure: Structure, literal: int, weak: set[int]) -> Branch:
    node = structure.logic.nodes[literal >> 1]
    if node.kind == "false":
        return Branch(literal, "", "always failed" if literal else "never fails", "group")
    if node.kind != "event":
        name = structure.labels.get(literal, "")
        if not name and negate(literal) in structure.labels:
            name = f"not {structure.labels[negate(literal)]}"
        size = counted(len(structure.logic.events(literal)), "unit")
        return Branch(literal, name, caption_text(name or "group", size), "group")
    event = structure.events[node.number]
    component = structure.components[event.component]
    details = [f"+ {counted(component.spares, 'spare')}"] if component.spares else []
    details += ["common cause"] if component.common_cause else []
    text = caption_text(f"not {event.name}" if literal & 1 else event.name, ", ".join(details))
    return Branch(literal, event.name, text, "weak" if node.number in weak else "plain")
