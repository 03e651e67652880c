"""What one question adds to a lifetime report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from fitrel.inference.estimate import Estimate
from fitrel.report.charts import Figure
from fitrel.report.document import ReportTable


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """`estimates` pairs each with its label; an empty label keeps it for the JSON alone."""

    findings: Sequence[str] = ()
    estimates: Mapping[str, tuple[str, Estimate]] = field(default_factory=dict)
    percent: Sequence[str] = ()
    tables: Sequence[ReportTable] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    figures: Sequence[Callable[[], Figure]] = ()
