"""Records in JSON, JSON Lines or XML, as the interfaces of trackers return them."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from fitrel.errors import InputError
from fitrel.options import Progress, ReadOptions
from fitrel.tables import limits
from fitrel.tables.cells import Cells, to_cell
from fitrel.tables.grids import HEAD_ROWS, Grid, grid_from_rows
from fitrel.tables.markup import read_xml
from fitrel.tables.names import key_of
from fitrel.tables.roles import Role
from fitrel.tables.sources import File

Record = dict[str, Any]

_COLLECTIONS = (
    "issues",
    "bugs",
    "items",
    "value",
    "workItems",
    "records",
    "results",
    "data",
    "nodes",
)
_ENVELOPES = ("fields", "node", "_links")
_TOTALS = ("total", "totalcount", "totalmatches", "totalresults", "issuecount", "odatacount")
_NEXT_PAGE = (
    "hasnextpage", "hasmore", "next", "nextpage", "nextpagetoken", "nextlink", "odatanextlink",
    "nextcursor", "continuationtoken", "incompleteresults",
)  # fmt: skip
_MOST_FIELDS = 50  # of an envelope; more are a column of values by row
_SLOW_CHARACTERS = 2**23
_BLANKS = re.compile(r"[\s\x1e]*")


def read_json(file: File, roles: Sequence[Role], options: ReadOptions) -> Grid:
    documents = _documents(file.text(options.encoding), file.name, options.progress)
    first = documents[0]
    is_split = isinstance(first, dict) and all(
        isinstance(first.get(k), list) for k in ("columns", "data")
    )
    if is_split and len(documents) == 1:
        documents = [[first["columns"], *first["data"]]]
    items = [item for document in documents for item in _items(document)]
    if items and all(isinstance(item, list) for item in items):
        return grid_from_rows(file.name, items, roles)
    if not all(isinstance(item, dict) for item in items):
        return grid_from_rows(file.name, [[item] for item in items], roles)
    grid = _grid(file.name, items)
    pages = [page for document in documents for page in _envelopes(document)]
    fields = [[*_fields_around(page)] for page in pages]
    totals = (value for page in fields for key, value in page if key in _TOTALS)
    grid.announced = max((total for total in totals if type(total) is int), default=0)
    grid.continues = any(
        (key in _NEXT_PAGE and bool(value)) or (key == "islast" and value is False)
        for page in fields[-1:]
        for key, value in page
    )
    return grid


def _envelopes(document: Any) -> list[Record]:
    """The pages in a document, if it is not a record or a bare list of them."""
    if isinstance(document, list):
        return [p for p in document if isinstance(p, dict)] if all(map(_is_page, document)) else []
    is_record = not isinstance(document, dict) or _items(document)[:1] == [document]
    return [] if is_record else [document]


def _fields_around(page: Record) -> Iterator[tuple[str, Any]]:
    """The fields of a page at any depth, but not those within its list of records."""
    for key, value in page.items():
        yield key_of(key), value
        if isinstance(value, dict) and len(value) < _MOST_FIELDS:
            yield from _fields_around(value)


def read_xml_records(file: File, options: ReadOptions) -> Grid:
    """The most frequent element near the root is the record, and its children are the fields."""
    root = read_xml(file, options.encoding, options.progress)
    parent = root[0] if len(root) == 1 and root.tag == "rss" else root
    tags = Counter(child.tag for child in parent if len(child) or child.attrib)
    if not tags:
        raise InputError(f"{file.name} is XML, but holds no list of records. Export it as CSV.")
    tag = "item" if "item" in tags else tags.most_common(1)[0][0]
    grid = _grid(file.name, [_fields(element) for element in parent.iterfind(tag)])
    # Redmine gives the number of records on the root, and Jira on an element of its own.
    totals = [root.get("total_count", ""), *(e.get("total", "") for e in parent.iterfind("issue"))]
    grid.announced = max((int(total[:12]) for total in totals if total.isdecimal()), default=0)
    return grid


def _fields(element: Element) -> Record:
    fields: Record = dict(element.attrib)
    for child in element:
        texts = [child.get("name") or (child.text or "").strip()]
        texts += [(leaf.text or "").strip() for leaf in child if not len(leaf)]
        fields[child.tag] = ", ".join(filter(None, [fields.get(child.tag), *texts]))
    return fields


def _counting(text: str, name: str, progress: Progress) -> Callable[[Record], Record]:
    """A hook for each object that is decoded, since the decoder itself tells no position."""
    total, counter = text.count("{"), count()

    def hook(record: Record) -> Record:
        if not (done := next(counter)) % 10_000:
            progress(f"Reading {name}", done, total)
        return record

    return hook


def _documents(text: str, name: str, progress: Progress) -> list[Any]:
    """One document, or several in a row as in JSON Lines and in paged downloads."""
    hook = _counting(text, name, progress) if len(text) > _SLOW_CHARACTERS else None
    decoder, documents, position = json.JSONDecoder(strict=False, object_hook=hook), [], 0
    try:
        while (position := _BLANKS.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except RecursionError:
        raise limits.too_deep(name) from None
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON: {error}. Check that it is complete.") from None
    _check_depth(documents, name)
    return documents


def _check_depth(level: list[Any], name: str) -> None:
    for _ in range(limits.NESTING + 1):
        level = [
            inner
            for outer in level
            if isinstance(outer, dict | list)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
        if not level:
            return
    raise limits.too_deep(name)


def _items(document: Any) -> list[Any]:
    """The records within a page, a list of pages, an envelope or a set of columns."""
    if isinstance(document, list):
        if document and all(map(_is_page, document)):
            return [item for page in document for item in _items(page)]
        return document
    if not isinstance(document, dict):
        return [document]
    for key in _COLLECTIONS:
        if isinstance(document.get(key), list):
            return _items(document[key])
    values = list(document.values())
    nested = [value for value in values if isinstance(value, dict | list)]
    if len(values) == 1 and nested and _holds_records(nested[0]):
        return _items(nested[0])
    if nested and len(nested) == len(values) and len({(type(v), len(v)) for v in values}) == 1:
        columns = [list(v.values()) if isinstance(v, dict) else v for v in values]
        return [dict(zip(document, row, strict=True)) for row in zip(*columns, strict=True)]
    lists = [value for value in nested if isinstance(value, list) and _holds_records(value)]
    is_envelope = len(lists) == 1 and len(lists[0]) > 2 and "labels" not in document
    return lists[0] if is_envelope else [document]


def _holds_records(value: Record | list[Any]) -> bool:
    inner = value.values() if isinstance(value, dict) else value
    return any(isinstance(item, dict | list) for item in inner)


def _is_page(item: Any) -> bool:
    if isinstance(item, dict):
        return any(isinstance(item.get(key), list) for key in _COLLECTIONS[:5])
    return isinstance(item, list) and all(isinstance(record, dict) for record in item)


def _open_lists(record: Record) -> None:
    """Custom fields become columns, and Redmine's relations read as in its CSV export."""
    for key in ("customFields", "custom_fields"):
        if isinstance(record.get(key), list):
            for field in record.pop(key):
                if isinstance(field, dict) and isinstance(field.get("name"), str):
                    record.setdefault(field["name"], field.get("value"))
    if isinstance(record.get("relations"), list):
        record["relations"] = [
            f"{link.get('relation_type')} #{link.get('issue_to_id')}"
            for link in record["relations"]
            if isinstance(link, dict) and link.get("issue_id") == record.get("id")
        ]


def _grid(name: str, records: list[Record]) -> Grid:
    for record in records:
        for key in _ENVELOPES:
            if isinstance(record.get(key), dict):
                inner = record.pop(key)
                # A link does not replace the field of its name, such as GitLab's "project".
                record.update(inner | record if key == "_links" else inner)
        _open_lists(record)
    headers = list(dict.fromkeys(key for record in records for key in record))
    if len(headers) > limits.COLUMNS:
        raise limits.too_many(name, "columns", limits.COLUMNS)

    def fetch(positions: Sequence[int]) -> list[Cells]:
        return [Cells.of([record.get(headers[at]) for record in records]) for at in positions]

    head = [[to_cell(record.get(key)) for key in headers] for record in records[:HEAD_ROWS]]
    return Grid(name, headers, head, fetch, row_word="record", is_large=True, is_laid_out=False)
