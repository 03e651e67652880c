"""The rows that --where keeps, and the groups that --by forms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fitrel.errors import InputError, suggest
from fitrel.tables.cells import Mask
from fitrel.tables.names import listed, quoted
from fitrel.tables.roles import find_header, original_header

if TYPE_CHECKING:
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
        raise InputError(
            f"--where '{text}' must be NAME=VALUE or NAME!=VALUE, such as Priority=High,Highest.",
            option="--where",
        )
    header = find_header(found[1].strip(), headers, option="--where", source=source)
    namesakes = [other for other in headers if header in (other, original_header(other))]
    return Condition(text, namesakes, found[3].strip(), found[2] == "!=")


def items_of(text: str) -> set[str]:
    """A cell as a whole and the entries of the list that it may be, in lower case."""
    whole = " ".join(text.casefold().split())
    return {whole} | {item.strip() for item in re.split("[,;]", whole) if item.strip()}


def apply_condition(table: "Table", condition: Condition) -> None:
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
    if matched.all() if condition.negated else not matched.any():
        message = f"--where '{condition.text}' leaves no row of {table.source}. {hint}"
        raise InputError(message.strip(), option="--where")
    if unknown:
        table.warn(
            f"--where: no row has {listed(unknown)} in {quoted(condition.headers[0])}. {hint}"
        )
    table.drop(matched == condition.negated, f"--where {condition.text}")
    table.filtered.update(condition.headers)


def split_groups(table: "Table", most: int) -> dict[str, Mask]:
    if not table.options.by:
        return {}
    header = find_header(table.options.by, table.headers, option="--by", source=table.source)
    codes, labels = table.categories(header)
    members: dict[str, list[int]] = {}
    for code, label in enumerate(labels):
        members.setdefault(label.casefold(), []).append(code)
    if len(members) > most:
        raise InputError(
            f"--by {quoted(header)} gives {len(members):,} groups, and at most {most} can be "
            "compared. Choose another column, or some of its values with --where.",
            option="--by",
        )
    order = sorted(
        members, key=lambda name: (not name, re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    )
    return {labels[members[name][0]] or "(empty)": np.isin(codes, members[name]) for name in order}
