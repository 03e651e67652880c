import stat
from pathlib import Path

import pytest

from fitrel.errors import InputError
from fitrel.report.saving import write_atomically


@pytest.fixture
def read_only(tmp_path):
    target = tmp_path / "report.html"
    target.write_bytes(b"old")
    target.chmod(0o444)
    return target


def test_a_read_only_target_is_named_and_no_draft_stays_under_the_rules_of_windows(
    read_only, monkeypatch
):
    def guarded(action):
        def act(*paths):
            if not all(path.stat().st_mode & stat.S_IWUSR for path in paths):
                raise PermissionError(13, "Access is denied")
            return action(*paths)

        return act

    monkeypatch.setattr(Path, "replace", guarded(Path.replace))
    monkeypatch.setattr(Path, "unlink", guarded(Path.unlink))
    with pytest.raises(InputError, match="it is read-only"):
        write_atomically(read_only, b"new")
    assert [path.read_bytes() for path in read_only.parent.iterdir()] == [b"old"]


def test_a_replaced_file_keeps_its_permissions(read_only):
    write_atomically(read_only, b"new")
    assert (read_only.read_bytes(), stat.S_IMODE(read_only.stat().st_mode)) == (b"new", 0o444)
