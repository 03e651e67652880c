"""Writes datasets/system/system-template.xlsx, the workbook that system-models.md describes."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

COMPONENT_KEYS = (
    *("name", "count", "rate", "mttf", "fit", "probability", "reliability"),
    *("distribution", "shape", "scale", "data", "model", "mttr", "priority", "capacity"),
    *("common_cause", "spares", "dormant_rate", "switch", "note"),
)
COMPONENTS = [
    {"name": "power", "rate": 1e-4, "note": "failures per time_unit"},
    {"name": "lamp_a", "mttf": 1000, "note": "a time may carry a unit, as in 2y"},
    {"name": "lamp_b", "mttf": 1000},
]
SHEETS: dict[str, list[list[object]]] = {
    "Components": [
        [*COMPONENT_KEYS],
        *([row.get(key) for key in COMPONENT_KEYS] for row in COMPONENTS),
    ],
    "System": [
        ["key", "value", "note"],
        ["time_unit", "h", "s, min, h, d, w, mo or y"],
        ["works", "power and light", "with and, or, not and atleast(2, a, b, c)"],
        ["fails", None, "instead of works: here a name means that it has failed"],
        ["dangerous", None, "the failures that are dangerous, written as in fails"],
        ["mission_time", None, "the time that the figures are for, such as 1y"],
        ["crews", None, "how many repairs can run at once"],
        ["stop_when_down", None, "TRUE if nothing fails while the system is down"],
        ["format", 1, "the version of this layout"],
    ],
    "Blocks": [["name", "expression", "note"], ["light", "lamp_a or lamp_b", "a named part"]],
    "Edges": [
        ["from", "to", "component", "note"],
        [None, None, None, "instead of works: a network from in to out"],
    ],
    "States": [
        ["name", "reward", "down", "dangerous", "note"],
        [None, None, None, None, "instead of components: a Markov chain that starts in the first"],
    ],
    "Transitions": [["from", "to", "rate", "note"], [None, None, None, "between the States"]],
}


def main() -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "fitrel"
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for number, cells in enumerate(sheet.columns, start=1):
            width = max(len(str(cell.value or "")) for cell in cells)
            sheet.column_dimensions[get_column_letter(number)].width = max(width + 4, 10)
            cells[0].font = Font(bold=True, color="FFFFFF")
            cells[0].fill = PatternFill("solid", fgColor="0072B2")
            for cell in cells:
                cell.alignment = Alignment(horizontal="left")
        sheet.freeze_panes = "B2"
    book.save(Path(__file__).parents[1] / "datasets" / "system" / "system-template.xlsx")


if __name__ == "__main__":
    main()
