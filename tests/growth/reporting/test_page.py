"""The HTML report of a real history, in a browser."""

import pandas as pd

from fitrel import growth

SCRIPT = "<script>document.title='run'</script>"


def test_the_page_shows_the_verdict_and_the_figures(cli, page, tmp_path):
    path = tmp_path / "report.html"
    report = cli("growth", "musa-sys40", "--target-mtbf", "5e6", "--json", "-o", path).json
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.inner_text("#verdict") == "Very unlikely: 5% chance that the target is met now"
    assert page.locator("#findings p:not(.caption)").all_inner_texts() == report["findings"]
    # The published maximum-likelihood k of this history is 0.207.
    assert "0.21" in page.locator("#numbers tr", has_text="Maturity exponent k").inner_text()
    for key, legend in (
        ("figure-cumulative", "95% interval"),
        ("main-picture", "Target"),
        ("figure-profile", "Support from the data"),
        ("figure-backtest", "Forecast"),
    ):
        picture = page.locator(f"#{key} svg").first
        assert picture.bounding_box()["width"] > 250
        assert legend in page.locator(f"#{key}").text_content()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_markup_in_a_column_and_a_group_stays_text(cli, page, tmp_path):
    history, source, path = growth.load("musa-sys3"), tmp_path / "in.csv", tmp_path / "report.html"
    pd.DataFrame({"<script>": history.times, "part": SCRIPT}).to_csv(source, index=False)
    outcome = cli("growth", source, "--column", "time=<script>", "--by", "part", "-o", path)
    assert outcome.status == 0
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert "document.title" not in "".join(page.locator("script").all_text_contents())
    assert page.title().startswith("Reliability growth")
    assert "time = '<script>'" in page.inner_text("#input")
    assert SCRIPT in page.inner_text("#findings")
