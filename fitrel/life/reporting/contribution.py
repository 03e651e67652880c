"""What one question adds to a lifetime report, and the report that several make."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from fitrel.inference.estimate import Estimate
from fitrel.provenance import Provenance
from fitrel.report.charts import Figure
from fitrel.report.document import ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen, Tile

_MOST_TILES = 4


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """`estimates` pairs each with its label; an empty label keeps it for the JSON alone.

    `answer` and `tiles` are what a question that was asked puts on the first screen.
    """

    findings: Sequence[str] = ()
    estimates: Mapping[str, tuple[str, Estimate]] = field(default_factory=dict)
    percent: Sequence[str] = ()
    tables: Sequence[ReportTable] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    figures: Sequence[Callable[[], Figure]] = ()
    answer: str = ""
    tiles: Sequence[Tile] = ()


def assemble(
    title: str,
    verdict: str,
    screen: FirstScreen,
    contributions: Sequence[Contribution],
    provenance: Provenance,
) -> Report:
    """`screen` is the first screen if nothing was asked. The first question takes its top."""
    asked = [each for each in contributions if each.answer]
    if asked:
        firsts = [tile for each in asked for tile in each.tiles[:1]]
        further = [tile for each in asked for tile in each.tiles[1:]]
        tiles = {tile.label: tile for tile in (*firsts, *further, *screen.tiles)}
        screen = FirstScreen(
            verdict=asked[0].answer,
            tiles=list(tiles.values())[:_MOST_TILES],
            lead=f"{screen.verdict}.",
            next_step=screen.next_step,
        )
    pictured = [*asked[:1], *(each for each in contributions if not asked or each is not asked[0])]
    estimates = {key: pair for each in contributions for key, pair in each.estimates.items()}
    warnings = [text for each in contributions for text in each.warnings]
    return Report(
        command="life",
        title=title,
        verdict=verdict,
        screen=screen,
        mood="caution" if warnings else "neutral",
        findings=[text for each in contributions for text in each.findings],
        estimates={key: estimate for key, (_, estimate) in estimates.items()},
        labels={key: label for key, (label, _) in estimates.items()},
        percent=[key for each in contributions for key in each.percent],
        tables=[table for each in contributions for table in each.tables],
        make_figures=lambda: [make() for each in pictured for make in each.figures],
        warnings=warnings,
        notes=[text for each in contributions for text in each.notes],
        input=provenance,
    )
