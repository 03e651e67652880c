"""A fault tree, drawn from left to right so that names have room."""

from fitrel.report.charts import Diagram
from fitrel.system.definition.structure import Structure
from fitrel.system.pictures.outline import Branch, outline
from fitrel.system.pictures.sketch import BOX_HEIGHT, Point, Sketch, box_width, caption_text

_MOST_BOXES, _MOST_DEPTH = 14, 4
_GAP = 0.2
_ROW = BOX_HEIGHT + 0.1


def fault_tree(structure: Structure) -> Diagram:
    sketch = Sketch()
    _place(sketch, outline(structure, _MOST_BOXES, _MOST_DEPTH), 0.0, 0)
    return sketch.diagram(
        "Fault tree",
        "The system's failure is on the left and its causes are to the right. Orange marks a "
        "single point of failure, and grey a part that is not drawn out.",
    )


def _place(sketch: Sketch, branch: Branch, left: float, row: int) -> tuple[Point, int]:
    """Returns where the branch connects, and the next free row."""
    if not branch.children:
        sketch.box((left + box_width(branch.text) / 2, row * _ROW), branch.text, branch.style)
        return (left, row * _ROW), row + 1
    text = caption_text(branch.name, _gate(branch)) if branch.name else _gate(branch)
    right, ends = left + box_width(text), []
    for child in branch.children:
        end, row = _place(sketch, child, right + 2 * _GAP, row)
        ends.append(end)
    y = (ends[0][1] + ends[-1][1]) / 2
    sketch.box(((left + right) / 2, y), text, "gate")
    for end in ends:
        sketch.line((right, y), (right + _GAP, y), (right + _GAP, end[1]), end)
    return (left, y), row


def _gate(branch: Branch) -> str:
    if branch.kind != "count":
        return "XOR" if branch.kind == "odd" else "not XOR"
    return {1: "OR", branch.inputs: "AND"}.get(branch.needed, f"{branch.needed} of {branch.inputs}")
