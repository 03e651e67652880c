"""Packed files: gzip, xz, bz2, and a zip archive of one table."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import IO, cast

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.text import listed

DAMAGE = (gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile, zlib.error, EOFError)
_EXTENSION = re.compile(r"\.(gz|xz|bz2|zip)$")
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "xz": rb"\xfd7zXZ\x00",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
_WORKBOOK_PARTS = frozenset(("[Content_Types].xml", "xl/workbook.xml", "content.xml", "mimetype"))


def unpacked_name(name: str) -> str:
    """In lower case: `Bugs.csv.gz` gives `bugs.csv`."""
    return _EXTENSION.sub("", name.lower())


def packing_of(start: bytes) -> str | None:
    return next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, start)), None)


def unpack(stored: IO[bytes], packing: str | None, name: str, suffixes: Sequence[str]) -> IO[bytes]:
    """The content as a stream. A workbook is a zip archive too, and stays as it is."""
    if packing == "gzip":
        return cast(IO[bytes], gzip.GzipFile(fileobj=stored))
    if packing == "xz":
        return lzma.LZMAFile(stored)
    if packing == "bz2":
        import bz2

        return bz2.BZ2File(stored)
    if packing == "zip" and (member := _zip_member(stored, name, suffixes)):
        return member
    stored.seek(0)
    return stored


def check_packing(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(limits.LINE_BYTES, limits.PACKING_RATIO * packed):
        raise InputError(
            f"{name} unpacks to more than {limits.PACKING_RATIO} times its size, which is the "
            "limit. If it really holds data, unpack it or save it as CSV."
        )


def _zip_member(stored: IO[bytes], name: str, suffixes: Sequence[str]) -> IO[bytes] | None:
    """The one table of an archive, which may lie beside a read-me file."""
    try:
        archive = zipfile.ZipFile(stored)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if name.lower().endswith(".zip"):
            raise zipfile.BadZipFile from None
        return None
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return None
    files = [part for part in archive.infolist() if not (part.is_dir() or _is_hidden(part))]
    tables = [part for part in files if part.filename.lower().endswith(tuple(suffixes))] or files
    if not tables:
        raise InputError(f"{name} is a zip archive with no file in it. Pack the table again.")
    if len(tables) > 1:
        names = listed([f"'{part.filename}'" for part in tables[:3]])
        raise InputError(
            f"{name} is a zip archive of {len(tables):,} files, such as {names}. "
            "Unpack it, and name one of them or their folder."
        )
    # With the other methods, one small read can unpack to any size.
    if tables[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name} is packed by an unusual method. Unpack it first.")
    try:
        return archive.open(tables[0])
    except (RuntimeError, ValueError):
        raise InputError(f"{name} needs a password or is damaged. Unpack it first.") from None


def _is_hidden(part: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(part.filename)
    return path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
