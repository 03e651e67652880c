"""The claims command, from its options to its report."""

from contextlib import suppress

from fitrel.claims.counted import CountedClaims
from fitrel.claims.data import ClaimList
from fitrel.claims.fitting.default import fit_claims
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.groups import Groups
from fitrel.claims.forecasting.counts import MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.forecasting.numbers import Counting, Numbers, count_listed, count_unpriced
from fitrel.claims.options import ANNUAL_TERMS, COMMAND, Options, Threshold
from fitrel.claims.reading.columns import ROLES
from fitrel.claims.reading.exposure import read_counting
from fitrel.claims.reading.loader import read_claims
from fitrel.claims.reporting.late import late_report
from fitrel.claims.reporting.report import Questions, build_report
from fitrel.errors import InputError
from fitrel.provenance import Provenance
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]

_NEED_AMOUNTS = ("threshold", "model", "frequency", "layer", "exceed", "inflation", "failures_from")


def run(source: Source, options: Options) -> Report:
    release = None
    if options.has(Options.failures_from):
        # Only the risk of a release needs growth, which is slow to load.
        from fitrel.claims.release import forecast_release

        release = forecast_release(source, options)
    claims, members = read_claims(source, options, options.net_of_deductible)
    # For a release, the period is that of the failures.
    counting = Counting() if release else read_counting(options)
    if not isinstance(claims, ClaimList):
        return _without_amounts(claims, counting, options)
    claims, members = claims.within(counting.start, counting.until), _within(members, counting)
    if options.inflation is not None:
        claims, members = _indexed(claims, members, options.inflation, options.threshold)
    fit = fit_claims(claims, options.model, options.threshold, options.level)
    groups = Groups.of(options.by, fit, members) if options.by else None
    questions = Questions(options.covers(), options.exceed)
    if release is None:
        year, provenance = _year(fit, counting, options)
        return build_report(fit, year, questions, groups=groups, provenance=provenance)
    return build_report(
        fit,
        TotalLoss(fit, SimulatedCounts.thinned(release.failures, release.harm_share)),
        questions,
        groups=groups,
        horizon=release.period(),
        provenance=release.added_to(claims.provenance),
    )


report = COMMAND.as_function(run)


def _without_amounts(claims: CountedClaims, counting: Counting, options: Options) -> Report:
    for option in (Options.declared[name] for name in _NEED_AMOUNTS):
        if options.has(option):
            raise InputError(
                f"{option} needs the amounts of single claims, and {claims.provenance.source} only "
                "counts them. Leave it out, or give a list with amounts and report dates.",
                option=option,
            )
    claims = claims.within(counting.start, counting.until)
    late, observed = count_unpriced(claims, counting)
    return late_report(late, observed, counting.added_to(claims.provenance), options.level)


def _within(members: dict[str, ClaimList], counting: Counting) -> dict[str, ClaimList]:
    """The groups that have claims in the period."""
    kept = {}
    for name, group in members.items():
        with suppress(InputError):
            kept[name] = group.within(counting.start, counting.until)
    return kept


def _indexed(
    claims: ClaimList, members: dict[str, ClaimList], inflation: float, threshold: Threshold | None
) -> tuple[ClaimList, dict[str, ClaimList]]:
    """The whole list and each group, in the money of the whole list's last day."""
    # A threshold that no claim lies below cut the list off, in the money of each claim's day.
    amount = threshold if isinstance(threshold, float) and claims.threshold is None else 0.0
    if 0 < amount <= claims.rows.low.min():
        claims = claims.starting_at(amount)
        members = {name: group.starting_at(amount) for name, group in members.items()}
    day = None if claims.dates is None else claims.dates.max()
    whole = claims.indexed(inflation, day)
    return whole, {name: group.indexed(inflation, day) for name, group in members.items()}


def _year(
    fit: TailFit, counting: Counting, options: Options
) -> tuple[TotalLoss | None, Provenance]:
    """The year, if one was asked for or the dates give one."""
    claims, numbers = fit.data, Numbers()
    if options.frequency is not None:
        if claims.dates is None and counting != Counting():
            period = Options.start if counting.until is None else Options.until
            raise InputError(f"The claims have no dates for {period}. Leave it out.", option=period)
        late = None if claims.reported is None else count_listed(claims, counting).late
        return TotalLoss(fit, MixedPoisson(options.frequency), None, late), claims.provenance
    has_terms = any(map(options.has, ANNUAL_TERMS))
    if claims.dates is not None or has_terms or counting != Counting():
        numbers = count_listed(claims, counting, strict=has_terms)
    provenance = counting.added_to(claims.provenance).with_warnings(*numbers.doubts)
    if not (observed := numbers.frequency):
        return None, provenance
    return TotalLoss(fit, observed.counts(), observed, numbers.late), provenance
