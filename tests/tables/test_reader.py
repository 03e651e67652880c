import gzip
import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from fitrel.errors import InputError
from fitrel.tables import delimited
from fitrel.tables.reader import File, preview, read_sheets, read_table, read_text
from tests.tables.samples import ROLES, table_of

DATA = Path(__file__).parent / "data"
PLAIN = "created,paid,team\n2025-01-06,1.5,a\n2025-01-07,20,b\n2025-02-13,3.25,a\n"
FRAME = pd.read_csv(io.StringIO(PLAIN))
RECORDS = FRAME.to_dict("records")


def check(table):
    assert table.numbers("amount").tolist() == [1.5, 20, 3.25]
    assert table.dates("date")[2] == np.datetime64("2025-02-13")
    assert table.text("team").tolist() == ["a", "b", "a"]


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


SAVED = {
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "old Mac line ends": "\ufeff" + PLAIN.replace("\n", "\r"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=~\n" + PLAIN.replace(",", "~"),
    "tabs and capitals": PLAIN.replace(",", "\t").replace("paid", " PAID "),
    "aligned": PLAIN.replace(",", "   "),
    "titles": "Claims, all teams\nExported on,2025-03-01\n\n" + PLAIN,
    "margins": ",,,,\n" + "".join(f",{line},\n" for line in PLAIN.splitlines()),
    "line breaks": PLAIN.replace("team\n", "team,note\n").replace("a\n", 'a,"x\n1,2"\n'),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "JSON": json.dumps(RECORDS),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON pages": json.dumps(RECORDS[:2]) + json.dumps(RECORDS[2:]),
    "JSON list of pages": json.dumps([RECORDS[:2], RECORDS[2:]]),
    "JSON envelope": json.dumps({"count": 3, "value": [{"fields": row} for row in RECORDS]}),
    "JSON columns": FRAME.to_json(),
    "JSON split": FRAME.to_json(orient="split"),
    "XML": FRAME.to_xml(parser="etree"),
    "HTML": FRAME.to_html(index=False),
    "xlsx": workbook(Notes=[["Read me"], ["soon"]], Data=[[*FRAME], *FRAME.to_numpy().tolist()]),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_table(form):
    table = table_of(SAVED[form])
    check(table)
    assert table.provenance().rows_read == 3


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Größe", "cp850"),
        ("Größe", "mac_roman"),
        ("金額", "cp932"),
        ("Сумма", "cp1251"),
    ],
)
def test_legacy_code_pages(header, encoding):
    assert table_of(PLAIN.replace("paid", header).encode(encoding)).header("amount") == header


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks(suffix):
    table = read_table(DATA / f"weekly.{suffix}", ROLES)
    assert table.numbers("count").sum() == 60
    assert table.dates("date")[0] == np.datetime64("2025-01-06")
    assert table.provenance().dropped == {"total row": 1}


def test_frames_and_parquet(tmp_path):
    frame = FRAME.assign(created=pd.to_datetime(FRAME["created"]).dt.tz_localize("UTC"))
    check(read_table(frame.set_index("created"), ROLES))
    check(read_table(FRAME.convert_dtypes().astype({"team": "category"}), ROLES))
    pytest.importorskip("pyarrow")
    frame.to_parquet(tmp_path / "data.parquet")
    check(read_table(tmp_path / "data.parquet", ROLES))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode("utf-16"))))
    check(read_table("-", ROLES))


def test_a_folder_is_read_in_natural_order(tmp_path):
    FRAME[:2].to_csv(tmp_path / "part-9.csv", index=False)
    FRAME[2:].rename(columns=str.upper).iloc[:, ::-1].to_csv(tmp_path / "part-10.csv", index=False)
    table = read_table(tmp_path, ROLES)
    check(table)
    assert table.place(2).endswith("part-10.csv, row 2")
    assert len(table.provenance().paths) == 2
    (tmp_path / "part-11.csv").write_text("created,cost\n2025-03-01,4\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"part-11.csv has no column 'paid'"):
        read_table(tmp_path, ROLES)


def test_a_file_wins_over_a_data_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_text("Bearings").startswith("time,status")
    Path("bearings").write_text(PLAIN, encoding="utf-8")
    check(read_table("bearings", ROLES))
    with pytest.raises(InputError, match="Did you mean 'musa-sys40'"):
        read_table("musa-sys400", ROLES)


def test_every_row_is_accounted_for():
    header, *rows = PLAIN.splitlines()
    lines = [header, rows[0], "Subtotal,1.5,", "", header, "# checked", *rows[1:]]
    table = table_of("\n".join([*lines, "Total,24.75,all", "Generated by a tool, on Monday"]))
    check(table)
    dropped = {"repeated header": 1, "total row": 2, "comment or footer": 2}
    assert table.provenance().dropped == dropped
    assert table.place(1) == "data.csv, row 7"


def test_sums_without_a_label_and_data_that_only_look_like_them():
    assert len(table_of(PLAIN + ",24.75,")) == 3
    assert len(table_of("paid\n1\n1\n2\n4\n8")) == 5
    assert len(table_of("title,created\nCrash,2025-01-06\nTotal,2025-01-07")) == 2


def test_a_number_and_a_unit_are_not_one_value():
    assert table_of('paid,n,unit\n5,1,"h\nx y"\n7,1,h\n9,1,h').numbers("amount").tolist() == [
        5,
        7,
        9,
    ]


@pytest.mark.parametrize(
    "text",
    ["1.500, 2.000, 30.250, 1.074.499.", "1500;2000;\n30250;1074499\n", "1500 2000 30250 1074499"],
)
def test_a_list_of_numbers_is_one_column(text):
    assert table_of(text).numbers("column 1").tolist() == [1500, 2000, 30250, 1074499]


def test_numbers_that_equal_numeric_headers_are_data():
    assert len(table_of("created,paid,1,2,3\n2024-01,100,1,2,3\n2024-02,90,0,4,")) == 2


def test_empty_rows_can_be_data():
    table = read_table(File("a.csv", content=b'paid\n1\n\n3\n""\n\n'), ROLES, keep_empty=True)
    np.testing.assert_array_equal(table.numbers("amount"), [1, np.nan, 3, np.nan])


def test_roles():
    assert table_of("loss ratio,gross loss\n1,2").header("amount") == "gross loss"
    assert table_of("closed\n2025-01-06").has("date")
    assert table_of("closed\nyes\nNein").flags("done").tolist() == [1, 0]
    assert not table_of(PLAIN, columns={"date": ""}).has("date")
    assert table_of("1,2\n3,4", columns={"amount": "2"}).numbers("amount").tolist() == [2, 4]
    bare = table_of("5\n7\n")
    assert bare.guess("amount")
    assert bare.numbers("amount").tolist() == [5, 7]
    with pytest.raises(InputError, match="'net loss', 'gross loss' could each be"):
        table_of("net loss,gross loss\n1,2").numbers("amount")


def test_where_and_by():
    text = 'paid,Tags,Tags,team\n1,"ui, api",,A\n2,,API,a\n3,db,,\n4,db,,b'
    assert table_of(text, where=["tags=api"]).numbers("amount").tolist() == [1, 2]
    assert table_of(text, where=["Tags!=ui,db"]).provenance().dropped == {"--where Tags!=ui,db": 3}
    assert table_of(text, where=["team="]).numbers("amount").tolist() == [3]
    assert "'c'" in table_of(text, where=["team=b,c"]).provenance().warnings[0]
    sizes = {name: len(part) for name, part in table_of(text, by="TEAM").groups().items()}
    assert sizes == {"A": 2, "b": 1, "(empty)": 1}


def test_sheets():
    rows = [["paid"], [1], [2]]
    content = workbook(North=rows, South=[*rows, [3]], Notes=[["a"], ["b"]])
    with pytest.raises(InputError, match=r"several sheets.*'North', 'South'\.") as refusal:
        table_of(content)
    assert refusal.value.option == "--sheet"
    assert len(table_of(content, sheet="south")) == 3
    assert read_sheets(File("a.xlsx", content=content))["North"] == rows
    shown = preview(File("a.xlsx", content=content), roles=ROLES)
    assert (shown.sheet, shown.rows[0], shown.columns) == ("South", ["1"], {"amount": "paid"})


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("paid\n", {}, "no rows"),
        (bytes(range(256)) * 4, {}, "not a text file"),
        (b"PK\x03\x04 cut short", {}, "cannot be read as a workbook"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-12], {}, "damaged gzip"),
        ('[{"paid": 1}', {}, "not valid JSON"),
        ('paid,note\n1,"open\n2,x\n3,"y" z\n', {}, "row 2: a quote"),
        ("id,paid\na,1\nb,2,5\nc,3\n", {}, "row 3 has more cells"),
        (("é," * 9 + "paid\n").encode() + b"\xe9,1", {}, "line 2.*encoding="),
        (PLAIN, {"columns": {"amont": "paid"}}, "Did you mean 'amount'"),
        (PLAIN, {"columns": {"amount": "payd"}}, "Did you mean 'paid'"),
        (PLAIN, {"where": ["team=aa"]}, "leaves no row.*Did you mean 'a'"),
        (PLAIN, {"where": ["paid>=2"]}, "must be NAME=VALUE"),
        (PLAIN, {"sheet": "x"}, "applies to workbooks"),
        (PLAIN, {"encoding": "rot13"}, "encoding='rot13' is not known"),
        (PLAIN, {"decimal": ";"}, "decimal=';'"),
    ],
)
def test_refusals(content, options, message):
    with pytest.raises(InputError, match=message):
        table_of(content, **options)


@settings(max_examples=150)
@given(st.text('01,;."\n\r\t -:/aé#[{', max_size=40))
def test_any_text_is_read_or_refused(tail):
    try:
        table = table_of("created,paid\n" + tail)
        sizes = {len(table.numbers("amount")), len(table.dates("date"))}
    except InputError:
        return
    assert sizes == {table.provenance().rows_used}


class TestLargeFiles:
    """The chunked reader against the one for small files, which shares no parsing code with it."""

    ROWS = tuple(f'2025-01-{1 + n % 28:02},{n}.5,"team\n{n % 3}",id-{n}' for n in range(3000))

    @pytest.fixture(autouse=True)
    def small_pieces(self, monkeypatch):
        monkeypatch.setattr(delimited, "WHOLE_BYTES", 2**16)
        monkeypatch.setattr("fitrel.tables.chunks._CHUNK_BYTES", 2**15)
        monkeypatch.setattr("fitrel.tables.splitting._PIECE", 2**15)

    def text(self, *extra):
        return "\n".join(["A title", "created,paid,team,id", *self.ROWS, *extra, ""])

    def test_same_result(self, monkeypatch):
        late = ("created,paid,team,id", f"2025-02-01 , 7 ,équipe,{'x' * 99}", "Total,9,,")
        content = self.text(*late).encode("cp1252")
        chunked = table_of(content)
        monkeypatch.setattr(delimited, "WHOLE_BYTES", 2**20)
        whole = table_of(content)
        assert chunked.store.grids[0].is_large
        assert not whole.store.grids[0].is_large
        for access, key in (
            ("numbers", "amount"),
            ("dates", "date"),
            ("text", "team"),
            ("text", "id"),
        ):
            assert getattr(chunked, access)(key).tolist() == getattr(whole, access)(key).tolist()
        assert chunked.provenance() == whole.provenance()

    @pytest.mark.parametrize(
        "row", ["2025-02-01,1O,a,b", "2025-02-01,1,5,a,b", "1,2,3,4,5,6,7", '1,"2']
    )
    def test_errors_name_the_row(self, row):
        with pytest.raises(InputError, match="row 3003"):
            table_of(self.text(row, self.ROWS[0].replace('"', "").replace("\n", ""))).numbers(
                "amount"
            )

    def test_progress(self):
        shares = []
        table_of(self.text(), progress=lambda task, done, total: shares.append(done / total))
        assert len(shares) > 2
        assert shares == sorted(shares)
        assert shares[-1] == 1
