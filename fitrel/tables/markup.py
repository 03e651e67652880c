"""XML, read safely: no entities, no outside references, and limits on depth and size."""

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from fitrel.errors import InputError
from fitrel.options import Progress, no_progress
from fitrel.tables import limits
from fitrel.tables.encodings import decode, detect_encoding
from fitrel.tables.sources import File, Source, find_file

_PIECE = 2**22
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
# Test runners copy terminal colour codes into their reports, although XML forbids them.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x1[bB]|27|x?0+);")


def opening(file: File) -> str:
    """The first characters of a file in lower case, enough to tell XML, HTML and JSON."""
    head = file.head().replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.decode("latin-1").lower()


def is_markup(file: File) -> bool:
    """Whether the file is XML or HTML, rather than a table whose first header is in <...>."""
    start = opening(file)
    if start.startswith(("<?xml", "<!--", "<!doctype", "<html", "<table", "<testsuite")):
        return True
    tag = re.match(r"<[a-z][\w:.-]*(\s[^<>]*)?>\s*<", start)
    return bool(tag) and not start.startswith("<script") and file.suffix not in (".csv", ".tsv")


def read_xml(
    source: Source, encoding: str | None = None, progress: Progress = no_progress
) -> Element:
    """The root element of one XML file. Tags come without their namespace."""
    file = find_file(source)
    content = file.read(limits.MARKUP_BYTES)
    declared = _DECLARED.match(content)
    # A declaration that can be read as ASCII is wrong if it says UTF-16.
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    text = decode(content, file.name, detect_encoding(content, file.name, encoding))
    parser = DefusedXMLParser(target=_LimitedBuilder(file.name))
    text = _FORBIDDEN.sub("", text.lstrip())
    try:
        for start in range(0, len(text), _PIECE):
            if start:
                progress(f"Reading {file.name}", start, len(text))
            parser.feed(text[start : start + _PIECE])
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{file.name} declares XML entities, which are refused because they can expand "
            "without bound or read other files. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{file.name} is not well-formed XML: {error}. Check that the file is complete."
        ) from None
    return root


class _LimitedBuilder(TreeBuilder):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name, self._depth, self._elements = name, 0, 0

    def start(self, tag: Any, attributes: Any, /) -> Element:
        self._depth += 1
        self._elements += 1
        if self._depth > limits.NESTING:
            raise limits.too_deep(self._name)
        if self._elements > limits.ELEMENTS:
            raise limits.too_many(self._name, "elements", limits.ELEMENTS)
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])
