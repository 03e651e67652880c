"""The rows that --where keeps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitrel.errors import InputError, bad_value, suggest
from fitrel.options import ReadOptions
from fitrel.options.spelling import FrontEnd, front_end
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.roles import find_header, original_header
from fitrel.tables.table import Table


@dataclass(frozen=True)
class Condition:
    """One `--where`. It looks at every column of its name, as Jira repeats "Labels"."""

    text: str
    headers: list[str]
    values: str
    negated: bool


def parse_condition(text: str, headers: Sequence[str], source: str) -> Condition:
    found = re.fullmatch(r"(.+?)(!=|==?)(.*)", text, re.DOTALL)
    if not found or found[1].rstrip().endswith(("<", ">")):
        problem = "must be NAME=VALUE or NAME!=VALUE, such as Priority=High,Highest"
        raise bad_value(text, ReadOptions.where, problem)
    header = find_header(found[1].strip(), headers, option=ReadOptions.where, source=source)
    namesakes = [other for other in headers if header in (other, original_header(other))]
    return Condition(text, namesakes, found[3].strip(), found[2] == "!=")


def items_of(text: str) -> set[str]:
    """A cell as a whole and the entries of the list that it may be, in lower case."""
    whole = " ".join(text.casefold().split())
    return {whole} | {item.strip() for item in re.split("[,;]", whole) if item.strip()}


def apply_condition(table: Table, condition: Condition) -> None:
    wanted = {item.strip() for item in condition.values.casefold().split(",")}
    accepted = wanted | {condition.values.casefold()}
    matched, empty = np.zeros(len(table), dtype=bool), np.ones(len(table), dtype=bool)
    present: dict[str, str] = {}
    for header in condition.headers:
        cells = table.store.cells(header)
        present |= {item: label for label in cells.categories()[1] for item in items_of(label)}
        matched |= table.matches(header, lambda text: bool(text and items_of(text) & accepted))
        empty &= table.blank(header)
    if "" in wanted:
        matched |= empty
    unknown = [] if condition.values.casefold() in present else sorted(wanted - {"", *present})
    hint = suggest(unknown[0], filter(None, list(present.values())[:5000])) if unknown else ""
    option = ReadOptions.where
    if matched.all() if condition.negated else not matched.any():
        message = f"{option.as_given(condition.text)} leaves no row of {table.source}. {hint}"
        raise InputError(message.strip(), option=ReadOptions.where)
    if unknown:
        table.warn(
            f"{option}: no row has {quoted_list(unknown)} in {quoted(condition.headers[0])}. {hint}"
        )
    # The reason is a key of the JSON, which is the same from Python. The page gives no JSON.
    name = str(option) if front_end() is FrontEnd.PAGE else option.flag
    table.drop(matched == condition.negated, f"{name} {condition.text}")
    table.filtered.update(condition.headers)
