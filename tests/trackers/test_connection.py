"""Retries, limits, and where the token goes."""

import shutil
import ssl
import subprocess
import sys
from dataclasses import replace

import pytest

from fitrel.errors import InputError
from fitrel.trackers import access
from fitrel.trackers.options import TRACKERS
from tests.trackers.imitations import USER, Azure, GitHub, JiraCloud, basic, records
from tests.trackers.loopback import TOKEN, Reply

NOON = {"Date": "Wed, 01 Jan 2025 12:00:00 GMT"}
NOON_SECONDS = 1_735_732_800


def after(replies, tracker=None):
    """A small GitHub that first gives these replies."""
    waiting, tracker = list(replies), tracker or GitHub(records(5))
    return lambda request: waiting.pop(0) if waiting else tracker(request)


def used_up(prefix, seconds):
    return NOON | {f"{prefix}-remaining": 0, f"{prefix}-reset": NOON_SECONDS + seconds}


@pytest.mark.parametrize(
    ("reply", "seconds"),
    [
        (Reply({}, 429, {"Retry-After": 7}), 7),
        (Reply({}, 403, {"Retry-After": 7}), 7),
        (Reply({}, 503, NOON | {"Retry-After": "Wed, 01 Jan 2025 12:00:30 GMT"}), 30),
        (Reply({}, 403, used_up("x-ratelimit", 40)), 41),
        (Reply({}, 429, used_up("ratelimit", 40)), 41),
        (Reply({"message": "You have exceeded a secondary rate limit."}, 403), 60),
        (Reply({}, 429, {"Retry-After": "soon"}), 1),
        (Reply(b"<html>Bad gateway", 502), 1),
        (Reply(b'[{"number": 1, "sta'), 1),
    ],
)
def test_it_waits_as_long_as_the_server_asks(reply, seconds, serve, fetch, waits):
    assert len(fetch.rows(GitHub.arguments, serve(after([reply])).url)) == 5
    assert waits == [seconds]
    assert f"waiting {seconds} s" in fetch.said


def test_a_pause_that_comes_with_a_good_answer_is_kept(serve, fetch, waits):
    azure = Azure()

    def answer(request):
        return replace(azure(request), headers={"Retry-After": 3} if azure.is_page(request) else {})

    fetch.rows(azure.arguments, serve(answer).url)
    assert waits == [3]  # between the two batches, and not after the last


def test_retries_back_off_and_end(serve, fetch, waits):
    server = serve(lambda request: Reply({}, 429))
    assert "throttled" in fetch.refusal(GitHub.arguments, server.url)
    assert (waits, len(server.requests)) == ([1, 2, 4, 8], 5)


def test_a_long_wait_is_refused_at_once(serve, fetch, waits):
    server = serve(lambda request: Reply({}, 403, used_up("x-ratelimit", 2999)))
    assert "Try again in 50 minutes" in fetch.refusal(GitHub.arguments, server.url)
    assert waits == []


def test_a_lack_of_rights_is_not_retried(serve, fetch, waits):
    server = serve(lambda request: Reply({"message": "Resource not accessible\x1b[2J"}, 403))
    assert r"Resource not accessible\x1b[2J" in fetch.refusal(GitHub.arguments, server.url)
    assert waits == []


def test_a_server_that_is_down_is_named(serve, fetch):
    server = serve(GitHub())
    server.shutdown()
    server.socket.shutdown(2)  # The port stays ours, and refuses connections.
    assert f"{server.url} could not be reached" in fetch.refusal(GitHub.arguments, server.url)


def test_a_renamed_repository_is_followed_within_the_origin(serve, fetch):
    github = GitHub()

    def answer(request):
        moved = Reply({}, 301, {"Location": request.link("/repositories/42/issues")})
        return moved if "/old/" in request.path else github(request)

    assert len(fetch.rows(("github", "acme/old"), serve(answer).url)) == len(github.records)


def test_endless_redirects_are_refused(serve, fetch):
    server = serve(lambda request: Reply({}, 302, {"Location": request.path}))
    assert "redirects without end" in fetch.refusal(GitHub.arguments, server.url)


def test_a_link_to_another_origin_is_not_followed(serve, fetch, connections):
    github, other = GitHub(), serve(GitHub())
    server = serve(lambda request: github(replace(request, origin=other.url)))
    assert other.url in fetch.refusal(GitHub.arguments, server.url)
    assert set(connections) == {server.server_port}


@pytest.mark.parametrize("padding", [0, 290])
def test_a_token_that_the_server_repeats_is_hidden(padding, serve, fetch):
    def echo(request):
        return Reply({"message": f"{'x' * padding}{TOKEN} {request.headers['Authorization']}"}, 400)

    message = fetch.refusal(JiraCloud.arguments, serve(echo).url, user=USER)
    assert "[token]" in message
    assert TOKEN[:8] not in message
    assert basic(USER)[6:] not in message


def test_a_token_in_a_ticket_is_hidden(serve, fetch):
    github = GitHub([replace(records(1)[0], version=TOKEN)])
    assert fetch.rows(github.arguments, serve(github).url)[0]["version"] == "[token]"
    odd = serve(lambda request: Reply([{"number": 1, "created_at": TOKEN}]))
    assert "[token]" in fetch.refusal(github.arguments, odd.url)


def test_a_token_is_trimmed_and_a_broken_one_is_not_sent(serve, fetch):
    server = serve(GitHub(records(5)))
    message = fetch.refusal(GitHub.arguments, server.url, token="first-half\nsecond-half")
    assert "half" not in message
    assert server.requests == []
    assert len(fetch.rows(GitHub.arguments, server.url, token=f" {TOKEN}\r\n")) == 5


@pytest.mark.parametrize(
    ("address", "named"),
    [
        ("http://tracker.invalid", "plain HTTP"),
        ("HTTP://127.0.0.1.tracker.invalid", "plain HTTP"),
        ("http://192.0.2.1:3000", "plain HTTP"),
        ("https://me:hunter2@tracker.invalid", "FITREL_TOKEN"),
        ("https://tracker.invalid/?key=hunter2", "FITREL_TOKEN"),
        ("https://me:hunter2", "not a web address"),
        ("ftp://tracker.invalid", "not a web address"),
        ("", "not a web address"),
        (None, "Name the Bugzilla server"),
    ],
)
def test_the_check_of_an_address_needs_no_connection(address, named, connections):
    with pytest.raises(InputError, match=named) as refusal:
        access.server_address(TRACKERS[-1], address)
    assert "hunter2" not in str(refusal.value)
    assert connections == []


def test_a_bare_host_means_https():
    assert access.server_address(TRACKERS[-1], "tracker.invalid/a") == "https://tracker.invalid/a/"


def test_the_command_refuses_plain_http_before_it_connects(serve, fetch, monkeypatch, connections):
    monkeypatch.setattr(access, "is_loopback", lambda host: False)
    assert "plain HTTP" in fetch.refusal(GitHub.arguments, serve(GitHub()).url)
    assert connections == []


def test_a_bad_destination_is_refused_before_it_connects(serve, cli, tmp_path, connections):
    arguments = ("fetch", *GitHub.arguments, "--url", serve(GitHub()).url)
    outcome = cli(*arguments, "-o", tmp_path / "bugs.xlsx")
    assert (outcome.status, connections) == (2, [])
    assert ".csv" in outcome.err


def test_a_proxy_carries_https_and_never_sees_the_token(serve, fetch, monkeypatch):
    proxy, server = serve(lambda request: Reply(b"", 403)), serve(GitHub(records(5)))
    monkeypatch.delenv("no_proxy")
    for name in ("HTTP_PROXY", "HTTPS_PROXY"):
        monkeypatch.setenv(name, proxy.url)
    fetch.rows(GitHub.arguments, server.url)
    assert proxy.requests == []
    assert "HTTPS_PROXY" in fetch.refusal(GitHub.arguments, server.url.replace("http", "https"))
    assert {(it.method, it.headers["Authorization"]) for it in proxy.requests} == {
        ("CONNECT", None)
    }


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("openssl"), reason="needs OpenSSL's variables"
)
def test_https_trusts_the_systems_certificates_only(serve, fetch, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(
        [*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    server = serve(GitHub(records(5)), tls)
    assert "not trusted" in fetch.refusal(GitHub.arguments, server.url)
    assert server.requests == []
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert len(fetch.rows(GitHub.arguments, server.url)) == 5
