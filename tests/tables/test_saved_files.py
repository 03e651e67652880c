"""What exporters and spreadsheets do to a table. Expected values are those that were written."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fitrel.errors import InputError
from fitrel.tables import markup, records
from fitrel.tables.layout import units_below
from fitrel.tables.reader import File, read_table
from tests.tables.samples import ROLES, column_of, table_of


def _large(changes):
    rows = [f"{'a long title ' * 8}{n},{n}" for n in range(12_000)]
    return "\n".join(["title,paid", *(changes.get(n, row) for n, row in enumerate(rows))])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_stray_quotes_that_pair_up_in_a_large_file_are_refused(encoding):
    text = _large({10_000: '"Save fails,1', 11_000: '"Open fails,2'})
    with pytest.raises(InputError, match="row 10002: a quote opens"):
        table_of(text.encode(encoding))


def test_harmless_quotes_in_a_large_file_lose_no_row():
    text = _large({10_000: '5" disk,1', 10_500: '"Save" fails,2', 11_000: '"two\nlines",3'})
    assert len(table_of(text)) == 12_000


def test_dates_that_a_spreadsheet_half_converted_are_swapped_back():
    days = pd.date_range("2025-03-02 10:30", periods=30, freq="3D")
    cells = [f"{day:%Y-%d-%m %H:%M}" if day.day <= 12 else f"{day:%d/%m/%Y %H:%M}" for day in days]
    table = column_of("created", cells)
    np.testing.assert_array_equal(table.dates("date"), days)
    assert "swapped" in table.provenance().warnings[0]


def test_dates_typed_in_two_ways_stay():
    days = pd.date_range("2025-03-02", periods=25)
    cells = [f"{day:%Y-%m-%d}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    np.testing.assert_array_equal(column_of("created", cells).dates("date"), days)


def test_a_dash_in_a_row_of_units_is_no_unit():
    rows = [["-", "h", "[-]"], ["A", "12", "1"], ["B", "30", "0"]]
    assert units_below(rows) == {1: "h"}


def test_a_row_of_units_joins_the_header():
    table = table_of("Nr;created;paid\n;TT.MM.JJJJ;in Tsd. €\n1;25.01.2025;5\n2;26.01.2025;7")
    assert table.headers == ["Nr", "created", "paid (in Tsd. €)"]
    assert table.numbers("amount").tolist() == [5, 7]
    assert table.place(0) == "data.csv, row 3"


def test_a_workbook_in_xml():
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    rows = (
        "<Row><Cell><Data>id</Data></Cell><Cell><Data>paid</Data></Cell></Row>"
        '<Row ss:Index="3"><Cell ss:Index="2"><Data ss:Type="Number">1.234</Data></Cell></Row>'
    )
    table = table_of(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="All"><Table>{rows}</Table></Worksheet></Workbook>'
    )
    assert table.numbers("amount").tolist() == [1.234]
    assert table.place(0) == "data.csv, row 3"


def _workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, header in sheets.items():
        sheet = book.create_sheet(name)
        for cell in (header, 5, 7):
            sheet.append([cell])
    book.save(saved)
    return saved.getvalue()


def test_a_sheet_that_names_its_column_beats_one_that_needs_a_guess():
    file = File("book.xlsx", content=_workbook(Premiums="premium", Claims="paid"))
    table = read_table(file, ROLES, usable=lambda table: table.guess("amount"))
    assert table.provenance().details["sheet"] == "Claims"


@pytest.mark.parametrize(
    "content",
    [
        json.dumps([{"paid": n} for n in range(12_000)]),
        f"<?xml version='1.0'?><all>{'<one><paid>1</paid></one>' * 20}</all>",
        _workbook(Claims="paid"),
    ],
    ids=["json", "xml", "xlsx"],
)
def test_progress_within_a_file(content, monkeypatch):
    monkeypatch.setattr(records, "_SLOW_CHARACTERS", 100)
    monkeypatch.setattr(markup, "_PIECE", 100)
    shares = []
    table_of(content, progress=lambda task, done, total: shares.append(done / total))
    assert any(0 < share < 1 for share in shares)
