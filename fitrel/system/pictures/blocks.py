"""A reliability block diagram."""

from fitrel.report.charts import Diagram
from fitrel.system.definition.structure import Structure
from fitrel.system.pictures.outline import Branch, outline
from fitrel.system.pictures.sketch import BOX_HEIGHT, Sketch, box_width

_MOST_BOXES = 36
_GAP, _ROW_GAP = 0.22, 0.14
_ROW_WIDTH = 9.0


def block_diagram(structure: Structure) -> Diagram:
    root, sketch = outline(structure, _MOST_BOXES), Sketch()
    rows = _wrapped(root)
    y = 0.0
    for number, row in enumerate(rows):
        width, height = _size(row)
        y += height / 2
        _place(sketch, row, 0.0, y)
        sketch.line((-_GAP, y), (0.0, y))
        sketch.line((width, y), (width + _GAP, y))
        if number + 1 < len(rows):
            below = y + height / 2 + _GAP
            onward = below + _GAP + _size(rows[number + 1])[1] / 2
            sketch.line((width + _GAP, y), (width + _GAP, below), (-_GAP, below), (-_GAP, onward))
        y += height / 2 + 2 * _GAP
    return sketch.diagram(
        "Block diagram",
        "The system works while a path of working blocks leads from left to right. Orange marks a "
        "single point of failure, and grey a group that is not drawn out. A name that appears "
        "twice is one component.",
    )


def _wrapped(root: Branch) -> list[Branch]:
    """A long series, broken into rows."""
    if not _in_series(root):
        return [root]
    rows = [Branch(0, "", needed=1)]
    for child in root.children:
        if rows[-1].children and _size(rows[-1])[0] + _size(child)[0] > _ROW_WIDTH:
            rows.append(Branch(0, "", needed=1))
        rows[-1].children.append(child)
    return rows


def _in_series(branch: Branch) -> bool:
    return branch.needed == 1


def _voter(branch: Branch) -> str:
    if branch.kind != "count":
        return f"{branch.kind} number\nfailed: down"
    working = branch.inputs - branch.needed + 1
    return f"{working} of {branch.inputs}" if working > 1 else ""


def _size(branch: Branch) -> tuple[float, float]:
    if not branch.children:
        return box_width(branch.text), BOX_HEIGHT
    widths, heights = zip(*map(_size, branch.children), strict=True)
    if _in_series(branch):
        return sum(widths) + _GAP * (len(widths) - 1), max(heights)
    voter = _GAP / 2 + box_width(_voter(branch)) if _voter(branch) else 0.0
    return max(widths) + 2 * _GAP + voter, sum(heights) + _ROW_GAP * (len(heights) - 1)


def _place(sketch: Sketch, branch: Branch, left: float, y: float) -> None:
    width, height = _size(branch)
    sizes = [_size(child) for child in branch.children]
    if not branch.children:
        sketch.box((left + width / 2, y), branch.text, branch.style)
    elif _in_series(branch):
        for index, (child, (own, _)) in enumerate(zip(branch.children, sizes, strict=True)):
            if index:
                sketch.line((left - _GAP, y), (left, y))
            _place(sketch, child, left, y)
            left += own + _GAP
    else:
        right, top = left + max(own for own, _ in sizes) + 2 * _GAP, y - height / 2
        for child, (own, tall) in zip(branch.children, sizes, strict=True):
            start, level = (left + right - own) / 2, top + tall / 2
            sketch.line((left, y), (left, level), (start, level))
            sketch.line((start + own, level), (right, level), (right, y), (left + width, y))
            _place(sketch, child, start, level)
            top += tall + _ROW_GAP
        if voter := _voter(branch):
            sketch.box((left + width - box_width(voter) / 2, y), voter, "gate")
