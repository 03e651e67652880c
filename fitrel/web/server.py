"""Running the page on this computer alone."""

import logging
import socket

from werkzeug.serving import BaseWSGIServer, make_server

from fitrel.errors import InputError
from fitrel.web.app import create_app

HOST = "127.0.0.1"
_USUAL_PORT = 8765


def open_server(port: int | None = None) -> BaseWSGIServer:
    """A server bound to loopback: on the usual port if none is given, or else on any free one."""
    # Request lines hold users' column names and filters, and tell them nothing.
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with _listen(port) as listener:
        bound = listener.getsockname()[1]
        return make_server(HOST, bound, create_app(), threaded=True, fd=listener.fileno())


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, _USUAL_PORT if port is None else port))
    except OSError:
        if port is None:
            return _listen(0)
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another, or leave it out."
        ) from None
