"""From a TOML file, a workbook or Open-PSA XML to a `Definition`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from fitrel.errors import InputError
from fitrel.provenance import Provenance
from fitrel.system.definition.definition import Definition
from fitrel.system.options import Options
from fitrel.system.reading.document import read_document
from fitrel.system.reading.fitted import DataReader, bundled
from fitrel.system.reading.openpsa import read_open_psa
from fitrel.tables.markup import is_markup
from fitrel.tables.sources import File, Source, find_files

_MOST_TOML_BYTES = 16 << 20
_PLAIN_TEXT = re.compile(rb"[\s -~]*")
# Python's TOML parser takes quadratic time and memory over a key of very many parts.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){64}""")


def read_definition(
    source: Source | Mapping[str, Any], top: str | None, encoding: str | None, follow_paths: bool
) -> Definition:
    """Without `follow_paths`, no path is read or even looked for.

    The model must then be in memory or bundled, and its `data` a bundled set or a sheet of its own.
    """
    if isinstance(source, Mapping):
        _refuse_top(top, "a dict")
        return read_document(source, Provenance(source="model"), DataReader(None, (), follow_paths))
    sources = list(source) if isinstance(source, list | tuple) else [source]
    for at, one in enumerate(sources):
        in_memory = one.path is None if isinstance(one, File) else hasattr(one, "read")
        sources[at] = one if follow_paths or in_memory else bundled(one, "The model")
    if len(sources) == 1 and isinstance(sources[0], str | PathLike) and Path(sources[0]).is_dir():
        raise InputError(f"{sources[0]} is a folder. Name one file in it, or those of one model.")
    files = find_files(sources, (".xml",))
    if all(map(_is_xml, files)):
        return read_open_psa(files, top, encoding, follow_paths=follow_paths)
    if len(files) > 1:
        raise InputError(
            f"{len(files)} files were given, but only an Open-PSA model can span several. "
            f"Name one, and another to compare it with by {Options.compare}."
        )
    return _read(files[0], top, encoding, follow_paths)


def _is_xml(file: File) -> bool:
    return not _is_workbook(file) and (is_markup(file) or file.suffix == ".xml")


def _read(file: File, top: str | None, encoding: str | None, follow_paths: bool) -> Definition:
    read = Provenance(source=file.name, paths=file.paths)
    if file.dataset and file.dataset.command != "system":
        command = f"fitrel {file.dataset.command} {file.name}"
        raise InputError(f"{file.name} is a data set, not a model of a system. Try: {command}")
    _refuse_top(top, file.name)
    if _is_workbook(file):
        return _read_workbook(file, read, follow_paths)
    return read_document(_toml(file, encoding), read, DataReader(file, (), follow_paths))


def _is_workbook(file: File) -> bool:
    """The readers of tables bring in pandas, for which a model in plain text need not wait."""
    if _PLAIN_TEXT.fullmatch(file.head(16)):
        return False
    from fitrel.tables.workbooks import is_workbook

    return is_workbook(file)


def _read_workbook(file: File, read: Provenance, follow_paths: bool) -> Definition:
    from fitrel.system.reading.workbook import SHEETS, workbook_entries
    from fitrel.tables.workbooks import read_sheets

    sheets = read_sheets(file)
    others = [name for name in sheets if name.strip().casefold() not in SHEETS]
    data = DataReader(file, others, follow_paths)
    definition = read_document(workbook_entries(sheets, file.name), read, data)
    if unread := [f"'{name}'" for name in others if name not in data.sheets_read]:
        note = f"Sheets that are no part of the model: {', '.join(unread)}."
        return replace(definition, provenance=definition.provenance.with_notes(note))
    return definition


def _toml(file: File, encoding: str | None) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", file.text(encoding, _MOST_TOML_BYTES))
    # Text pasted from a web page brings spaces that TOML does not know.
    text = text.replace("\xa0", " ")
    if _LONG_KEY.search(text):
        raise InputError(f"{file.name} nests its keys too deeply to be a model.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{file.name} nests its brackets too deeply to be a model.") from None
    except ValueError as error:
        # Before Python 3.14, tomllib gives the line nowhere but in its message.
        line = re.search(r"at line (\d+)", str(error))
        quoted = f" The line is: {text.split(chr(10))[int(line[1]) - 1][:120]}" if line else ""
        raise InputError(
            f"{file.name} is not valid TOML, nor a workbook or XML: {error}.{quoted}\n"
            "`fitrel datasets hallway` prints an example of a model."
        ) from None


def _refuse_top(top: str | None, name: str) -> None:
    if top is not None:
        raise InputError(
            f"{Options.top} applies to Open-PSA files, and {name} is none.", option=Options.top
        )
