"""What a decision diagram uses of the machine."""

import tempfile
import time
from pathlib import Path
from threading import Thread

import pytest

from fitrel import InputError
from fitrel.system.bdd import manager
from tests.system.building import model


def work(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def pair():
    return float(model({"a": 0.5, "b": 0.25}, works="a or b").unreliability())


def test_only_a_threads_own_work_uses_up_its_deadline():
    deadline = manager.Deadline(0.05)
    other = Thread(target=work, args=(0.1,))
    other.start()
    other.join()
    deadline.check()
    work(0.06)
    with pytest.raises(manager.TooLargeError):
        deadline.check()


@pytest.mark.parametrize("open_files", [manager.OPEN_FILES, Path("no such folder")])
def test_no_temporary_file_is_left(tmp_path, monkeypatch, open_files):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(manager, "OPEN_FILES", open_files)
    assert pair() == pytest.approx(0.125)
    with pytest.raises(KeyboardInterrupt), manager.scratch_file() as path:
        path.write_bytes(b"nodes")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_a_temporary_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match="TMPDIR"):
        pair()
