"""What a sheet says besides its values: errors, hidden rows, and what its formats mean."""

import re
from dataclasses import dataclass, field

NOT_AVAILABLE = "#N/A"
# Stands in a cell whose formula was saved without a result.
NO_RESULT = "#FORMULA!"
_ERROR = re.compile(r"#[¡¿]?[A-ZА-Я]{3,}(?:/0)?[!?]|#N/A|#GETTING_DATA|Err:\d{3}")


@dataclass
class Marks:
    """Rows and columns count from 0 at the sheet's corner. `currencies` go by column, then row.

    `notices` are warnings about the sheet as a whole.
    """

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: list[range] = field(default_factory=list)
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    durations: list[tuple[int, int]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def is_error(cell: object) -> bool:
    """Whether a cell shows a spreadsheet's error, such as #REF!, which a CSV file keeps too."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def error_complaint(cell: str) -> tuple[str, str]:
    """The problem with such a cell, and the remedy."""
    if cell == NO_RESULT:
        remedy = "Open the workbook in Excel or LibreOffice, recalculate it and save it"
        return "stands for a formula that was saved without its result", remedy
    return "is the error of a formula", "Mend the formula, or empty the cell if it has no value"
