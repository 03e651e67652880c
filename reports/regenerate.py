"""Rebuild the example reports, the tutorial and their pictures: python reports/regenerate.py

The pictures need the test extra and Chromium, and are left as they are without them.
"""

import importlib.util
import runpy
import shlex
import shutil
import sys
import threading
from pathlib import Path

from fitrel.cli.app import run
from fitrel.web.server import HOST, open_server

HERE = Path(__file__).resolve().parent
EXAMPLES = {
    "release": "release titanium-sdk --release 6.1.0 --until 2017-08-07 --on 2017-10-02 "
    "--max-open critical=5 --max-open 40",
    "growth": "growth musa-sys40 --target-mtbf 5e6",
    "claims": "claims swiss-liability --frequency 11 --layer 500000:1000000",
    "life": "life bearings --at 30 --planned-cost 1 --unplanned-cost 10",
    "fleet": "fleet simulated-pumps",
    "system": "system office --at 1y",
    "coverage": "coverage alu16 --target-coverage 99.5%",
    "plan": "plan faults --size 100000 --density 20..40 --coverage 70..90% --repair-quality 3 "
    "--directed-tests 100 --tests 1e6 --k 0.2..0.4",
}


def photograph_page(chromium: str) -> None:
    from playwright.sync_api import sync_playwright

    server = open_server(0)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1400, "height": 860})
        page.goto(f"http://{HOST}:{server.port}/")
        page.check("input[value=growth]")
        page.set_input_files("#file", HERE.parent / "docs" / "examples" / "jira.csv")
        page.fill("#target_rate", "1/month")
        with page.expect_navigation():
            page.press("#target_rate", "Enter")
        page.frame_locator("iframe").locator("html.live").wait_for()
        page.screenshot(path=HERE / "page.png")
    server.shutdown()


def main() -> None:
    for name, command in EXAMPLES.items():
        if status := run([*shlex.split(command), "-o", str(HERE / f"{name}.html")]):
            sys.exit(status)
    runpy.run_path(str(HERE.parent / "docs" / "make_tutorial.py"), run_name="__main__")
    chromium = shutil.which("chromium")
    if chromium and importlib.util.find_spec("playwright"):
        photograph_page(chromium)
    else:
        print("page.png is unchanged: it needs Chromium and Playwright.")


if __name__ == "__main__":
    main()
