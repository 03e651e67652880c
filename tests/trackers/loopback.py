"""A small HTTP server on 127.0.0.1 that answers by a function, and records what it was asked."""

import json
import threading
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

TOKEN = "s3cret+T0ken/of-the-tests"


@dataclass
class Request:
    method: str
    origin: str
    path: str
    lists: dict[str, list[str]]
    headers: Message
    body: Any

    @property
    def query(self):
        return {name: values[-1] for name, values in self.lists.items()}

    def link(self, path=None, **changes):
        return f"{self.origin}{path or self.path}?{urlencode(self.query | changes)}"


@dataclass
class Reply:
    """A `body` of bytes is sent as it is. With `dropped`, the connection ends halfway through."""

    body: Any = None
    status: int = 200
    headers: dict[str, Any] = field(default_factory=dict)
    dropped: bool = False


class Server(ThreadingHTTPServer):
    def __init__(self, answer, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.answer, self.requests = answer, []
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        url = urlsplit(self.path)
        query, body = parse_qs(url.query), json.loads(content or "null")
        request = Request(self.command, self.server.url, url.path, query, self.headers, body)
        self.server.requests.append(request)
        reply = self.server.answer(request)
        content = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response_only(reply.status)
        for name, value in {"Content-Length": len(content), **reply.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if reply.dropped else content)

    do_GET = do_POST = do_CONNECT = respond
