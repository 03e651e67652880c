import io
import json
import os
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from defusedxml import ElementTree
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from markdown_it import MarkdownIt
from matplotlib import font_manager
from matplotlib.figure import Figure

from fitrel import InputError, Report
from fitrel.report import view
from fitrel.report.charts import Axis, Chart, Series
from fitrel.report.drawing.axes import draw
from fitrel.report.saving import render
from fitrel.report.screen import Tile
from tests.report.sample import FORMULAS, SCRIPT, sample_report

ACCOUNT = "75 rows read = 60 used + 15 left out (not a bug: 10, duplicate: 5)"


@pytest.fixture(scope="module")
def report():
    return sample_report()


def test_json_is_strict_and_at_full_precision(report):
    document = json.loads(render(report, ".json"), parse_constant=pytest.fail)
    assert document["format"] == 1
    assert document["estimates"]["k"] == {
        "value": 0.207345,
        "low": -0.076878,
        "high": 0.609817,
        "level": 0.95,
        "method": "profile",
        "unit": None,
    }
    assert document["estimates"]["mean"]["high"] == "Infinity"
    assert document["input"]["rows_read"] == 75
    assert document["input"]["failures"] == 60
    assert document["tables"]["groups"][0]["faults_high"] == 40
    assert set(document["tables"]["groups"][-1].values()) == {"unfitted", None}
    assert document["notes"][0] == "Many records share one timestamp."


@pytest.mark.parametrize("extension", [".html", ".md", ".svg"])
def test_every_row_is_accounted_for(report, extension):
    assert ACCOUNT in render(report, extension).decode()


def test_the_long_form_has_every_note_and_obeys_no_text(report):
    text = repr(report)
    assert "Assumption 11." in text
    assert ACCOUNT in text
    assert "[bold]x[/bold]" in text
    assert "\x1b" not in text


def test_markdown_keeps_text_as_text(report):
    page = MarkdownIt("commonmark").enable("table").render(render(report, ".md").decode())
    assert "<script" not in page
    assert "<td>[bold]x[/bold]</td>" in page
    assert "<td>バグ|#</td>" in page


def test_workbook_has_numbers_charts_and_no_formulas(report):
    content = render(report, ".xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    summary = {row[0].value: row for row in book["Summary"].iter_rows()}
    assert [cell.value for cell in summary["k"][1:4]] == [0.207345, -0.076878, 0.609817]
    assert summary["Target probability"][1].number_format.endswith("%")
    assert summary["Rows read"][1].value == 75
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {cell.value for cell in cells if cell.quotePrefix} == set(FORMULAS)
    parts = zipfile.ZipFile(io.BytesIO(content)).namelist()
    assert sum(part.startswith("xl/charts/chart") for part in parts) == 4
    assert book["Summary"]["A2"].value == report.screen.verdict
    assert b"<drawing " in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_images_are_what_their_names_say(report):
    assert render(report, ".png").startswith(b"\x89PNG")
    assert render(report, ".pdf").startswith(b"%PDF")
    assert SCRIPT in ElementTree.fromstring(render(report, ".svg")).itertext()


def test_markdown_opens_on_the_answer_and_folds_the_rest(report):
    shown, _, folded = render(report, ".md").decode().partition("<details>")
    assert shown.startswith("## ✅ Ready in 20 days")
    assert "| **20** | **80** |" in shown
    assert "Many records share one timestamp." in shown
    assert "Assumption 0" in folded


def test_a_report_without_a_screen_gets_one_from_its_findings_and_estimates(report):
    screen = view.first_screen(replace(report, screen=None))
    assert (screen.verdict, screen.lead) == ("Maturing", "The failure rate is falling.")
    assert screen.tiles[0] == Tile("k", "0.21", "95% interval: -0.077 to 0.61")


@pytest.mark.parametrize("path", ["/home/me/data/bugs.csv", r"C:\Users\me\bugs.csv"])
def test_a_title_names_the_file_and_not_its_path(report, path):
    moved = replace(report, title=f"Growth: {path}", input=replace(report.input, source=path))
    assert view.title(moved) == "Growth: bugs.csv"


def test_an_installed_font_draws_what_the_usual_one_lacks(tmp_path, monkeypatch):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 700), (900, 700), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "block"])
    font.setupCharacterMap(dict.fromkeys(map(ord, "障害한"), "block"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Blocks", "styleName": "Regular", "psName": "Blocks"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "blocks.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    named = Report(command="growth", title="障害 한", findings=["Fine."])

    def outputs(installed):
        monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
        return render(named, ".png"), render(named, ".pdf")

    without, with_font = outputs([]), outputs([str(tmp_path / "blocks.ttf")])
    assert without[0] != with_font[0]
    assert (b"Blocks" in without[1], b"Blocks" in with_font[1]) == (False, True)


def test_the_same_report_gives_the_same_page(report):
    assert render(report, ".html") == render(sample_report(), ".html")


def test_drawing_uses_the_axes_it_is_given(report):
    ax = Figure().add_subplot()
    assert draw(report.figures[1], ax) is ax
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] < 0.1 < 5 < ax.get_ylim()[1] < 20


def test_a_long_legend_leaves_the_axes_their_room():
    def axes_height(entries):
        names = [f"Supplier {number} with a plant whose name is long" for number in range(entries)]
        layers = [Series([0, 1], [0, 1], name) for name in names]
        ax = draw(Chart(key="groups", title="Groups", x=Axis("x"), y=Axis("y"), layers=layers))
        ax.figure.draw_without_rendering()
        return ax.bbox.height

    assert axes_height(12) >= 0.95 * axes_height(2)


def test_an_input_is_never_overwritten_even_through_a_link(tmp_path):
    source = tmp_path / "bugs.json"
    source.write_text("[]")
    os.link(source, tmp_path / "other.json")
    for name in ("bugs.json", "other.json"):
        with pytest.raises(InputError, match="never overwritten"):
            sample_report([source]).save(tmp_path / name)
    assert source.read_text() == "[]"


def test_a_failed_write_leaves_the_old_file_and_no_draft(report, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    target = tmp_path / "report.md"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        report.save(target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.md", "old")]


@pytest.mark.parametrize(
    ("name", "cause"), [("report.docx", ".html, .xlsx"), ("nowhere/report.html", "does not exist")]
)
def test_a_bad_destination_is_refused(report, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        report.save(tmp_path / name)
