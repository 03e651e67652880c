"""The files that users dropped in. They are held in memory, so none outlives the server."""

import re
import secrets
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

from fitrel.tables.sources import File
from fitrel.text import printable

LARGEST_UPLOAD = 200 * 2**20
MOST_FILES = 5000
_MOST_BYTES_HELD = 3 * LARGEST_UPLOAD
_MOST_UPLOADS_HELD = 100


@dataclass(frozen=True)
class Upload:
    files: Sequence[File]
    detected: str

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)


class Uploads:
    """Uploads under names that cannot be guessed. The longest unused make room for new ones."""

    def __init__(self) -> None:
        self._held: OrderedDict[str, Upload] = OrderedDict()
        self._lock = threading.Lock()

    def add(self, upload: Upload) -> str:
        token = secrets.token_urlsafe(16)
        with self._lock:
            self._held[token] = upload
            while len(self._held) > _MOST_UPLOADS_HELD or self._size() > _MOST_BYTES_HELD:
                self._held.popitem(last=False)
        return token

    def get(self, token: str) -> Upload | None:
        with self._lock:
            if token in self._held:
                self._held.move_to_end(token)
            return self._held.get(token)

    def _size(self) -> int:
        return sum(upload.size for upload in self._held.values())


def bare_name(name: str) -> str:
    """What a browser called a file, as a label without any folder."""
    return printable(re.split(r"[/\\]", name)[-1])[-150:] or "upload"
