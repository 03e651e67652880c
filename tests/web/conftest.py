import io
import threading
from pathlib import Path

import pytest

from fitrel.web.app import create_app
from fitrel.web.server import open_server


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "docs" / "examples"


@pytest.fixture
def client():
    return create_app().test_client()


@pytest.fixture
def upload(client):
    """Sends a file and returns the address of its page."""

    def send(name, content):
        return client.post("/upload", data={"file": (io.BytesIO(content), name)}).location

    return send


@pytest.fixture(scope="module")
def address():
    server = open_server(0)
    thread = threading.Thread(target=server.serve_forever)
    thread.start()
    yield f"http://127.0.0.1:{server.port}/"
    server.shutdown()
    thread.join()
