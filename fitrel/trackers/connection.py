"""Requests to one server, with retries. Nothing is ever sent to another origin."""

import math
import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from time import sleep, time
from typing import Any

import httpx
import truststore

import fitrel
from fitrel.errors import InputError
from fitrel.text import printable
from fitrel.trackers.access import Login, origin
from fitrel.trackers.options import TOKEN_VARIABLE, Options, Tracker

ATTEMPTS = 5
LONGEST_WAIT = 600  # seconds; a job that would wait for longer had better fail and say so
_UNNAMED_WAIT = 60  # what GitHub asks for when it names no time
_MOST_REDIRECTS = 5
_TIMEOUT = httpx.Timeout(120, connect=15)
_SIGN_IN_PAGE = 203  # Azure's answer to a bad token


@dataclass(frozen=True)
class Answer:
    body: Any
    headers: httpx.Headers
    next_link: str | None


class Refusal(InputError):
    """An answer that asking again will not change. `body` is its JSON object, if it has one."""

    def __init__(self, message: str, response: httpx.Response) -> None:
        super().__init__(message)
        self.status, self.body = response.status_code, _json_object(response)


class _Setback(Exception):
    """A failure that may pass. `wait` is the time that the server asks for."""

    def __init__(self, cause: str, remedy: str = "Try again later.", wait: float = 0) -> None:
        self.cause, self.remedy, self.wait = cause, remedy, wait


class Connection:
    """A tracker puts its way of logging in into `headers`, or failing that into `parameters`."""

    def __init__(
        self, tracker: Tracker, address: httpx.URL, login: Login, tell: Callable[[str], None]
    ) -> None:
        self.address, self.login, self.origin = address, login, origin(address)
        self.headers: dict[str, str] = {}
        self.parameters: dict[str, str] = {}
        self._tracker, self._tell = tracker, tell
        self._client = _new_client(address)
        self._pause = 0.0

    def close(self) -> None:
        self._client.close()

    def get(self, path: str, parameters: Mapping[str, Any] | None = None) -> Answer:
        """`path` is relative to the server's address, or is a link that the server gave."""
        return self._ask(path, parameters, None)

    def search(self, path: str, body: Any, parameters: Mapping[str, Any] | None = None) -> Answer:
        """A query that the tracker takes by POST. It changes nothing, so it can be repeated."""
        return self._ask(path, parameters, body)

    def login_advice(self) -> str:
        if self.login.token:
            return f"Check the token in {self.login.variable}. {self._tracker.login_advice}"
        return f"No token was given: put one in {TOKEN_VARIABLE}. {self._tracker.login_advice}"

    def _ask(self, path: str, parameters: Mapping[str, Any] | None, body: Any) -> Answer:
        url = self.address.join(path)
        if parameters:
            url = url.copy_merge_params(parameters)
        attempt, cause = 0, f"{self.origin} asks for a pause"
        while True:
            self._wait(cause)
            attempt += 1
            try:
                return self._read(self._send(url, body))
            except _Setback as setback:
                cause = setback.cause
                if attempt == ATTEMPTS:
                    message = f"{cause}, in each of {ATTEMPTS} attempts. {setback.remedy}"
                    raise InputError(message) from None
                self._pause = max(setback.wait, 2 ** (attempt - 1))

    def _wait(self, cause: str) -> None:
        seconds, self._pause = self._pause, 0
        if seconds > LONGEST_WAIT:
            advice = "" if self.login.token else f" A token in {TOKEN_VARIABLE} raises the limit."
            raise InputError(f"{cause}. Try again in {math.ceil(seconds / 60):,} minutes.{advice}")
        if seconds > 0:
            self._tell(f"{cause}; waiting {math.ceil(seconds)} s.")
            sleep(seconds)

    def _send(self, url: httpx.URL, body: Any) -> httpx.Response:
        for _ in range(_MOST_REDIRECTS + 1):
            # To follow without the token would hide private tickets, and nothing would show it.
            if origin(url) != self.origin or url.userinfo:
                raise InputError(
                    f"{self.origin} points to another server, {origin(url)}, which was not "
                    f"contacted. If the tracker is there, name it with {Options.url}. If that is a "
                    f"sign-in page, you are not logged in. {self.login_advice()}"
                )
            try:
                response = self._client.request(
                    "GET" if body is None else "POST",
                    url.copy_merge_params(self.parameters) if self.parameters else url,
                    headers=self.headers,
                    json=body,
                )
            except httpx.RequestError as error:
                raise self._failure(error) from None
            if not response.has_redirect_location:
                return response
            url = url.join(response.headers["location"])
        raise InputError(f"{self.origin} redirects without end. Check {Options.url}.")

    def _failure(self, error: httpx.RequestError) -> Exception:
        detail = self._quoted(str(error) or type(error).__name__)
        if "certificate" in detail.casefold():
            return InputError(
                f"The certificate of {self.origin} is not trusted ({detail}). Add its authority "
                "to the system's certificates."
            )
        if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError):
            remedy = f"Check {Options.url}, the network and HTTPS_PROXY."
            return _Setback(f"{self.origin} could not be reached ({detail})", remedy)
        return _Setback(f"The connection to {self.origin} was cut short ({detail})")

    def _read(self, response: httpx.Response) -> Answer:
        status, wait = response.status_code, _asked_wait(response)
        if status == 429 or (status == 403 and wait is not None):
            raise _Setback(f"{self.origin} throttled the fetch (rate limit)", wait=wait or 0)
        if status >= 500 or status == 408:
            raise _Setback(f"{self.origin} failed ({self._said(response)})", wait=wait or 0)
        if not response.is_success or status == _SIGN_IN_PAGE:
            raise self._refusal(response)
        try:
            body = response.json()
        except ValueError:
            if response.content.lstrip()[:1] in (b"", b"{", b"["):
                raise _Setback(f"The answer of {self.origin} was cut short") from None
            raise self._refusal(response) from None
        if isinstance(body, dict) and body.get("error") is True:
            raise self._refusal(response)
        # Azure asks for a pause along with a good answer.
        self._pause = wait or 0
        link = response.links.get("next", {}).get("url")
        return Answer(body, response.headers, link and str(response.url.join(link)))

    def _refusal(self, response: httpx.Response) -> Refusal:
        status, said = response.status_code, self._said(response)
        check = f"Check {Options.url} and the project's name"
        if status in (401, 403, _SIGN_IN_PAGE):
            state = "Not allowed to read from" if status == 403 else "Not logged in to"
            message = f"{state} {self.origin} ({said}). {self.login_advice()}"
        elif status == 404:
            message = (
                f"{self.origin} has no {self._quoted(response.url.path)} ({said}). {check}. "
                f"A private project looks the same if you are not logged in. {self.login_advice()}"
            )
        elif response.is_success and not _json_object(response):
            message = (
                f"{self.origin} sent a web page in place of data. {check}. If it is a sign-in "
                f"page, you are not logged in. {self.login_advice()}"
            )
        else:
            message = f"{self.origin} refused the request ({said}). {check}, and {Options.query}."
        return Refusal(message, response)

    def _said(self, response: httpx.Response) -> str:
        body = _json_object(response)
        reasons = (body.get(key) for key in ("message", "errorMessages", "errors", "error"))
        reason = next(filter(None, reasons), "")
        text = " ".join(map(str, reason)) if isinstance(reason, list) else str(reason)
        return f"HTTP {response.status_code}{': ' * bool(text)}{self._quoted(text)}"

    def _quoted(self, text: str) -> str:
        # Hidden first, since a token that is cut in two would no longer be found.
        return printable(self.login.hidden_in(text))[:300].rstrip(". ")


def _new_client(address: httpx.URL) -> httpx.Client:
    try:
        return httpx.Client(
            headers={"Accept": "application/json", "User-Agent": f"fitrel/{fitrel.__version__}"},
            verify=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            timeout=_TIMEOUT,
            # A proxy could read plain HTTP, which goes to this computer anyway.
            trust_env=address.scheme == "https",
        )
    except (ImportError, ValueError, httpx.InvalidURL):
        raise InputError(
            "HTTPS_PROXY, HTTP_PROXY, ALL_PROXY or NO_PROXY cannot be used. Write a proxy like "
            'http://proxy.example.com:3128. For a SOCKS proxy, run pip install "httpx[socks]".'
        ) from None


def _json_object(response: httpx.Response) -> dict[str, Any]:
    try:
        body = response.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


def _asked_wait(response: httpx.Response) -> float | None:
    """The seconds for which the server wants no request. Its own clock counts, not ours."""
    headers = response.headers
    now = _seconds(headers.get("date", "")) or time()
    if (asked := _seconds(headers.get("retry-after", ""))) is not None:
        is_date = ":" in headers["retry-after"]
        return asked - now * is_date
    for prefix in ("x-ratelimit", "ratelimit"):
        reset = _seconds(headers.get(f"{prefix}-reset", ""))
        if reset and headers.get(f"{prefix}-remaining") == "0":
            return reset - now + 1
    if response.is_error and "secondary rate limit" in response.text:
        return _UNNAMED_WAIT
    return None


def _seconds(text: str) -> float | None:
    """A number, or an HTTP date as seconds since 1970."""
    try:
        value = parsedate_to_datetime(text).timestamp() if ":" in text else float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None
