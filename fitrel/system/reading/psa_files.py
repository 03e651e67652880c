"""The files of one Open-PSA model: those that were given, and those that they include."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from xml.etree.ElementTree import Element

from fitrel.errors import InputError
from fitrel.tables.markup import read_xml
from fitrel.tables.sources import File

_WHOLE_FILE = (None, "xpointer(/opsa-mef/*)")


def read_files(
    given: Sequence[File], encoding: str | None, *, follow_paths: bool
) -> list[tuple[File, Element]]:
    """Each file once, with its root element less the `include` elements."""
    files, roots = list(given), []
    for file in files:
        root = read_xml(file, encoding)
        if root.tag not in ("opsa-mef", "open-psa"):
            raise InputError(
                f"{file.name} starts with <{root.tag}>, not with Open-PSA's <opsa-mef>."
            )
        for include in root.findall("include"):
            root.remove(include)
            files += _included(include, file, files, follow_paths)
        roots.append((file, root))
    return roots


def _included(include: Element, file: File, known: list[File], follow_paths: bool) -> list[File]:
    name = include.get("href") or include.get("file", "")
    if include.get("xpointer") not in _WHOLE_FILE:
        raise InputError(f"{file.name} includes a part of '{name}'. Include the whole file.")
    if follow_paths and file.path:
        folder = file.path.parent
        path = folder / name.replace("\\", "/")
        is_below = not PureWindowsPath(name).anchor and ".." not in PureWindowsPath(name).parts
        if is_below and path.is_file():
            included = File(str(path), path=path)
            return [] if any(included.paths == other.paths for other in known) else [included]
    if any(Path(other.name).name == PureWindowsPath(name).name for other in known):
        return []
    raise InputError(
        f"{file.name} includes '{name}', which is not in its folder or below. Give that file too."
    )
