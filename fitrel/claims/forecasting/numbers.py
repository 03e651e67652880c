"""How many claims there were, will be reported, and may come in a year."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fitrel.claims.counted import CountedClaims, Exposure, Triangle
from fitrel.claims.data import ClaimList, Days
from fitrel.claims.forecasting.frequency import Frequency, fit_frequency
from fitrel.claims.forecasting.late import ChainLadder, count_delays
from fitrel.claims.options import Options
from fitrel.errors import FitError, InputError
from fitrel.inference.arrays import Floats
from fitrel.options.common import column_advice
from fitrel.provenance import Provenance


@dataclass(frozen=True)
class Counting:
    """The period that the claims cover, and the exposure of its years and of the next."""

    start: np.datetime64 | None = None
    until: np.datetime64 | None = None
    exposure: Exposure | None = None
    next_exposure: float | None = None

    def completed(self, frequency: Frequency, late: ChainLadder | None) -> Frequency:
        frequency = replace(frequency, late_total=late.count if late else None)
        return frequency.exposed(self.exposure, self.next_exposure) if self.exposure else frequency

    def added_to(self, provenance: Provenance) -> Provenance:
        """The account of the claims, with that of the exposure."""
        if not self.exposure:
            return provenance
        own = self.exposure.provenance
        return (
            replace(provenance, paths=(*provenance.paths, *own.paths))
            .with_notes(f"The exposure is '{own.columns['exposure']}' of {own.source}.")
            .with_notes(*(f"{own.source}: {note}" for note in own.notes))
            .with_warnings(*(f"{own.source}: {warning}" for warning in own.warnings))
        )


@dataclass(frozen=True)
class Numbers:
    """Either may be missing, for a reason that is among the `doubts` or that needs no telling."""

    frequency: Frequency | None = None
    late: ChainLadder | None = None
    doubts: tuple[str, ...] = ()


def count_listed(claims: ClaimList, counting: Counting, *, strict: bool = False) -> Numbers:
    """If `strict`, dates that cannot tell the claims a year are an error."""
    if claims.dates is None:
        raise InputError(
            "The claims have no dates to count them by. Give the claims a year with "
            f"{Options.frequency}, or name the dates with {column_advice('date')}.",
            option=Options.frequency,
        )
    late, added, doubts = None, None, []
    if claims.reported is not None:
        try:
            late, added = _developed(claims.dates, claims.reported, claims.rows.count, counting)
        except FitError as error:
            doubts.append(f"Late reports are not allowed for. {error}")
    try:
        found = _by_year(claims.dates, claims.rows.count, added, counting)
    except FitError as error:
        if strict:
            raise
        return Numbers(None, late, (*doubts, f"No annual figures. {error}"))
    return Numbers(counting.completed(found, late), late, tuple(doubts))


def count_unpriced(
    claims: CountedClaims, counting: Counting
) -> tuple[ChainLadder, Frequency | None]:
    frequency = None
    if isinstance(claims, Triangle):
        late = ChainLadder(claims)
        frequency = _of_triangle(late)
    else:
        late, added = _developed(claims.dates, claims.reported, claims.counts, counting)
        with suppress(FitError):
            frequency = _by_year(claims.dates, claims.counts, added, counting)
    if counting.exposure and not frequency:
        message = f"{Options.exposure} needs claims whose years are known. Label them with those."
        raise InputError(message, option=Options.exposure)
    return late, frequency and counting.completed(frequency, late)


def _developed(
    dates: Days, reported: Days, counts: Floats, counting: Counting
) -> tuple[ChainLadder, Floats]:
    """The chain ladder, and the late claims that each row lets expect."""
    dated = ~np.isnat(dates) & ~np.isnat(reported)
    triangle, periods = count_delays(dates[dated], reported[dated], counts[dated], counting.until)
    late, added = ChainLadder(triangle), np.zeros(dated.size)
    added[dated] = counts[dated] * (late.remaining[late.ages[periods]] - 1)
    return late, added


def _by_year(dates: Days, counts: Floats, added: Floats | None, counting: Counting) -> Frequency:
    return fit_frequency(dates, counts, counting.start, counting.until, added)


def _of_triangle(late: ChainLadder) -> Frequency | None:
    triangle = late.triangle
    if not triangle.months or triangle.months > 12:
        return None
    years, place = np.unique(triangle.years, return_inverse=True)
    known, coming = (np.bincount(place, each).astype(float) for each in (late.known, late.late))
    shares = np.bincount(place) * triangle.months / 12
    return Frequency(years.tolist(), known + coming, shares, None, None, coming)
