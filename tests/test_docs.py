"""The README and the manual: examples run, links lead somewhere, and the reference is current."""

import os
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from tests.stored_reports import differences

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    parts = (part.strip() for line in lines for part in line.split("&&"))
    words = [shlex.split(part, comments=True) for part in parts if part.startswith("fitrel ")]
    # The server runs until it is stopped, and a fetch needs one. Both have tests of their own.
    return [command[1:] for command in words if command[1] not in ("serve", "fetch")]


def page_name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "manual_page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=page_name
)
def test_examples_run(manual_page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    for command in commands(manual_page):
        arguments, target = (command[:-2], command[-1]) if ">" in command else (command, os.devnull)
        outcome = cli(*arguments)
        assert outcome.status == 0, f"fitrel {shlex.join(command)}\n{outcome.err}"
        Path(target).write_text(outcome.out, "utf-8")
    namespace = {}
    for code in blocks(manual_page, "python"):
        exec(compile(code, page_name(manual_page), "exec"), namespace)


def without_code_blocks(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def anchors(page):
    """As a Git host spells them. `mkdocs build --strict` checks those of the built site."""
    headings = re.findall(r"^#+ (.+)", without_code_blocks(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("manual_page", PAGES, ids=page_name)
def test_links_lead_to_files_and_headings(manual_page):
    prose = re.sub(r"`[^`\n]*`", "", without_code_blocks(manual_page))
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = manual_page.parent / path if path else manual_page
        if not target.is_file() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_command_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "make_command_reference.py"))
    stored = script["PAGE"].read_text("utf-8")
    assert stored == script["render"](), "Run python docs/make_command_reference.py"


def test_the_tutorial_shows_real_output(tmp_path):
    script = runpy.run_path(str(ROOT / "docs" / "make_tutorial.py"))
    stored = script["PAGE"].read_text("utf-8")
    assert differences(script["render"](tmp_path), stored) == [], "Run python docs/make_tutorial.py"
