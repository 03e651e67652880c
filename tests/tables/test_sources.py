import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pytest

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.sources import File, find_files
from tests.tables.samples import table_of

TEXT = b"paid\n3\n5\n"


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "bz2": bz2.compress,
    "zip": lambda content: zipped({"export/data.csv": content}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_a_packed_table_reads_as_the_plain_one(kind, tmp_path):
    assert table_of(PACKERS[kind](TEXT), "data.bin").numbers("amount").tolist() == [3, 5]
    workbook = (Path(__file__).parent / "data/weekly.ods").read_bytes()
    assert table_of(PACKERS[kind](workbook)).headers == table_of(workbook).headers
    (tmp_path / f"data.csv.{kind}").write_bytes(PACKERS[kind](TEXT))
    assert [file.suffix for file in find_files(tmp_path)] == [".csv"]


@pytest.mark.parametrize("kind", PACKERS)
def test_every_packing_has_the_same_limits(kind, monkeypatch):
    file = File("big", content=PACKERS[kind](b"0" * 2**21))
    with pytest.raises(InputError, match="unpacked size is over the limit"):
        file.read(2**20 - 1)
    monkeypatch.setattr(limits, "LINE_BYTES", 2**10)
    with pytest.raises(InputError, match="more than 500 times"):
        file.read()


@pytest.mark.parametrize("kind", PACKERS)
def test_damage_is_named(kind):
    packed = PACKERS[kind](b"paid\n" + b"".join(b"%d\n" % n**3 for n in range(300)))
    for damaged in (packed[:200], packed[:100] + b"\xff" * 50 + packed[150:]):
        with pytest.raises(InputError, match=r"damaged \w+ file"):
            table_of(damaged, f"data.{kind}")


def test_a_zip_archive_must_hold_one_table():
    beside = {"README.txt": "about", "__MACOSX/._data.csv": "x", "data.csv": TEXT}
    assert len(table_of(zipped(beside))) == 2
    with pytest.raises(InputError, match=r"2 files, such as 'a\.csv' and 'b\.csv'"):
        table_of(zipped({"a.csv": TEXT, "b.csv": TEXT}))
    with pytest.raises(InputError, match="no file in it"):
        table_of(zipped({}))


def test_wildcards_give_what_a_shell_would_without_lock_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("[b]-10", "[b]-2"):
        Path(folder).mkdir()
        for name in ("a.csv", "~$a.csv", ".a.csv"):
            Path(folder, name).write_bytes(TEXT)
    expanded = sorted(map(str, Path().glob("*/[a~]*")))
    for source in ("*/*.csv", "[b]-*/?.csv", "[b]*", expanded):
        found = [file.path.as_posix() for file in find_files(source)]
        assert found == ["[b]-2/a.csv", "[b]-10/a.csv"]


def test_only_numbered_files_are_put_in_order():
    def order(*names):
        return [file.name for file in find_files([File(name, content=TEXT) for name in names])]

    assert order("run-10", "run-2", "run-1") == ["run-1", "run-2", "run-10"]
    assert order("jan", "feb", "mar") == ["jan", "feb", "mar"]


def test_a_large_file_with_true_and_false():
    rows = 150_000
    table = table_of("paid,closed,other\n" + "12,TRUE,FALSE\n7,FALSE,true\n" * (rows // 2))
    assert table.flags("done").sum() == rows / 2
    assert set(table.text("other")) == {"FALSE", "true"}
