"""The one document that every subject writes and every renderer reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from fitrel.inference.estimate import Estimate
from fitrel.provenance import Provenance
from fitrel.report.screen import FirstScreen, Mood

if TYPE_CHECKING:
    from fitrel.report.charts import Figure

# NaN in a cell means "does not apply", as it does in a DataFrame.
Cell = str | int | float | bool | Estimate | None


@dataclass(frozen=True, kw_only=True)
class ReportTable:
    """Rows that share their keys. Keys are public in the JSON; `labels` are for people.

    A key without a label is shown with spaces for its underscores, and a key whose label is empty
    is for the JSON alone. In the JSON an Estimate under `x` becomes `x`, `x_low` and `x_high`.
    `percent` names the keys whose fractions read best as percentages. A `headline` table
    is part of the answer: it is never folded away, and the terminal shows its first rows. One
    that shows the `working` is folded away, but is in the terminal's long form.
    """

    key: str
    title: str
    rows: Sequence[Mapping[str, Cell]]
    labels: Mapping[str, str] = field(default_factory=dict)
    percent: Sequence[str] = ()
    caption: str = ""
    headline: bool = False
    working: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Document:
    """The content of a `Report`, which is all that a renderer sees.

    `labels` and `percent` apply to `estimates` as they do in a table, and `wording` replaces the
    text of an estimate's value and interval. `make_figures` is called only for an output that has
    pictures, and lists the main one first. People see the `screen` first, and the rest on request.
    """

    command: str
    title: str
    findings: Sequence[str]
    verdict: str = ""
    mood: Mood = "neutral"
    screen: FirstScreen | None = None
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    percent: Sequence[str] = ()
    wording: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    tables: Sequence[ReportTable] = ()
    make_figures: Callable[[], Sequence[Figure]] = tuple
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    input: Provenance | None = None
    passed: bool | None = None

    @cached_property
    def figures(self) -> Sequence[Figure]:
        return self.make_figures()
