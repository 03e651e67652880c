"""From what the user names to the bytes: paths, folders, standard input, data sets, archives."""

import glob
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, Union

from fitrel import datasets
from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.encodings import decode, detect_encoding
from fitrel.tables.packing import DAMAGE, check_packing, packing_of, unpack, unpacked_name

if TYPE_CHECKING:
    import pandas as pd

TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".json",
    ".jsonl",
    ".ndjson",
    ".parquet",
)
REPORT_SUFFIXES = (".xml", ".trx")
_LOCK_FILE = "~$"  # Excel keeps one beside each open workbook
_PIECE = 2**20


@dataclass(frozen=True)
class File:
    """One input, on disk or in memory. An upload is `File("bugs.csv", content=data)`."""

    name: str
    content: bytes | None = None
    path: Path | None = None
    dataset: datasets.Dataset | None = None

    @classmethod
    def from_dataset(cls, dataset: datasets.Dataset) -> "File":
        return cls(dataset.name, content=dataset.export(), dataset=dataset)

    @property
    def size(self) -> int:
        """The bytes as stored, before any unpacking."""
        return self.path.stat().st_size if self.path else len(self.content or b"")

    @property
    def suffix(self) -> str:
        """The extension in lower case, without that of its packing."""
        return Path(unpacked_name(self.name)).suffix

    @property
    def paths(self) -> tuple[str, ...]:
        """For `Provenance.paths`."""
        return (str(self.path.resolve()),) if self.path else ()

    @contextmanager
    def open(self, limit: int = limits.HELD_BYTES) -> Iterator["Stream"]:
        """The unpacked bytes as a stream, which refuses to give more than `limit`."""
        packing = None
        try:
            with self.path.open("rb") if self.path else io.BytesIO(self.content or b"") as stored:
                packing = packing_of(stored.read(10))
                stored.seek(0)
                plain = unpack(stored, packing, self.name, (*TABLE_SUFFIXES, *REPORT_SUFFIXES))
                yield Stream(self, stored, plain, limit)
        except (*DAMAGE, OSError) as error:
            # bz2 reports damage as an OSError that has no number.
            if reason := getattr(error, "strerror", None) or (not packing and error):
                raise InputError(f"{self.name} cannot be read: {reason}.") from None
            raise InputError(f"{self.name} is a damaged {packing} file. Pack it again.") from None

    def head(self, size: int = 4096) -> bytes:
        with self.open(limits.STREAMED_BYTES) as stream:
            return stream.read(size)

    def read(self, limit: int = limits.HELD_BYTES) -> bytes:
        with self.open(limit) as stream:
            return b"".join(iter(lambda: stream.read(_PIECE), b""))

    def text(self, encoding: str | None = None, limit: int = limits.HELD_BYTES) -> str:
        content = self.read(limit)
        return decode(content, self.name, detect_encoding(content, self.name, encoding))


class Stream(io.BufferedIOBase):
    """Enforces the limits while a file is read and unpacked."""

    def __init__(self, file: File, stored: IO[bytes], plain: IO[bytes], limit: int) -> None:
        self._file, self._stored, self._limit, self._given = file, stored, limit, 0
        self._plain, self._packed = plain, plain is not stored
        if file.size > limit:
            raise limits.too_large(file.name, "its size", limit)

    @property
    def position(self) -> int:
        """How many of the stored bytes have been read."""
        return self._stored.tell()

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        piece = self._plain.read(self._limit + 1 if size is None or size < 0 else size)
        self._given += len(piece)
        if self._given > self._limit:
            raise limits.too_large(self._file.name, "its unpacked size", self._limit)
        if self._packed:
            check_packing(self._file.name, self.position, self._given)
        return piece

    def read1(self, size: int = -1) -> bytes:
        return self.read(_PIECE if size < 0 else size)


OneSource: TypeAlias = str | os.PathLike[str] | File | IO[Any]
Source: TypeAlias = Union[OneSource, Sequence[OneSource], "pd.DataFrame"]


def find_files(source: Source, suffixes: Sequence[str] = TABLE_SUFFIXES) -> list[File]:
    """The files that a source names. A folder gives those with one of the `suffixes`.

    Standard input can be read only once, so pass on the files, which are a source themselves.
    """
    several = isinstance(source, Sequence) and not isinstance(source, str | bytes)
    files = [file for one in (source if several else [source]) for file in _find(one, suffixes)]  # type: ignore[union-attr]
    if not files:
        raise InputError("No file was given. Name a file, a folder or a data set.")
    files = [file for file in files if not Path(file.name).name.startswith(_LOCK_FILE)] or files
    return _numbered_in_order(list({file.paths or id(file): file for file in files}.values()))


def _numbered_in_order(files: list[File]) -> list[File]:
    """A shell puts run-10 before run-2. Names that differ in more than numbers keep their order."""
    patterns = [re.sub(r"\d+", "0", file.name) for file in files]
    series: dict[str, list[File]] = {}
    for pattern, file in zip(patterns, files, strict=True):
        series.setdefault(pattern, []).append(file)
    ordered = {
        pattern: iter(sorted(alike, key=lambda file: natural_order(file.name)))
        for pattern, alike in series.items()
    }
    return [next(ordered[pattern]) for pattern in patterns]


def find_file(source: Source) -> File:
    """The single file that a source names: use its `name`, `suffix`, `paths`, `read`, `text`."""
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112
        raise InputError(f"{source} is a folder. Name one file in it.")
    first, *others = find_files(source)
    if others:
        raise InputError(f"{len(others) + 1} files were given, but only one can be used.")
    return first


def read_bytes(source: Source) -> bytes:
    """The unpacked content of one file."""
    return find_file(source).read()


def read_text(source: Source, encoding: str | None = None) -> str:
    """The text of one file in whatever encoding it has, with line feeds for line ends."""
    return re.sub(r"\r\n?", "\n", find_file(source).text(encoding))


def describe(files: Sequence[File]) -> str:
    """A name for several files together."""
    folders = {file.path.parent if file.path else Path() for file in files}
    if len(files) > 2 and len(folders) == 1 and Path() not in folders:
        return f"{folders.pop()} ({len(files):,} files)"
    if len(files) <= 2:
        return " and ".join(file.name for file in files)
    return f"{files[0].name} and {len(files) - 1:,} more files"


def _find(source: object, suffixes: Sequence[str]) -> list[File]:
    if isinstance(source, File):
        return [source]
    if hasattr(source, "read"):
        return [_drain(source, str(getattr(source, "name", "the stream")))]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Data of type {type(source).__name__} cannot be loaded. "
            "Give a path, a DataFrame or the name of a data set."
        )
    name = os.fspath(source)
    if name == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("'-' reads standard input, but nothing is piped in. Name a file.")
        return [_drain(getattr(sys.stdin, "buffer", sys.stdin), "standard input")]
    try:
        return _find_named(name, suffixes)
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name[:200]} cannot be read: {reason}.") from None


def _find_named(name: str, suffixes: Sequence[str]) -> list[File]:
    path = Path(name).expanduser() if name.startswith(("~/", "~\\")) else Path(name)
    if path.is_file():
        return [File(name, path=path)]
    if dataset := datasets.find(name):
        return [File.from_dataset(dataset)]
    if name and path.is_dir():
        return _folder(path, suffixes)
    if name and path.exists():
        with path.open("rb") as pipe:
            return [_drain(pipe, name)]
    # The shells of Windows leave wildcards to the program.
    if re.search(r"[*?]", name) and (matches := glob.glob(str(path).replace("[", "[[]"))):  # noqa: PTH207
        if len(matches) > limits.FILES:
            raise limits.too_many(name, "files", limits.FILES)
        found = []
        for match in map(Path, sorted(matches, key=natural_order)):
            if match.is_dir():
                found += _files_below(match, suffixes)
            elif match.is_file():
                found.append(File(str(match), path=match))
        if found:
            return found
    raise _not_found(name, path)


def _folder(folder: Path, suffixes: Sequence[str]) -> list[File]:
    if found := _files_below(folder, suffixes):
        return found
    raise InputError(f"The folder {folder} holds no file ending in {', '.join(suffixes)}.")


def _files_below(folder: Path, suffixes: Sequence[str]) -> list[File]:
    found = []
    for root, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            wanted = unpacked_name(name).endswith(tuple(suffixes))
            if wanted and not name.startswith((".", _LOCK_FILE)) and Path(root, name).is_file():
                found.append(Path(root, name))
        if len(found) > limits.FILES:
            raise limits.too_many(f"The folder {folder}", "files", limits.FILES)
    return [File(str(path), path=path) for path in sorted(found, key=natural_order)]


def natural_order(path: str | Path) -> list[str]:
    """run-2 comes before run-10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), part) for part in Path(path).parts]


def _drain(stream: Any, name: str) -> File:
    held = io.BytesIO()
    while piece := stream.read(_PIECE):
        held.write(piece.encode("utf-8", "replace") if isinstance(piece, str) else piece)
        if held.tell() > limits.HELD_BYTES:
            raise limits.too_large(name, "its size", limits.HELD_BYTES)
    return File(name, content=held.getvalue())


def _not_found(name: str, path: Path) -> InputError:
    if re.match(r"https?://", name):
        return InputError(f"'{name}' is a web address. Download the file, and name the copy.")
    known = list(datasets.catalogue())
    if os.access(path.parent, os.R_OK) and path.parent.is_dir():
        known += [str(neighbour) for neighbour in path.parent.iterdir()]
    scope = {candidate.removeprefix(f"{path.parent}{os.sep}"): candidate for candidate in known}
    nearest = get_close_matches(path.name, scope, n=1)
    hint = (
        f"Did you mean '{scope[nearest[0]]}'?" if nearest else "`fitrel datasets` lists the sets."
    )
    return InputError(f"There is no file or data set named '{name}'. {hint}")
