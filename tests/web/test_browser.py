"""The page in a real browser, against a server on loopback."""

import shlex

import openpyxl
import pytest


def open_jira(page, address, examples):
    page.goto(address)
    page.check("input[value=growth]")
    page.set_input_files("#file", examples / "jira.csv")
    page.wait_for_selector("#command")


def test_upload_correct_set_a_target_and_download(
    page, address, examples, cli, tmp_path, monkeypatch
):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    open_jira(page, address, examples)
    assert "tickets with closing dates" in page.inner_text("#detected")
    assert "75 rows read = 60 used + 15 left out" in page.inner_text("#rows")

    page.get_by_label("Role of Updated").select_option("date=Updated")
    page.get_by_label("Highest failure rate").fill("1/month")
    assert "not in this report yet" in page.inner_text("#stale")
    with page.expect_navigation():
        page.get_by_role("button", name="Update the report").click()
    assert "date = 'Updated'" in page.frame_locator("iframe").locator("#input").text_content()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download workbook").click()
    assert download.value.suggested_filename == "jira-report.xlsx"
    download.value.save_as(tmp_path / "report.xlsx")
    summary = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]

    monkeypatch.chdir(examples)
    same = cli(*shlex.split(page.inner_text("#command"))[1:], "--json").json
    assert same["input"]["columns"]["date"] == "Updated"
    values = [cell.value for cell in summary["B"]]
    for key in ("k", "current_rate", "target_probability"):
        assert pytest.approx(same["estimates"][key]["value"], rel=1e-12) in values
    assert all(url.startswith(address) for url in requests)


def test_keyboard_alone_at_phone_width(page, address):
    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(address)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    tab_to("button[value=musa-sys40]")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to("#target_mtbf")
    page.keyboard.type("soon")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert "'soon'" in page.inner_text("#target_mtbf-error")
    page.wait_for_selector("#target_mtbf:focus")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("5e6")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert "target" in page.frame_locator("iframe").locator("#verdict").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_dropped_model_is_analysed(page, address):
    model = '[components]\na = { probability = 0.25 }\n[system]\nworks = "a"\n'
    page.goto(address)
    dragged = page.evaluate_handle(
        """text => {
            const dragged = new DataTransfer();
            dragged.items.add(new File([text], "m.toml"));
            return dragged;
        }""",
        model,
    )
    with page.expect_navigation():
        page.dispatch_event(".drop", "drop", {"dataTransfer": dragged})
    assert page.inner_text("#command") == "fitrel system m.toml"
    assert "25%" in page.frame_locator("iframe").locator("#verdict").inner_text()
