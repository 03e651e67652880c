"""First screens in a real browser, on a laptop and a phone: as files, and on the page."""

import datetime
import io

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from fitrel import growth, release, subjects
from fitrel.report.tiles import count_tile, rough_chance
from tests.test_first_screens import report_of

SIZES = pytest.mark.parametrize(
    "size", [{"width": 1280, "height": 720}, {"width": 390, "height": 844}], ids=["laptop", "phone"]
)
RELEASE = "fitrel release titanium-alloy --until 2014-06-30 --max-open 60"
GROWTH = "fitrel growth jira.csv --until 2025-08-15"


def open_report(page, command, tmp_path):
    path = tmp_path / "report.html"
    report_of(command).save(path)
    assert path.stat().st_size < 1_000_000
    page.goto(path.as_uri())


def slider_day(page):
    return datetime.datetime.strptime(page.inner_text("#slider output"), "%d %B %Y").date()


def assert_answer_is_in_view(page, report):
    size = page.viewport_size
    assert report.locator("#tiles > div").count() >= 3
    for part in report.locator("#verdict, #tiles > div, #next").all():
        box = part.bounding_box()
        assert box["y"] >= 0 and box["y"] + box["height"] <= size["height"]
    assert page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [0, size["width"]]


def assert_accessible(page, unfolded=True):
    if unfolded:
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    # A framed report is checked as a file.
    found = Axe().run(page, options={"resultTypes": ["violations"], "iframes": False}).response
    assert found["passes"]
    assert [
        (each["id"], each["nodes"][0]["html"])
        for each in found["violations"]
        if each["impact"] in ("serious", "critical")
    ] == []


@pytest.mark.parametrize("subject", [*subjects.SUBJECTS, "plan"])
def test_a_report_answers_without_scrolling_and_is_accessible(subject, page, tmp_path):
    plan = "fitrel plan parts board.csv"
    open_report(page, plan if subject == "plan" else subjects.command_of(subject).example, tmp_path)
    for size in SIZES.args[1]:
        page.set_viewport_size(size)
        page.reload()
        assert_answer_is_in_view(page, page)
        # The check is slow, above all of long tables, and all subjects share their markup.
        if subject in ("release", "plan") or size["width"] > 1000:
            assert_accessible(page, unfolded=subject == "plan")


@SIZES
def test_the_release_slider_gives_what_python_gives(size, page, tmp_path):
    page.set_viewport_size(size)
    open_report(page, RELEASE, tmp_path)
    before = page.locator(".value").all_inner_texts()
    for _ in range(3):
        page.locator("#step").press("ArrowRight")
    day = slider_day(page)
    outlook = release.forecast(release.load("titanium-alloy", until="2014-06-30"))
    chance = rough_chance(float(outlook.chance(day.isoformat(), max_open=60)))
    bugs = count_tile("", outlook.open(day.isoformat()))
    assert page.locator(".value").all_inner_texts()[:2] == [chance, bugs.value] != before[:2]
    assert page.locator(".range").nth(1).inner_text() == bugs.range
    assert chance in page.inner_text("#verdict")


def test_the_growth_slider_gives_what_python_gives(page, tmp_path, examples):
    open_report(page, GROWTH, tmp_path)
    page.locator("#step").press("ArrowLeft")
    days = (slider_day(page) - datetime.date(2025, 8, 15)).days
    outlook = growth.forecast(growth.load(examples / "jira.csv", until="2025-08-15"))
    failures = count_tile("", outlook.failures(days))
    assert page.locator(".value").first.inner_text() == failures.value
    assert page.locator(".range").first.inner_text() == failures.range


@SIZES
def test_the_page_asks_first_and_answers_without_scrolling(size, page, address, examples):
    page.set_viewport_size(size)
    page.goto(address)
    assert page.inner_text("h1") == "What do you want to know?"
    assert_accessible(page)
    page.check("input[value=release]")
    with page.expect_navigation():
        page.set_input_files("#file", examples / "jira.csv")
    assert page.inner_text("#command") == "fitrel release jira.csv"
    report = page.frame_locator("iframe")
    expect(report.locator("#slider")).to_be_visible()
    assert_answer_is_in_view(page, report)
    verdict = report.locator("#verdict").inner_text()
    report.locator("#step").press("End")
    expect(report.locator("#verdict")).not_to_have_text(verdict)
    assert_accessible(page)


def test_a_filled_in_bug_log_is_read_by_release_and_growth(client, cli, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(client.get("/bug-log.xlsx").data))
    for number in range(30):
        found = datetime.date(2026, 1, 5) + datetime.timedelta(days=number**2 // 9)
        closed = found + datetime.timedelta(days=4) if number % 3 else None
        resolution = closed and ("Duplicate" if number == 1 else "Fixed")
        book.active.append([f"Bug {number}", found, closed, "Major", resolution, "3.2"])
    book.save(tmp_path / "log.xlsx")
    backlog = cli("release", tmp_path / "log.xlsx", "--release", "3.2", "--json").json
    assert backlog["estimates"]["open_now"]["value"] == 10
    assert cli("growth", tmp_path / "log.xlsx", "--json").json["input"]["failures"] == 29


def test_a_flag_in_the_next_step_is_shown(page, tmp_path):
    open_report(page, "fitrel growth jira.csv --target-rate 1/month", tmp_path)
    assert "with --until:" in page.inner_text("#next")
