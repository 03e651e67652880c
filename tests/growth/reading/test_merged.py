"""Sheets with merged cells. In a sketch, ^ is merged with the cell above, and < with the left."""

import io
import zipfile

import openpyxl
import pytest

from fitrel.errors import InputError
from fitrel.growth.reading.loader import load, read_groups
from fitrel.options import ReadOptions
from fitrel.tables.reader import File, read_table
from tests.growth.reading.samples import history_of
from tests.tables.samples import ROLES

BY_PART = "Week,Hours,Part,Failures|1,40,api,5|^,^,ui,3|2,20,api,4|^,^,ui,2|3,10,ui,1"


def cells_of(sketch):
    """Rows of (text, rows spanned, columns spanned), with None for a covered cell."""
    rows = [line.split(",") for line in sketch.split("|")]

    def run(cells, mark):
        return 1 + next((n for n, cell in enumerate(cells) if cell != mark), len(cells))

    def spans(top, left):
        below = [row[left] if left < len(row) else "" for row in rows[top + 1 :]]
        return run(below, "^"), run(rows[top][left + 1 :], "<")

    return [
        [None if text in ("^", "<") else (text, *spans(top, at)) for at, text in enumerate(row)]
        for top, row in enumerate(rows)
    ]


def xlsx(sketch):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for top, row in enumerate(cells_of(sketch), 1):
        for left, (text, down, across) in ((at, c) for at, c in enumerate(row, 1) if c and c[0]):
            book.active.cell(top, left, int(text) if text.isdecimal() else text)
            if down * across > 1:
                book.active.merge_cells(None, top, left, top + down - 1, left + across - 1)
    book.save(content)
    return File("sheet.xlsx", content=content.getvalue())


def marked_up(sketch, row_tag, cell, covered=""):
    return "".join(
        f"<{row_tag}>"
        + "".join(cell(at, *own) if own else covered for at, own in enumerate(row, 1))
        + f"</{row_tag}>"
        for row in cells_of(sketch)
    )


def html(sketch):
    rows = marked_up(
        sketch, "tr", lambda _, text, down, across: f"<td rowspan={down} colspan={across}>{text}"
    )
    return File("sheet.xls", content=f"<html><table>{rows}</table></html>".encode())


def excel_xml(sketch):
    def cell(at, text, down, across):
        place = f'ss:Index="{at}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}"'
        return f"<Cell {place}><Data>{text}</Data></Cell>"

    book = (
        '<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        f"<Worksheet><Table>{marked_up(sketch, 'Row', cell)}</Table></Worksheet></Workbook>"
    )
    return File("sheet.xml", content=book.encode())


def ods(sketch):
    def cell(_, text, down, across):
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        value = f'office:value-type="string"><text:p>{text}</text:p>'
        return f"<table:table-cell {spans} {value}</table:table-cell>"

    rows = marked_up(sketch, "table:table-row", cell, "<table:covered-table-cell/>")
    empty = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{empty}{rows}</table:table>')
    return File("sheet.ods", content=content.getvalue())


@pytest.mark.parametrize("save", [xlsx, ods, excel_xml, html])
def test_every_format_with_merged_cells(save):
    sketch = (
        "Release 2,<,<,<,<|Week,Hours,Part,Defects,<|^,^,^,Found,Fixed"
        "|1,40,api,5,1|^,^,ui,3,1|2,20,api,4,6|^,^,ui,2,2|3,10,ui,1,5"
    )
    history = load(save(sketch))
    assert (history.counts.tolist(), history.times.tolist()) == ([8, 6, 1], [40, 60, 70])
    assert history.provenance.columns["count"] == "Defects Found"
    assert not history.provenance.warnings


@pytest.mark.parametrize(
    "sketch",
    [
        "Sprint,Part,Bugs|Sprint 1,api,5|^,ui,3|Sprint 2,api,4|^,ui,2|Sprint 3,ui,1",
        "Week,Part,Bugs|1,api,5|^,ui,3|^,Total,8|2,api,4|^,ui,2|^,Total,6|3,ui,1",
        "Week,Bugs,Tester|1,8,A|^,^,B|2,6,A|^,^,B|3,1,A",
        "Week,Cumulative,Tester|1,8,A|^,^,B|2,14,A|^,^,B|3,15,A",
        "Week,Bugs|1,8|^,^|2,6|^,^|3,1|^,^",
        "Year,Week,Bugs|2025,52,8|2026,1,6|^,2,1",
        "Week,Bugs,<|,Found,Fixed|1,8,0|2,6,9|3,1,4",
        ",Fixed,<,Found,<|Week,Bugs,Tasks,Bugs,Tasks|1,0,1,8,2|2,9,1,6,2|3,4,1,1,2",
        "Week,Cumulative,<|^,Defects,Closed|1,8,0|2,14,9|3,15,13",
        "Week,Defects,<,<|^,High,Low,Total|1,5,3,8|2,0,1,1|3,4,2,6",
        "Bugs: all,<,Owner: QA,<|Week,Bugs,Owner,Note|1,8,A,x|2,6,A,x|3,1,A,x",
        "Report,<,Status,<|Week,Bugs,Owner,Note|1,8,A,x|2,6,A,x|3,1,A,x",
    ],
)
def test_tables_of_counts(sketch):
    history = load(xlsx(sketch))
    assert history.counts.tolist() == ([8, 1, 6] if "High" in sketch else [8, 6, 1])


def test_the_hours_of_a_period_hold_for_any_part_of_it():
    assert load(xlsx(BY_PART), where="Part=ui").times.tolist() == [40, 60, 70]
    groups = read_groups(xlsx(BY_PART), ReadOptions(by="Part"))
    assert (groups["ui"].counts.tolist(), groups["ui"].end) == ([3, 2, 1], 70)


def test_a_header_of_two_rows_saved_as_csv():
    history = history_of("Week,Hours,Defects,|,,Fixed,Found|1,40,0,8|2,20,9,6|3,10,4,1")
    assert (history.counts.tolist(), history.end) == ([8, 6, 1], 70)


def test_a_merged_group():
    sheet = xlsx("Part,Week,Bugs|api,1,5|^,2,4|^,3,0|ui,1,3|^,2,2|^,3,1")
    assert load(sheet).counts.tolist() == [8, 6, 1]
    assert read_groups(sheet, ReadOptions(by="Part"))["ui"].counts.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("sketch", "where"),
    [
        ("Week,Bugs|1,8|2,6|3,^|4,1", ()),
        ("Week,Hours,Bugs|1,40,8|2,^,0|3,10,1", ()),
        ("Week,Bugs,Tester|1,8,A|^,^,B|2,6,A|^,^,B|3,1,A", "Tester=A"),
    ],
)
def test_a_number_that_cannot_be_shared_out_is_refused(sketch, where):
    with pytest.raises(InputError, match=r"row \d: '\d+' in column '\w+' is merged over"):
        load(xlsx(sketch), where=where)


def test_lists_of_bugs():
    sheet = xlsx(
        "ID,Ticket,<,Step|^,Created,Type,^|1,2025-01-06,Bug,a|^,^,^,b|2,^,^,a|3,^,Story,a"
        "|4,2025-01-07,Bug,a|5,2025-01-08,^,a"
    )
    history = load(sheet)
    assert history.counts.tolist() == [2, 1, 1]
    assert history.provenance.dropped == {"further row of a merged record": 1, "not a bug": 1}
    unnamed = load(xlsx("Date,Part|2025-01-06,a|^,b|2025-01-07,a|2025-01-08,a"))
    assert "merged date" in unnamed.provenance.warnings[0]


def test_the_steps_of_a_test_are_one_run():
    history = load(xlsx("Test,Step,Result|a,1,failed|^,2,^|b,1,passed|c,1,^|d,1,failed"))
    assert (history.times.tolist(), history.end) == ([1, 4], 4)


@pytest.mark.parametrize(
    ("sketch", "headers"),
    [
        ("Nr,Betrag in TEUR,<|^,Paid,Reserve|1,5,6|2,7,8", ["Nr", "Paid (TEUR)"]),
        ("Nr,Paid|^,TEUR|1,5|2,7", ["Nr", "Paid (TEUR)"]),
        ("Origin,Delay,<|^,1,2|2020,5,6|2021,7,8", ["Origin", "1"]),
        ("Logo,,|^,Paid,Note|^,5,a|,7,b|,8,c", ["Logo", "Paid"]),
    ],
)
def test_stacked_headers(sketch, headers):
    table = read_table(xlsx(sketch), ROLES)
    assert table.headers[:2] == headers
    assert table.numbers(headers[1])[:2].tolist() == [5, 7]


def test_spans_past_the_limit_are_refused():
    page = "<html><table><tr>" + "<td colspan=1000 rowspan=60000>a" * 40_000
    with pytest.raises(InputError, match="20,000 columns"):
        load(File("page.html", content=page.encode()))
