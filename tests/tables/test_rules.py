"""What every subject's reading shares: evidence, unused columns, whole headers and tried advice."""

import pytest

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.evidence import FAIR, STRONG, WEAK, Candidate, decide
from fitrel.tables.measures import header_scale, physical_unit
from fitrel.tables.reader import File, read_table
from fitrel.tables.roles import Role, bound_pairs
from fitrel.tables.unused import Doubt, warn_of_unused
from tests.tables.test_reader import workbook

ROLES = (
    Role("time", ("hours", "life"), "number", measure="clock"),
    Role("count", (), "number", whole=True),
    Role("amount", ("loss",), "number", measure="money"),
)


def file_of(content, name="f.csv"):
    return File(name, content=content.encode() if isinstance(content, str) else content)


def opened(content, attempt=None, name="f.csv", **options):
    return read_table(file_of(content, name), ROLES, ReadOptions(**options), attempt=attempt)


def whole_counts(table):
    table.refuse(table.numbers("count") % 1 != 0, "count", "is not whole", "Correct it")


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Thousands of Hours", 1e3),
        ("Hours (x1000)", 1e3),
        ("Hours ('000)", 1e3),
        ("hours ×10³", 1e3),
        ("Life (in millions)", 1e6),
        ("cycles_1e6", 1e6),
        ("kcycles", 1e3),
        ("Miles (1,000s)", 1e3),
        ("Hours (k)", 1e3),
        ("Hours", 1),
        ("Failures per million hours", 1),
        ("Failures/1000 h", 1),
        ("Model 1000 hours", 1),
        ("Temperature K", 1),
        ("Temperature (K)", 1),
        ("k", 1),
    ],
)
def test_scale_in_a_header(header, factor):
    assert header_scale(header) == factor


def test_a_clock_is_scaled_unless_its_unit_keeps_the_scale():
    table = opened("Thousands of Hours\n1.5\n2\n")
    assert (table.numbers("time").tolist(), table.unit("time")) == ([1500, 2000], "hour")
    table = opened("life [million cycles]\n1.5\n2\n")
    assert (table.numbers("time").tolist(), table.unit("time")) == ([1.5, 2], "million cycles")


def test_a_volume_is_no_money():
    assert not opened("Loss (Barrels),hours\n1,2\n").has("amount")
    assert not any(map(physical_unit, ["Loss (gross)", "Loss (EUR)", "Loss per day", "Losses"]))


def test_ends_are_paired():
    assert bound_pairs(["Hours Upper", "id", "Hours Lower", "Age to"]) == [
        ("Hours Lower", "Hours Upper")
    ]


def test_columns_of_counts_are_added_and_a_bad_cell_is_named():
    table = opened("a,b,c\n1,2,x\n,4,y\n", columns=["count=a", "count=b"])
    assert table.numbers("count").tolist() == [3, 4]
    assert (table.provenance().columns, table.provenance().unused) == ({"count": "a + b"}, ("c",))
    with pytest.raises(InputError, match="row 3: 'few'"):
        opened("a,b\n1,2\n3,few\n4,5\n", columns={"count": ["a", "b"]}).numbers("count")


def test_a_role_that_is_given_twice_is_not_dropped_silently():
    table = opened("a,b\n1,2\n", columns=["time=a", "time=b"])
    assert table.numbers("time").tolist() == [2]
    assert "the last was used" in table.provenance().warnings[0]


def test_only_advice_that_works_is_given():
    table = opened("a,b\n1.5,2\n2,3\n", attempt=whole_counts)
    remedies = [Remedy({"count": header}) for header in "ab"]
    assert str(refusal(table, "No count.", remedies)) == "No count. Give columns={'count': 'b'}."
    assert str(refusal(table, "No count.", remedies[:1], "Export it.")) == "No count. Export it."


def test_an_unused_column_that_could_count_gets_a_warning():
    table = opened("hours,Part No,lot\n5,77,3\n6,12,40\n9,31,7\n", attempt=whole_counts)
    table.numbers("time")
    warn_of_unused(table, [Doubt("count", lambda column: column.looks_like_counts, "counts units")])
    assert table.provenance().warnings == (
        "'lot' was not used. If it counts units, give columns={'count': 'lot'}.",
    )


def test_a_kind_needs_evidence_and_a_lead():
    table = opened("a,b\n1,2\n")
    weak, fair, strong = (Candidate(w, f"kind {w}", {"a sign": w}) for w in (WEAK, FAIR, STRONG))
    assert decide(table, [weak]) is None
    assert decide(table, [fair, strong, weak]) is strong
    with pytest.raises(InputError, match=r"could be kind 2 \(it has a sign\) or kind 2"):
        decide(table, [fair, fair])


def test_sheets_are_joined_by_name_or_by_likeness():
    book = workbook(
        Cover=[["Project"], ["Shop"]], A=[["hours", "by"], [1, "x"]], B=[["by", "Hours"], ["y", 2]]
    )
    assert opened(book, name="b.xlsx", sheet=["B", "A"]).numbers("time").tolist() == [2, 1]
    table = opened(book, name="b.xlsx", sheet="*")
    assert table.numbers("time").tolist() == [1, 2]
    assert table.provenance().details == {"sheet": "A, B"}
    with pytest.raises(InputError, match=r'sheet="\*"'):
        opened(book, name="b.xlsx")


@pytest.mark.parametrize(
    ("first", "rows"),
    [
        ("<hours run>,<who>,<why>,", 2),
        ("e.g. 12,tester,,", 2),
        ("Hours until it failed,Name of tester,What went wrong,Any remarks", 2),
        ("3,<unknown>,[none],", 3),
    ],
)
def test_a_row_of_hints_is_no_data(first, rows):
    table = opened(f"hours,by,why,note\n{first}\n5,a,b,c\n6,a,b,c\n")
    assert len(table.numbers("time")) == rows
