import csv
import os
import socket

import pytest

from fitrel.trackers import connection
from fitrel.trackers.options import TRACKERS, USER_VARIABLE
from tests.trackers.loopback import TOKEN, Server


@pytest.fixture(autouse=True)
def connections(monkeypatch):
    """Fails on any look-up or connection but to 127.0.0.1, and lists the ports that were tried."""
    ports = []

    def guard(owner, name, address_in):
        original = getattr(owner, name)

        def guarded(*arguments, **keywords):
            host, port = address_in(arguments)[:2]
            if host != "127.0.0.1":
                pytest.fail(f"A test tried to reach {host}")
            ports.append(port)
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, name, guarded)

    guard(socket, "getaddrinfo", lambda arguments: arguments)
    guard(socket.socket, "connect", lambda arguments: arguments[1])
    guard(socket.socket, "connect_ex", lambda arguments: arguments[1])
    return ports


@pytest.fixture(autouse=True)
def bare_environment(monkeypatch):
    """No proxy diverts a test, and no token of the person who runs it is used."""
    logins = {USER_VARIABLE, *(name for tracker in TRACKERS for name in tracker.variables)}
    for name in list(os.environ):
        if name in logins or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    # With no such variable at all, macOS and Windows would supply the system's proxy.
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds of each pause, which takes no time here."""
    seconds = []
    monkeypatch.setattr(connection, "sleep", seconds.append)
    return seconds


@pytest.fixture
def serve():
    servers = []

    def start(answer, tls=None):
        servers.append(Server(answer, tls))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


class Fetcher:
    """Runs `fitrel fetch` over an earlier file, and checks what every fetch promises."""

    EARLIER = "an earlier file\n"

    def __init__(self, cli, monkeypatch, folder):
        self.cli, self.monkeypatch, self.path = cli, monkeypatch, folder / "bugs.csv"
        folder.mkdir()

    def run(self, arguments, url, *more, token=TOKEN, user=""):
        self.monkeypatch.setenv("FITREL_TOKEN", token)
        self.monkeypatch.setenv("FITREL_USER", user)
        self.path.write_text(self.EARLIER)
        outcome = self.cli("fetch", *arguments, "--url", url, "-o", self.path, *more)
        self.said = outcome.err
        assert outcome.out == ""
        assert (token.strip() or TOKEN) not in outcome.err + self.path.read_text("utf-8")
        assert list(self.path.parent.iterdir()) == [self.path]
        return outcome.status

    def rows(self, *arguments, **login):
        assert self.run(*arguments, **login) == 0, self.said
        with self.path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def refusal(self, *arguments, **login):
        assert self.run(*arguments, **login) == 2, self.said
        assert self.path.read_text() == self.EARLIER
        return self.said.partition("Error: ")[2]


@pytest.fixture
def fetch(cli, monkeypatch, tmp_path):
    return Fetcher(cli, monkeypatch, tmp_path / "fetched")
