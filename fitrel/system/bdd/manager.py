"""All contact with oxidd's managers: making one safely, and copying a function out as arrays."""

import mmap
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

MOST_NODES = 1 << 24
MOST_KEPT_NODES = 6_000_000
NO_MEMORY = "it needs more memory than this process may use"
OPEN_FILES = Path("/proc/self/fd")
_LEAST_NODES = 1 << 16
# Measured address space: per node of capacity, per node exported, and for a manager's threads.
_BYTES_PER_NODE = 64
_BYTES_PER_COUNTED_NODE, _BYTES_PER_EXPORTED_NODE = 4, 120
_BYTES_PER_MANAGER = 128 << 20


class TooLargeError(Exception):
    """A diagram outgrew its nodes, its time or the memory at hand. The message says which."""


class Deadline:
    """A budget of this thread's processor time, which no other work uses up."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._end = time.thread_time() + seconds

    def check(self) -> None:
        if time.thread_time() > self._end:
            raise TooLargeError(f"it takes more than {self._seconds:g} seconds")


class Flat(NamedTuple):
    """Nodes 1, 2, ... from the lowest level up. A reference is twice a node, plus 1 if negated.

    Node 0 is the constant false. `high` applies where the level's variable is true.
    """

    level: NDArray[np.int32]
    high: NDArray[np.int32]
    low: NDArray[np.int32]
    root: int


def affordable(capacity: int) -> int:
    """The capacity, halved until a manager of that size fits the memory at hand."""
    while capacity > _LEAST_NODES and not _has_room(_manager_bytes(capacity)):
        capacity //= 2
    return capacity


def new_manager(capacity: int, variables: int) -> "BCDDManager":
    # Without this each manager reserves a stack of 1 GiB, and aborts under a memory limit.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))
    from oxidd.bcdd import BCDDManager

    _require_memory(_manager_bytes(capacity))
    manager = BCDDManager(capacity, capacity // 4, 1)
    manager.add_vars(variables)
    return manager


def flatten(function: "BCDDFunction") -> Flat:
    """The function's nodes, by way of a DDDMP file: far quicker than a walk in Python."""
    if function.node_level() is None:
        nothing = np.zeros(0, dtype=np.int32)
        return Flat(nothing, nothing, nothing, int(function.valid()))
    _require_memory(_BYTES_PER_COUNTED_NODE * function.manager.num_inner_nodes())
    if (size := function.node_count()) > MOST_KEPT_NODES:
        raise TooLargeError(f"it ends with more than {MOST_KEPT_NODES:,} nodes")
    _require_memory(_BYTES_PER_EXPORTED_NODE * size)
    try:
        with scratch_file() as path:
            function.manager.export_dddmp(path, [function], ascii=True)
            head, _, body = path.read_bytes().partition(b".nodes\n1 T 0 0\n")
    except OSError as error:
        raise InputError(
            f"The model's decision diagram could not be written to a temporary file: {error}. "
            "Free some space, or set TMPDIR to a folder that can be written to."
        ) from None
    header = {words[0]: words[1:] for words in map(bytes.split, head.splitlines())}
    rows = np.fromstring(body[: body.rindex(b".end")], dtype=np.int32, sep=" ").reshape(-1, 4)
    levels = np.array([int(level) for level in header[b".permids"]], dtype=np.int32)
    root = _references(np.array(int(header[b".rootids"][0])))
    return Flat(levels[rows[:, 1]], _references(rows[:, 2]), _references(rows[:, 3]), int(root))


@contextmanager
def scratch_file() -> Iterator[Path]:
    """On Linux the file never has a name, so not even a killed process leaves it behind."""
    if OPEN_FILES.is_dir():
        with tempfile.TemporaryFile() as file:
            yield OPEN_FILES / str(file.fileno())
    else:
        with tempfile.TemporaryDirectory(prefix="fitrel-") as folder:
            yield Path(folder, "diagram")


def _references(ids: NDArray) -> NDArray[np.int32]:
    """DDDMP numbers nodes from 1, which is the constant true, and negates by a minus sign."""
    node = np.abs(ids) - 1
    return (2 * node + ((ids < 0) ^ (node == 0))).astype(np.int32)


def _manager_bytes(capacity: int) -> int:
    return _BYTES_PER_MANAGER + _BYTES_PER_NODE * capacity


def _require_memory(size: int) -> None:
    """Rust ends the process when an allocation fails, so first see that the room is there."""
    if not _has_room(size):
        raise TooLargeError(NO_MEMORY)


def _has_room(size: int) -> bool:
    try:
        mmap.mmap(-1, size + (16 << 20)).close()
    except (OSError, MemoryError):
        return False
    return True
