"""Writing outputs: whole or not at all, and never over an input."""

import os
import stat
import uuid
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from fitrel.errors import InputError
from fitrel.report.document import Document
from fitrel.text import listed

EXTENSIONS = (".html", ".xlsx", ".json", ".md", ".png", ".svg", ".pdf")


def save(report: Document, *paths: str | PathLike[str]) -> None:
    """Write the report to each path, in the format that its extension names."""
    for path in paths:
        check_destination(path, inputs=report.input.paths if report.input else ())
    contents = [render(report, Path(path).suffix.lower()) for path in paths]
    for path, content in zip(paths, contents, strict=True):
        write_atomically(path, content)


def render(report: Document, extension: str) -> bytes:
    """The content of a file. Each renderer is imported only when it is needed."""
    if extension == ".html":
        from fitrel.report.formats.html import to_html

        return to_html(report).encode()
    if extension == ".xlsx":
        from fitrel.report.formats.workbook import to_workbook

        return to_workbook(report)
    if extension == ".json":
        from fitrel.report.formats.json import to_json

        return to_json(report).encode()
    if extension == ".md":
        from fitrel.report.formats.markdown import to_markdown

        return to_markdown(report).encode()
    from fitrel.report.drawing.images import to_pdf, to_sheet

    return to_pdf(report) if extension == ".pdf" else to_sheet(report, extension.lstrip("."))


def check_destination(
    path: str | PathLike[str],
    *,
    inputs: Sequence[str] = (),
    extensions: Sequence[str] = EXTENSIONS,
) -> None:
    target = Path(path)
    try:
        if target.suffix.lower() not in extensions:
            raise _refusal(path, f"end its name in {listed(extensions, 'or')}")
        if target.is_dir():
            raise _refusal(path, "it is a folder. Name a file")
        if not target.absolute().parent.is_dir():
            raise _refusal(path, f"the folder '{target.parent}' does not exist. Create it first")
        if target.exists() and any(Path(p).exists() and target.samefile(p) for p in inputs):
            raise _refusal(path, "it is an input, which is never overwritten. Choose another name")
    except OSError as error:
        raise _refusal(path, f"{error.strerror}. Choose another name") from None


def write_atomically(path: str | PathLike[str], content: bytes) -> None:
    target = Path(path).resolve()
    draft = target.with_name(f".fitrel-{uuid.uuid4().hex}.tmp")
    mode = None
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            # Windows can neither move nor delete a read-only draft.
            mode = stat.S_IMODE(target.stat().st_mode)
            draft.chmod(mode | stat.S_IWUSR)
        draft.replace(target)
        if mode is not None:
            target.chmod(mode)
    except OSError as error:
        if mode is not None and not mode & stat.S_IWUSR:
            raise _refusal(path, "it is read-only. Allow writing, or choose another name") from None
        remedy = "Close it if it is open in another program, or choose another place"
        raise _refusal(path, f"{error.strerror}. {remedy}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _refusal(path: str | PathLike[str], problem: str) -> InputError:
    return InputError(f"Cannot write '{os.fspath(path)}': {problem}.")
