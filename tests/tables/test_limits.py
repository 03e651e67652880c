import pytest

from benchmarks import reading_limits as oversized
from fitrel.errors import InputError
from fitrel.tables.reader import File, read_xml
from tests.tables.samples import table_of


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oversized.packed(b"[", b"{},", 64), "unpacks to more than"),
        (lambda: oversized.padded_workbook(20), "unpacks to more than"),
        (lambda: oversized.workbook("A1", "XFD1048576"), "spans more than"),
        (oversized.repeated_ods, "spans more than"),
        (lambda: "a," * 30_000 + "\n" + "1," * 30_000, "columns"),
        (lambda: "[" * 200 + "]" * 200, "nested"),
        (lambda: "[" * 10**5, "nested"),
        (lambda: "<a><b>" * 200, "nested"),
        (lambda: oversized.junit('<!ENTITY e11 "x">'), "entities"),
    ],
)
def test_refused_past_a_limit(make, message):
    with pytest.raises(InputError, match=message):
        table_of(make(), name="input")


def test_an_entity_cannot_read_a_file(tmp_path):
    (tmp_path / "other.txt").write_text("private", encoding="utf-8")
    content = oversized.junit(f'<!ENTITY e11 SYSTEM "{(tmp_path / "other.txt").as_uri()}">')
    with pytest.raises(InputError, match="entities"):
        read_xml(File("a.xml", content=content))


def test_xml_as_tools_write_it():
    text = '\n<?xml version="1.0" encoding="ISO-8859-1"?><a xmlns="urn:x"><b>\x1b[31mé</b></a>'
    assert read_xml(File("a.xml", content=text.encode("latin-1"))).findtext("b") == "[31mé"
