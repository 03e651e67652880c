import io
import json
import os
import zipfile

import openpyxl
import pytest
from defusedxml import ElementTree
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from fitrel import InputError
from fitrel.report.charts import Axis, Chart, Series
from fitrel.report.drawing.axes import draw
from fitrel.report.saving import render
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


def test_terminal_fits_a_screen_and_obeys_no_text(report):
    text = repr(report)
    assert len(text.splitlines()) <= 36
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
    assert sum(part.startswith("xl/charts/chart") for part in parts) == 3


def test_images_are_what_their_names_say(report):
    assert render(report, ".png").startswith(b"\x89PNG")
    assert render(report, ".pdf").startswith(b"%PDF")
    assert SCRIPT in ElementTree.fromstring(render(report, ".svg")).itertext()


def test_the_same_report_gives_the_same_page(report):
    assert render(report, ".html") == render(sample_report(), ".html")


def test_drawing_uses_the_axes_it_is_given(report):
    ax = Figure().add_subplot()
    assert draw(report.figures[1], ax) is ax
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] < 0.1 < 5 < ax.get_ylim()[1] < 20


def test_page_runs_no_script_fetches_nothing_and_fits_a_phone(report, page, tmp_path):
    report.save(tmp_path / "report.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((tmp_path / "report.html").as_uri())
    assert len(requests) == 1
    assert page.locator("script").count() == 0
    assert SCRIPT in page.inner_text("#input")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    pixels = "text => parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getCTM().a"
    assert page.locator("svg text").first.evaluate(pixels) >= 9.5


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
