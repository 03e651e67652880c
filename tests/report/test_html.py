"""The HTML report in a real browser, with text that tries to be more than text."""

import pytest

from fitrel.report.saving import render
from tests.report.sample import SCRIPT, sample_report


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = tmp_path_factory.mktemp("html") / "report.html"
    path.write_bytes(render(sample_report(), ".html"))
    return path.as_uri()


def test_it_fetches_nothing_and_runs_only_its_own_script(address, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    page.locator("#step").press("ArrowRight")
    page.locator("#main-picture .picture").press("End")
    assert SCRIPT in page.inner_text("#tiles")
    assert SCRIPT in page.text_content("#input")
    assert (len(requests), page.locator("script").count()) == (1, 1)
    with pytest.raises(Exception, match="Content Security Policy"):
        page.add_script_tag(content="document.title = 'run'")
    assert page.title() == "Reliability growth: bugs.csv"


def test_the_slider_marks_its_date_and_can_be_reset(address, page):
    page.goto(address)
    page.locator("#step").press("End")
    assert page.inner_text("#verdict") == "Ready in 50 days"
    # Day 50 is the middle of the 100 days in the picture.
    mark, plot = (page.locator(f".wide {name}").bounding_box() for name in (".mark", ".plot"))
    assert mark["x"] == pytest.approx(plot["x"] + plot["width"] / 2, abs=2)
    page.get_by_role("button", name="Reset").click()
    assert page.locator(".value").all_inner_texts() == ["20", "80", "=1+1"]


def test_the_pointer_and_the_arrow_keys_read_off_a_value_and_its_range(address, page):
    page.goto(address)
    tip = page.locator("#main-picture .tip")
    # The line of "Now" is drawn by matplotlib, at day 60: 10 × 60^0.4 = 51.4.
    page.locator('.wide path[style*="stroke-dasharray"]').scroll_into_view_if_needed()
    line = page.locator('.wide path[style*="stroke-dasharray"]').bounding_box()
    page.mouse.move(line["x"] + line["width"] / 2, line["y"] + line["height"] / 2)
    assert tip.locator("strong").inner_text() == "7 March 2025"
    assert tip.locator("b").all_inner_texts() == ["51", "here", "41.1 to 61.7", "46.3 to 56.6"]
    page.locator("#main-picture .picture").press("ArrowLeft")
    assert tip.locator("strong").inner_text() == "5 March 2025"
    page.click("#figures summary")
    page.locator(".ranking").press("ArrowDown")
    assert page.locator(".ranking .tip b").all_inner_texts() == ["50%", "1% or more"]


def test_it_is_complete_without_script_and_prints_its_folded_parts(address, browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(address)
        assert page.inner_text("#verdict") == "Ready in 20 days"
        assert page.is_visible("#main-picture .wide svg")
        assert not page.is_visible("#slider")
        page.click("#numbers summary")
        assert "0.21" in page.inner_text("#numbers")
        assert "Assumption 11" not in page.inner_text("main")
        page.emulate_media(media="print")
        assert "Assumption 11" in page.inner_text("main")


def test_it_fits_a_small_phone_and_stays_legible(address, page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(address)
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    pixels = "text => parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getCTM().a"
    assert page.locator(".narrow svg text").first.evaluate(pixels) >= 9.5
