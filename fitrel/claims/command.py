"""The claims command, from its options to its report."""

from fitrel.claims.data import ClaimList, parse_day
from fitrel.claims.fitting.comparison import fit_tail
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.groups import Groups
from fitrel.claims.forecasting.counts import MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.forecast import TotalLoss, year_from_dates
from fitrel.claims.options import COMMAND, Options, Threshold
from fitrel.claims.reading.columns import ROLES
from fitrel.claims.reading.loader import read_claims
from fitrel.claims.reporting.report import Questions, build_report
from fitrel.errors import FitError
from fitrel.provenance import Provenance
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]


def run(source: Source, options: Options) -> Report:
    release = None
    if options.has(Options.failures_from):
        # Only the risk of a release needs growth, which is slow to load.
        from fitrel.claims.release import forecast_release

        release = forecast_release(source, options)
    claims, members = read_claims(source, options, options.net_of_deductible)
    if options.inflation is not None:
        claims, members = _indexed(claims, members, options.inflation, options.threshold)
    fit = fit_tail(claims, options.model, options.threshold, options.level)
    groups = Groups.of(options.by, fit, members) if options.by else None
    questions = Questions(options.layer, options.exceed)
    if release is None:
        year, provenance = _year(fit, options)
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


def _year(fit: TailFit, options: Options) -> tuple[TotalLoss | None, Provenance]:
    """The year, if one was asked for or the dates give one."""
    claims = fit.data
    if options.frequency is not None:
        return TotalLoss(fit, MixedPoisson(options.frequency)), claims.provenance
    start = parse_day(options.start, Options.start)
    until = parse_day(options.until, Options.until, last=True)
    if claims.dates is None and start is None and until is None:
        return None, claims.provenance
    try:
        return year_from_dates(fit, start, until), claims.provenance
    except FitError as error:
        return None, claims.provenance.with_warnings(f"No annual figures. {error}")
