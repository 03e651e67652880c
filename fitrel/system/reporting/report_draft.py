"""The pieces of a report, to which each kind of result adds its own."""

from dataclasses import dataclass, field

from fitrel.inference.estimate import Estimate
from fitrel.provenance import Detail
from fitrel.report.charts import Figure
from fitrel.report.document import ReportTable


@dataclass
class ReportDraft:
    findings: list[str] = field(default_factory=list)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    tables: list[ReportTable] = field(default_factory=list)
    charts: list[Figure | None] = field(default_factory=list)
    last_charts: list[Figure | None] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Detail] = field(default_factory=dict)
    # For the first screen. A share is that of the risk, or of the width of the ranges.
    single_points: list[str] | None = None
    weakest: tuple[str, float] | None = None
    least_known: tuple[str, float] | None = None
