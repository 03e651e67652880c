"""Errors, formulas, hidden rows, currencies and durations, against what was put in the cells."""

import datetime as dt
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from fitrel.errors import InputError
from fitrel.tables.workbook_marks import format_currency
from tests.tables.samples import table_of

DATA = Path(__file__).parent / "data"


def xlsx(rows, formats=(), hidden=(), results=()):
    """Below a title, with `formats` down the second column and `results` for the formulas."""
    book = openpyxl.Workbook()
    for row in (["A title"], [], *rows):
        book.active.append(row)
    for row, code in enumerate(formats, 4):
        book.active.cell(row, 2).number_format = code
    for row in hidden:
        book.active.row_dimensions[row].hidden = True
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(patched := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for result in results:
                part = re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % result, part, count=1)
            new.writestr(name, part)
    return patched.getvalue()


def paid(*cells, header="paid", **more):
    rows = [["item", header], *([f"part {at}", cell] for at, cell in enumerate(cells))]
    return table_of(xlsx(rows, **more))


def ods(*cells, hidden=()):
    def text(words):
        cell = '<table:table-cell office:value-type="string">'
        return f"{cell}<text:p>{words}</text:p></table:table-cell>"

    rows = [text("item") + text("paid"), *(text("part") + f"<table:table-cell {c}" for c in cells)]
    body = "".join(
        "<table:table-row"
        + ' table:visibility="filter"' * (at in hidden)
        + f">{row}</table:table-row>"
        for at, row in enumerate(rows, 1)
    )
    with (
        zipfile.ZipFile(DATA / "weekly.ods") as old,
        zipfile.ZipFile(made := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            sheet = f'<table:table table:name="S">{body}</table:table>'.encode()
            new.writestr(name, re.sub(rb"(?s)<table:table .*</table:table>", sheet, old.read(name)))
    return table_of(made.getvalue())


THREE = 'office:value-type="float" office:value="3"/>'


def test_an_error_is_refused_only_where_it_is_needed():
    with pytest.raises(InputError, match=r"row 5: '#REF!' in column 'paid' is the error of a"):
        paid(3, "#REF!", "#DIV/0!").numbers("amount")
    rows = [["ratio", "paid", "created"], ["#DIV/0!", 3, "#REF!"], ["#DIV/0!", 4, "2025-01-06"]]
    table = table_of(xlsx(rows))
    assert (table.numbers("amount").tolist(), table.provenance().warnings) == ([3, 4], ())
    with pytest.raises(InputError, match="row 4: '#REF!'"):
        table.dates("date")
    with pytest.raises(InputError, match="is the error of a formula"):
        table_of("item,paid\na,3\nb,#VALUE!\n").numbers("amount")


def test_what_is_passed_over_gets_a_warning():
    table = paid(3, "#N/A", 5)
    table.numbers("amount")
    assert "row 5: '#N/A' in column 'paid' was read as an empty" in table.provenance().warnings[0]
    table = table_of(xlsx([["paid"], [3], ["#REF!"], [4], ["#REF!"]]))
    assert table.numbers("amount").tolist() == [3, 4]
    assert "#REF!, and were passed over: 2, from row 5" in table.provenance().warnings[0]


@pytest.mark.parametrize("first", [3, "=1+2"])
@pytest.mark.parametrize("results", [(), (0, 0, 0)], ids=["openpyxl", "XlsxWriter"])
def test_a_formula_without_its_result_is_refused(first, results):
    with pytest.raises(InputError, match="formula that was saved without its result"):
        paid(first, "=4+9", "=1-1", results=results).numbers("amount")


def test_a_zero_among_real_results_is_one():
    assert paid(3, "=4+9", "=1-1", results=(13, 0)).numbers("amount").tolist() == [3, 13, 0]


def test_hidden_rows_are_used_with_a_warning_unless_they_are_left_out():
    table = paid(3, 4, 5, hidden=(1, 5))
    assert "1 of 3" in table.provenance().warnings[0]
    table.drop(table.numbers("amount") == 4, "not wanted")
    assert not table.provenance().warnings


def test_formats_give_the_currency():
    euro, yen = "#,##0\\ [$€-407]", "[$¥-411]#,##0"
    assert paid(3, 4, formats=(euro, euro)).currency("amount") == "EUR"
    assert paid(3, 4, header="paid (CHF)", formats=(euro, euro)).currency("amount") == "CHF"
    with pytest.raises(InputError, match=r"row 5.*mixes EUR, ¥"):
        paid(3, 4, header="paid (EUR)", formats=(euro, yen)).currency("amount")


@pytest.mark.parametrize(
    ("code", "currency"),
    [
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "$"),
        ("#,##0.00\\ \\C\\H\\F", "CHF"),
        ("[$USD] 0", "USD"),
        ("#,##0.00\\ _€", None),
        ("[$-409]d\\-mmm\\-yy", None),
        ("[Red]0.00E+00", None),
    ],
)
def test_the_currency_of_a_format(code, currency):
    assert format_currency(code) == currency


def test_durations_of_a_day_or_more_are_hours():
    hours = [40.5, 24, 7.25, 2000]
    table = paid(*(each / 24 for each in hours), formats=["h:mm"] * 4)
    assert table.numbers("amount") == pytest.approx(hours)
    assert table.unit("amount") == "hour"
    spans = ("PT40H30M00S", "PT07H15M00S")
    table = ods(*(f'office:value-type="time" office:time-value="{span}"/>' for span in spans))
    assert table.numbers("amount").tolist() == [40.5, 7.25]


def test_a_number_in_a_date_format_is_no_duration():
    with pytest.raises(InputError, match="is not a number"):
        paid(40.5, 7.25, formats=["yyyy-mm-dd h:mm"] * 2).numbers("amount")
    assert paid(dt.datetime(2025, 1, 6, 9), formats=["h:mm"]).kind("paid") == "date"


def test_ods():
    error = (
        'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    with pytest.raises(InputError, match="row 3: '#DIV/0!'"):
        ods(THREE, error).numbers("amount")
    with pytest.raises(InputError, match="without its result"):
        ods(THREE, 'table:formula="of:=1+1"/>').numbers("amount")
    assert "1 of 2" in ods(THREE, THREE, hidden=[3]).provenance().warnings[0]
    money = 'office:value-type="currency" office:currency="{}" office:value="3"/>'
    assert ods(*map(money.format, ("EUR", "JPY"))).currencies("amount").tolist() == ["EUR", "JPY"]


def test_xls():
    """Written by xlwt: euros and yen, #REF! in the count of row 3, and row 4 hidden."""
    table = table_of((DATA / "marks.xls").read_bytes())
    assert table.currencies("amount").tolist() == ["EUR", "EUR", "¥"]
    assert "1 of 3" in table.provenance().warnings[0]
    with pytest.raises(InputError, match="row 3: '#REF!'"):
        table.numbers("count")
