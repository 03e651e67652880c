"""Keeps other sites away from the page, which any site open in the same browser could address."""

from flask import Response, abort, request

from fitrel.report.formats.html import script_source

_LOOPBACK = ("127.0.0.1", "localhost")
_POLICY = (
    "default-src 'none'; script-src 'self' {report}; style-src 'self' 'unsafe-inline'; "
    "img-src data:; frame-src 'self'; form-action 'self'; frame-ancestors 'self'; base-uri 'none'"
)


def refuse_strangers() -> None:
    """The Host check defeats DNS rebinding, and the others forms and frames on foreign pages."""
    host = request.headers.get("Host", "")
    name, _, port = host.partition(":")
    if name.lower() not in _LOOPBACK or (port and not port.isdecimal()):
        abort(403, "Open this page by the address that fitrel serve printed.")
    is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
    is_linked = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    if is_foreign or (is_linked and request.endpoint != "page.start"):
        abort(403, "This request came from another site, so it was refused.")


def add_protection(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY.format(report=script_source())
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response
