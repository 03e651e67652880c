"""The manual's CI recipes, from fetch to gate, with their variables aimed at an imitation."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from string import Template

import pytest

from tests.trackers.imitations import Azure, GitHub, GitLab, records
from tests.trackers.loopback import TOKEN

GUIDE = Path(__file__).parents[2] / "docs" / "guides" / "release-gate.md"


@pytest.mark.parametrize(("kind", "status"), [(GitHub, 0), (GitHub, 1), (GitLab, 1), (Azure, 1)])
def test_a_recipe_fails_while_a_critical_bug_is_open(
    kind, status, serve, cli, tmp_path, monkeypatch
):
    grave = "1 - Critical" if kind is Azure else "critical"
    tickets = [
        replace(it, severity=grave if it.closed or (it.id == 4 and status) else "minor")
        for it in records(100)
    ]
    url = serve(kind(tickets)).url
    variables = {
        "GITHUB_REPOSITORY": "acme/app",
        "GITHUB_API_URL": url,
        "CI_PROJECT_PATH": "acme/tools/app",
        "CI_SERVER_URL": url,
        "SYSTEM_TEAMPROJECT": "My App",
        "SYSTEM_COLLECTIONURI": f"{url}/acme/",
    }
    recipes = re.findall(r"```yaml\n(.*?)```", GUIDE.read_text("utf-8"), re.S)
    [recipe] = [text for text in recipes if f"fitrel fetch {kind.arguments[0]}" in text]
    fetching, gating = (
        shlex.split(Template(line).substitute(variables))
        for line in re.findall(r" fitrel (.+)", recipe)
    )
    assert fetching[fetching.index("--url") + 1].startswith(url)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FITREL_TOKEN", TOKEN)
    assert cli(*fetching).status == 0
    outcome = cli(*gating)
    assert outcome.status == status, outcome.err + outcome.out
    assert Path(gating[-1]).is_file()
