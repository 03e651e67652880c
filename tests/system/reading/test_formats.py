"""TOML, workbooks and Open-PSA files, as people write them."""

import csv
import io
import math
import os
from pathlib import Path

import pytest
from openpyxl import Workbook
from pytest import approx
from scipy import stats

from fitrel import InputError, datasets, system
from fitrel.tables.reader import File

DATA = Path(__file__).parents[1] / "data"
HALLWAY = math.exp(-0.1) * (2 * math.exp(-1) - math.exp(-2))


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return File("model.xlsx", content=content.getvalue())


def tree(formula, more="", **options):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
        for name, value in (("a", 0.1), ("b", 0.2), ("c", 0.3))
    )
    text = (
        f'<opsa-mef><define-fault-tree name="T"><define-gate name="top"><label>Top</label>{formula}'
        f"</define-gate>{more}</define-fault-tree><model-data>{events}</model-data></opsa-mef>"
    )
    return system.load(File("tree.xml", content=text.encode()), **options)


A, B, C, D = (f'<basic-event name="{name}"/>' for name in "abcd")


def event(expression):
    return f'<define-basic-event name="d">{expression}</define-basic-event>'


def test_format_1_of_components_stays_readable():
    t, unit = 365, math.exp(-0.9 / 20)
    constant = math.exp(-0.1 - 5e-6 * 8760 - 1e-5 * t - 2 * t * 2 / 20000)
    ageing = math.exp(-0.01) * stats.gamma.sf(t, 2, scale=1e4) * stats.norm.sf(math.log(t) - 8)
    ageing /= 1 + (t / 2000) ** 3
    voted = (3 * unit**2 - 2 * unit**3) * math.exp(-0.1 / 20)
    standby = math.exp(-1e-3 * t) * (1 + 0.9 * 5 * -math.expm1(-2e-4 * t))
    model = system.load(DATA / "format-1.toml")
    assert float(model.reliability()) == approx(constant * ageing * voted * standby * 0.9994)
    assert float(model.measure("danger")) == approx(0.02 * -math.expm1(-0.1))


def test_format_1_of_states_and_of_workbooks_stays_readable():
    chain = system.load(DATA / "format-1-chain.toml")
    assert float(chain.measure("steady_performance")) == approx(10 / (1 + 6e-4 + 0.01))
    assert float(chain.measure("mean_time_to_danger")) == approx(1e4 * (1 + 6e-4))
    for book in (DATA / "format-1.xlsx", "system-template"):
        assert float(system.load(book).reliability(1000)) == approx(HALLWAY)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_from_other_editors(encoding):
    text = datasets.find("hallway").export().decode().replace("\n", "\r\n")
    text = text.replace("power =", '"Größe" =').replace("power", "Größe").replace("mttf", "MTTF")
    model = system.load(File("m.toml", content=text.encode(encoding)))
    assert float(model.reliability(1000)) == approx(HALLWAY)


def test_workbook_with_a_title_numbers_as_text_and_a_network():
    book = workbook(
        components=[["Our parts"], [], ["Name", "Reliability"], [1, "0,9"], ["main pump", "80%"]],
        Edges=[["From", "To", "Component"], ["IN", 7, 1], [7, "Out", "main pump"]],
        Scribbles=[["anything"]],
    )
    model = system.load(book)
    assert float(model.reliability()) == approx(0.72)
    assert "'Scribbles'" in model.provenance.notes[-1]


def test_workbook_of_states():
    book = workbook(
        States=[["name", "down"], ["up"], ["down", True]],
        Transitions=[["from", "to", "rate"], ["up", "down", 1], ["down", "up", 3]],
    )
    assert float(system.load(book).availability()) == approx(0.75)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["a", 0.1], ["b", 7]], "sheet 'Components', row 3, probability = '7'"),
        ([["a", 0.1], ["a", 0.2]], "row 3 repeats the name 'a'"),
        ([["a", 0.1], [None, 0.2]], "row 3 has no name"),
        ([["a", "1.000"]], "could separate thousands or decimals"),
        ([["a", 0.1, 5]], "column 3 has no header"),
    ],
)
def test_workbook_errors_name_the_row(rows, words):
    book = workbook(
        Components=[["name", "probability"], *rows], System=[["key", "value"], ["works", "a"]]
    )
    with pytest.raises(InputError, match=words):
        system.load(book)


def uploaded_mttf(file):
    return float(system.report(file, follow_paths=False).estimates["mttf"])


def test_an_upload_carries_its_data_on_a_sheet():
    book = workbook(
        Components=[["name", "data", "model"], ["pump", "Returns", "exponential"]],
        System=[["key", "value"], ["works", "pump"], ["time unit", "h"]],
        Returns=[["days"], [1], [2], [6]],
    )
    assert uploaded_mttf(book) == approx(72)


def test_without_follow_paths_no_path_is_looked_at(tmp_path, monkeypatch):
    def upload(name):
        text = f"components.a = {{ data = '{name}' }}\nsystem.works = 'a'"
        return File("m.toml", content=text.encode())

    monkeypatch.chdir(tmp_path)
    for name in ("secret.csv", "aircondit"):
        Path(name).write_text("hours\n1\n2\n3\n", encoding="utf-8")
    looked_at, stat = [], os.stat
    monkeypatch.setattr(os, "stat", lambda p, **kw: looked_at.append(str(p)) or stat(p, **kw))
    assert uploaded_mttf(upload("aircondit")) > 100
    for source, other in (
        (upload("secret.csv"), None),
        (upload(tmp_path / "secret.csv"), None),
        ("secret.csv", None),
        (File("secret.csv", path=Path("secret.csv")), None),
        ("hallway", "secret.csv"),
    ):
        with pytest.raises(InputError, match="no file can be opened"):
            system.report(source, compare=other, follow_paths=False)
    assert not [path for path in looked_at if "secret" in path or path == "aircondit"]
    assert float(system.load(upload("aircondit")).mttf()) < 3


@pytest.mark.parametrize(
    ("formula", "more", "expected"),
    [
        (f"<and>{A}<not>{B}</not></and>", "", 0.08),
        (f"<xor>{A}{B}</xor>", "", 0.26),
        (f"<nor>{A}{B}</nor>", "", 0.72),
        (f"<nand>{A}{B}</nand>", "", 0.98),
        (f'<atleast min="2">{A}{B}<event name="c"/></atleast>', "", 0.098),
        ('<gate name="T.g"/>', f'<define-gate name="g">{C}</define-gate>', 0.3),
        (f'<or>{A}<house-event name="h"/></or>', '<define-house-event name="h"/>', 0.1),
        (
            f'<and>{A}<house-event name="h"/></and>',
            '<define-house-event name="h"><constant value="true"/></define-house-event>',
            0.1,
        ),
        ('<constant value="true"/>', "", 1),
        (
            D,
            event('<exponential><parameter name="r"/><system-mission-time/></exponential>')
            + '<define-parameter name="r" unit="hours-1"><float value="1e-4"/></define-parameter>',
            -math.expm1(-0.876),
        ),
        (
            D,
            event('<exponential><float value="0.5"/><int value="2"/></exponential>'),
            1 - 1 / math.e,
        ),
    ],
)
def test_open_psa(formula, more, expected):
    model = tree(formula, more)
    assert float(model.unreliability()) == approx(expected)
    assert model.report().figures[0].title == "Fault tree"


@pytest.mark.parametrize(
    ("formula", "more", "words"),
    [
        (A, '<define-event-tree name="x"/>', "<define-event-tree> is not supported"),
        (f"<vote>{A}{B}</vote>", "", "gate 'top': <vote> is not supported"),
        (D, event("<Weibull/>"), "basic-event 'd': <Weibull> is not supported"),
        (D, event('<float value="80085"/>'), "'d': the probability '80085' must lie between"),
        (D, event(""), "'d': it has no probability"),
        ('<basic-event name="aa"/>', "", "'aa' is not defined. Did you mean 'a'"),
        ('<gate name="g"/>', '<define-gate name="g"><gate name="top"/></define-gate>', "cycle"),
        (A, f'<define-gate name="g">{B}</define-gate>', "2 top gates: top, g"),
        (f'<atleast min="3">{A}{B}</atleast>', "", "needs 3 of only 2"),
        (A, f'<define-gate name="a">{B}</define-gate>', "defined twice"),
    ],
)
def test_open_psa_refusals(formula, more, words):
    with pytest.raises(InputError, match=words):
        tree(formula, more)


def test_choosing_the_top_gate():
    assert (
        float(tree(A, f'<define-gate name="g">{B}</define-gate>', top="g").unreliability()) == 0.2
    )


# The benchmark covers the others, which take longer.
@pytest.mark.parametrize(
    "name", ["baobab1", "baobab2", "chinese", "das9204", "das9207", "das9209", "das9601", "edf9202"]
)
def test_aralia_trees(reference_data, name):
    with (reference_data / "reference" / "trees.csv").open(encoding="utf-8") as listing:
        row = next(row for row in csv.DictReader(listing) if row["name"] == name)
    report = system.load(reference_data / "outside" / "trees" / f"{name}.xml").report()
    assert report.estimates["unreliability"].value == approx(
        float(row["probability"]), rel=1e-9, abs=0
    )
    if row["minimal_cut_sets"]:
        assert report.input.details["cut_sets"] == int(row["minimal_cut_sets"])
