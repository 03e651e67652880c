"""A throw-away Redmine on 127.0.0.1, from Debian's redmine, redmine-sqlite and ruby-webrick.

`python -m tests.trackers.redmine_server FOLDER` makes and fills one. It works on copies of the
program and of its database, and changes nothing outside the folder.
"""

import json
import os
import random
import secrets
import shutil
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

PROGRAM = Path("/usr/share/redmine")
DATABASE = Path("/var/lib/dbconfig-common/sqlite3/redmine/instances/default/redmine_default")
TICKETS = 260
# The ids of Redmine's default data.
BUG, FEATURE, SUPPORT = 1, 2, 3
NEW, IN_PROGRESS, CLOSED, REJECTED = 1, 2, 5, 6
PRIORITIES = (1, 2, 2, 2, 3, 4, 5)
SERVE = """
require "./config/environment"
require "webrick"

Setting.rest_api_enabled = "1"
Setting.notified_events = []
admin = User.find_by!(login: "admin")
admin.update_columns(must_change_passwd: false)
# Tickets may be filed in any state, which halves the requests that fill the project.
Tracker.all.to_a.product(IssueStatus.all.to_a) do |tracker, status|
  WorkflowTransition.find_or_create_by!(
    role: Role.givable.first, tracker: tracker, old_status_id: 0, new_status: status)
end
key = admin.api_key
Rack::Handler::WEBrick.run(Rails.application, Host: "127.0.0.1", Port: 0, AccessLog: []) do |server|
  File.write("listening.tmp", {port: server[:Port], key: key}.to_json)
  File.rename("listening.tmp", "listening.json")
end
"""


def is_installed():
    return bool(
        os.access(DATABASE, os.R_OK)
        and shutil.which("ruby")
        and not subprocess.run(["ruby", "-e", "require 'webrick'"], capture_output=True).returncode
    )


@dataclass
class Redmine:
    url: str
    key: str

    def send(self, method, path, body=None):
        headers = {"X-Redmine-API-Key": self.key, "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/{path}", data, headers, method=method)
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with without_proxy.open(request, timeout=120) as response:
            return response.read()

    def create(self, path, kind, **fields):
        return json.loads(self.send("POST", f"{path}.json", {kind: fields}))[kind]["id"]


@contextmanager
def running(folder):
    program = folder / "redmine"
    listening, log = program / "listening.json", folder / "server.log"
    listening.unlink(missing_ok=True)
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "TZ": "UTC", "LANG": "C.UTF-8"}
    with log.open("wb") as output:
        server = subprocess.Popen(
            ["ruby", "-e", SERVE], cwd=program, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 180
        while not listening.exists():
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Redmine did not start:\n{log.read_text()}")
            time.sleep(0.1)
        found = json.loads(listening.read_text())
        yield Redmine(f"http://127.0.0.1:{found['port']}", found["key"])
    finally:
        server.kill()
        server.wait()


def make(folder):
    _copy(folder)
    with running(folder) as redmine:
        _fill(redmine)
    _backdate(folder / "redmine.sqlite")


def _copy(folder):
    program = folder / "redmine"
    # These lead to the system's own instance.
    own = shutil.ignore_patterns("instances", "database.yml", "Gemfile.lock", "Gemfile.local")
    shutil.copytree(PROGRAM, program, symlinks=True, ignore=own)
    shutil.copyfile(DATABASE, folder / "redmine.sqlite")
    instance = program / "instances" / "default"
    for name in ("config", "files", "log", "public", "tmp"):
        (instance / name).mkdir(parents=True)
    database = {"adapter": "sqlite3", "database": str(folder / "redmine.sqlite"), "timeout": 9000}
    (instance / "config" / "database.yml").write_text(json.dumps({"production": database}))
    (instance / "config" / "secret_key.txt").write_text(secrets.token_hex(32))
    (program / "Gemfile.local").write_text('gem "webrick"\n')


def _fill(redmine):
    """A private project, and a public one with private, duplicate and reopened tickets."""
    rng = random.Random(17)
    redmine.create("projects", "project", name="Hidden", identifier="hidden", is_public=False)
    redmine.create("projects", "project", name="App", identifier="app", is_public=True)
    versions = [redmine.create("projects/app/versions", "version", name=n) for n in ("1.0", "2.0")]
    categories = [
        redmine.create("projects/app/issue_categories", "issue_category", name=name)
        for name in ("Oberfläche", "Import, export", "=1+1")
    ]
    for number in range(TICKETS):
        ticket = redmine.create(
            "projects/app/issues",
            "issue",
            subject=f"Subject {number}",
            tracker_id=rng.choices((BUG, FEATURE, SUPPORT), (8, 1, 1))[0],
            status_id=rng.choices((NEW, IN_PROGRESS, CLOSED, REJECTED), (2, 1, 9, 1))[0],
            priority_id=rng.choice(PRIORITIES),
            fixed_version_id=versions[number >= TICKETS // 2],
            category_id=rng.choice(categories),
            is_private=number % 50 == 7,
        )
        if number % 25 == 24:
            link = {"issue_to_id": ticket - 9, "relation_type": "duplicates"}
            redmine.create(f"issues/{ticket}/relations", "relation", **link)
        if number % 40 == 20:
            for status in (CLOSED, IN_PROGRESS):
                redmine.send("PUT", f"issues/{ticket}.json", {"issue": {"status_id": status}})


def _backdate(database):
    """The interface dates everything now, so the history is spread over 300 days afterwards."""
    rng, now = random.Random(17), datetime.now(UTC)
    with closing(sqlite3.connect(database)) as connection, connection:
        rows = connection.execute("SELECT id, closed_on FROM issues ORDER BY id").fetchall()
        ages = sorted((310 - 300 * rng.random() ** 1.6 for _ in rows), reverse=True)
        for (ticket, was_closed), age in zip(rows, ages, strict=True):
            created, closed = (
                f"{now - timedelta(days):%Y-%m-%d %H:%M:00}"
                for days in (age, age - min(rng.expovariate(1 / 12), age - 2))
            )
            connection.execute(
                "UPDATE issues SET created_on = ?, updated_on = ?, closed_on = ? WHERE id = ?",
                (created, closed, was_closed and closed, ticket),
            )


if __name__ == "__main__":
    if is_installed():
        make(Path(sys.argv[1]).resolve())
    else:
        sys.stderr.write("Redmine is not installed, so its tests will be skipped.\n")
