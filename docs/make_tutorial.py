"""Runs the tutorial's commands and puts in their output and pictures: python docs/make_tutorial.py

The pictures need the test extra and Chromium, and are left as they are without them.
"""

import contextlib
import importlib.util
import io
import os
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from unittest import mock

from fitrel.cli.app import run

PAGE = Path(__file__).resolve().parent / "start" / "tutorial.md"
PICTURES = PAGE.with_name("pictures")
_OUTPUT = "\n\n```text\n"
_STEP = re.compile(rf"(```sh\n(.*?)\n```)(?:({_OUTPUT}).*?```)?", re.S)


def render(folder: Path) -> str:
    """The page with fresh output. The commands leave their files in `folder`."""
    with contextlib.chdir(folder), mock.patch.dict(os.environ, COLUMNS="90"):
        return _STEP.sub(_with_output, PAGE.read_text("utf-8"))


def _with_output(step: re.Match[str]) -> str:
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        if status := run(shlex.split(step[2].replace("\\\n", " "))[1:]):
            sys.exit(status)
    return step[1] + (f"{_OUTPUT}{printed.getvalue()}```" if step[3] else "")


def photograph(report: Path, chromium: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1216, "height": 720}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        height = page.evaluate("document.getElementById('screen').getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": 1216, "height": height + 8}
        page.screenshot(path=PICTURES / "release.png", clip=clip, full_page=True)
        page.locator("main > .gallery").screenshot(path=PICTURES / "release-why.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        PAGE.write_text(render(Path(folder)), "utf-8")
        chromium = shutil.which("chromium")
        if chromium and importlib.util.find_spec("playwright"):
            photograph(Path(folder, "report.html"), chromium)
        else:
            sys.stderr.write("The pictures are unchanged: they need Chromium and Playwright.\n")


if __name__ == "__main__":
    main()
