"""Where a token may go, where it comes from, and how it is kept out of what is written."""

import base64
import ipaddress
import os
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

import httpx

from fitrel.errors import InputError
from fitrel.trackers.options import TOKEN_VARIABLE, USER_VARIABLE, Options, Tracker

# Anything shorter is no secret, and would be found in ordinary words.
_SHORTEST_SECRET = 6


@dataclass(frozen=True)
class Login:
    """The `token` is empty for an anonymous fetch. `variable` is where it came from."""

    token: str = field(default="", repr=False)
    user: str = ""
    variable: str = TOKEN_VARIABLE

    @classmethod
    def from_environment(cls, tracker: Tracker) -> "Login":
        for variable in tracker.variables:
            if token := os.environ.get(variable, "").strip():
                if not (token.isascii() and token.isprintable()):
                    raise InputError(
                        f"{variable} holds a line break or another character that no token has. "
                        "Copy the token again."
                    )
                return cls(token, os.environ.get(USER_VARIABLE, "").strip(), variable)
        return cls()

    @property
    def basic(self) -> str:
        """The user and the token, as HTTP's basic authentication writes them."""
        return base64.b64encode(os.fsencode(f"{self.user}:{self.token}")).decode()

    def hidden_in(self, text: str) -> str:
        """The text without the token, in any spelling in which it was sent."""
        if len(self.token) >= _SHORTEST_SECRET:
            for spelling in (self.basic, self.token, quote(self.token), quote_plus(self.token)):
                text = text.replace(spelling, "[token]")
        return text


def server_address(tracker: Tracker, given: str | None) -> httpx.URL:
    """The checked address, ending in a slash. No message repeats it: it may hold a password."""
    example = Options.url.set_to(tracker.address)
    if given is None and not tracker.hosted:
        raise InputError(f"Name the {tracker.title} server, as in {example}.", option=Options.url)
    text = (tracker.address if given is None else given).strip().rstrip("/")
    try:
        url = httpx.URL(f"{text}/" if "://" in text else f"https://{text}/")
        is_address = url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16
    except (httpx.InvalidURL, ValueError):
        is_address = False
    if not is_address:
        problem = f"is not a web address. Write it like {example}"
    elif url.userinfo or url.query or url.fragment:
        problem = (
            f"must name the server alone, as in {example}. A token belongs in {TOKEN_VARIABLE}, "
            f"and a filter in {Options.query}"
        )
    elif url.scheme == "http" and not is_loopback(url.host):
        problem = (
            f"would reach {url.host} by plain HTTP, where others can read the token and change "
            "the tickets. Use https://, or a tunnel that ends on 127.0.0.1"
        )
    else:
        return url
    raise InputError(f"{Options.url} {problem}.", option=Options.url)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def origin(url: httpx.URL) -> str:
    """The scheme, host and port."""
    return f"{url.scheme}://{url.netloc.decode()}"
