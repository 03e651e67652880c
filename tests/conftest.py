import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fitrel.cli.app import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    # Archives hold the time of their making, and parallel workers must agree on the tests' names.
    return argname if isinstance(val, bytes) else None


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the fitrel command in this process: `cli("growth", path, "--json").json`."""
    monkeypatch.setenv("FITREL_DEBUG", "1")

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def reference_data():
    """The folder of data that may not be redistributed. Tests that ask for it skip without it."""
    folder = os.environ.get("FITREL_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FITREL_REFERENCE_DATA does not name a folder")
    return Path(folder)


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium. Tests that ask for it skip where there is none."""
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1100, "height": 900})
    yield context.new_page()
    context.close()
