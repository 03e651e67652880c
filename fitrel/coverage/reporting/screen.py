"""A coverage report's first screen: how far the tests got, and what more of them would bring."""

import math

from fitrel.coverage.data import MAX_TESTS
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.options import Options
from fitrel.coverage.reporting.findings import count, has_stalled
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Tile

_LONGER = 10


def first_screen(fit: FittedCurve, verdict: str, needed: Estimate | None) -> FirstScreen:
    """`needed` is the tests for the target, if there is one, and `verdict` then speaks of it."""
    tally, shown = fit.data.tally, []
    after = f"after {count(tally.end)} tests"
    if needed is not None:
        shown.append(_needed_tile(needed))
    if not tally.start:
        coverage = format_percent(1 - tally.left / tally.size, 3)
        shown.append(Tile("Faults detected so far", coverage, after))
        if needed is None and tally.left:
            verdict = f"{verdict}, at {coverage} {after}"
    if fit.data.is_counted:
        of_all = after if tally.start else f"of {count(tally.size)}"
        shown.append(Tile("Faults not yet detected", count(tally.left), of_all))
    if fit.has_floor:
        tile = tiles.count_tile if fit.data.is_counted else tiles.share_tile
        shown.append(tile("Faults that such tests never find", fit.floor(fit.level)))
    if tally.left and not tally.start and len(shown) < 4 and _LONGER * tally.end <= MAX_TESTS:
        ahead = Extrapolation(fit).coverage(_LONGER * tally.end, fit.level)
        shown.append(tiles.share_tile("Detected with ten times the tests", ahead))
    return FirstScreen(
        verdict=verdict,
        lead=_lead(fit),
        tiles=shown,
        next_step=_next_step(fit, needed),
    )


def _needed_tile(needed: Estimate) -> Tile:
    tile = tiles.count_tile("Tests needed in all", needed)
    return tile if float(needed) < MAX_TESTS else Tile(tile.label, "Out of reach", tile.range)


def _lead(fit: FittedCurve) -> str:
    if not fit.data.tally.left:
        return "Coverage is the share of the faults that the tests detect."
    if fit.has_floor:
        return "Some faults seem to be beyond the reach of tests like these."
    return "The easy faults are found first, so each further one takes more tests."


def _next_step(fit: FittedCurve, needed: Estimate | None) -> str:
    if not fit.data.tally.left or (needed is not None and float(needed) <= fit.data.tests):
        return "No more tests are needed for this."
    if fit.data.tally.start:
        return (
            f"Give {Options.faults}, the number of faults in all, to get a coverage and a forecast."
        )
    is_in_reach = needed is not None and math.isfinite(float(needed))
    if (fit.has_floor or has_stalled(fit)) and not is_in_reach:
        return "Write tests aimed at the faults that are left: more of the same will gain little."
    return "Run ten times as many tests and fit again: a longer run narrows the forecast most."
