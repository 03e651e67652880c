"""Help for someone who has no file yet: how to export tickets, and a blank log to keep."""

import io
from typing import NamedTuple


class Export(NamedTuple):
    tracker: str
    steps: str
    command: str = ""


EXPORTS = (
    Export(
        "Jira",
        "Search for your project's issues, then choose Export, CSV (all fields). If it stops at "
        "1,000 rows, export in parts and drop all the files here at once.",
    ),
    Export(
        "GitHub",
        "GitHub has no export button. Run this in the repository's folder, with GitHub's gh "
        "program, and drop issues.json here:",
        "gh issue list --state all --limit 10000 "
        '--json "number,title,labels,state,stateReason,createdAt,closedAt" > issues.json',
    ),
    Export(
        "GitLab",
        "Under Plan, Issues, show all issues, then choose Actions, Export as CSV. The file comes "
        "by email.",
    ),
    Export(
        "Azure DevOps",
        "Make a query with the columns Work Item Type, State, Reason, Severity, Created Date and "
        "Closed Date, then choose Export to CSV.",
    ),
    Export(
        "Bugzilla",
        "Search with every status. Under Change Columns add Opened and Severity, then choose CSV. "
        "That list has no closing dates; fitrel fetch gets them.",
    ),
    Export(
        "Redmine",
        "Under Issues set the status to “any”, then choose CSV with all columns. An export stops "
        "at 500 rows unless the administrator raises that.",
    ),
    Export(
        "Mantis",
        "Under View Issues set Hide Status to “none”, then choose CSV Export.",
    ),
)


class _Column(NamedTuple):
    header: str
    width: int
    prompt: str
    number_format: str = "@"
    choices: str = ""


_DATE = "yyyy-mm-dd"
_COLUMNS = (
    _Column("Summary", 50, "What goes wrong. Each bug has one row."),
    _Column("Created", 14, "The day it was found. This is needed.", _DATE),
    _Column("Closed", 14, "The day it was closed. Leave it empty until then.", _DATE),
    _Column("Severity", 14, "How bad it is.", choices="Blocker,Critical,Major,Minor,Trivial"),
    _Column("Resolution", 16, "How it was closed.", choices="Fixed,Duplicate,Invalid"),
    _Column("Version", 14, "The version in which it was found, such as 3.2."),
)
_LAST_ROW = 10_000


def blank_bug_log() -> bytes:
    """A workbook whose cells say what belongs in them, and which needs no option to be read."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    book.properties.creator = "fitrel"
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Bugs", "A2"
    for number, column in enumerate(_COLUMNS, start=1):
        cell = sheet.cell(1, number, column.header)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="16222D")
        letter = cell.column_letter
        sheet.column_dimensions[letter].width = column.width
        sheet.column_dimensions[letter].number_format = column.number_format
        rule = DataValidation(allow_blank=True, showInputMessage=True, prompt=column.prompt)
        if column.choices:
            rule.type, rule.formula1 = "list", f'"{column.choices}"'
        rule.add(f"{letter}2:{letter}{_LAST_ROW}")
        sheet.add_data_validation(rule)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
