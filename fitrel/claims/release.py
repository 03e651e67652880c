"""The risk of a release: a growth forecast gives the failures, some of which lead to a claim."""

from dataclasses import dataclass, replace

from fitrel import growth
from fitrel.claims.options import Options
from fitrel.claims.reading.failures import read_failures
from fitrel.errors import InputError
from fitrel.growth.formats import count_text, length_text
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.provenance import Provenance
from fitrel.tables.reader import Source


@dataclass(frozen=True, kw_only=True, eq=False)
class Release:
    """Simulated numbers of `failures` within `horizon` ("30 days"), and the history behind them."""

    failures: Floats
    median: Estimate
    harm_share: float
    horizon: str
    history: Provenance

    def period(self) -> str:
        """What the totals are for, in words."""
        return (
            f"the next {self.horizon}, in which {format_percent(self.harm_share, 6)} of the "
            f"failures forecast from {self.history.source} lead to a claim"
        )

    def added_to(self, provenance: Provenance) -> Provenance:
        """The account of the claims, with that of the failures."""
        history, source = self.history, self.history.source
        left_out = ", ".join(f"{reason}: {rows:,}" for reason, rows in history.dropped.items())
        account = f"The failures come from {source}"
        if history.rows_read:
            account += f", of whose {history.rows_read:,} rows {history.rows_used:,} were used"
        account += f" (left out, {left_out})." if left_out else "."
        outlook = (
            f"The growth forecast gives a median of {count_text(self.median, 'failure')} in the "
            f"next {self.horizon}, if use and the fixing of faults go on as they have. The "
            "expected number of claims is the harm share of the forecast's mean."
        )
        return (
            replace(provenance, paths=(*provenance.paths, *history.paths))
            .with_details(failures_from=source, horizon=self.horizon, harm_share=self.harm_share)
            .with_notes(account, outlook, *(f"{source}: {note}" for note in history.notes))
            .with_warnings(*(f"{source}: {warning}" for warning in history.warnings))
        )


def forecast_release(claims_source: Source, options: Options) -> Release:
    if all(
        isinstance(each, str) and each == "-" for each in (claims_source, options.failures_from)
    ):
        raise InputError(f"Only one of FILE and {Options.failures_from} can be standard input.")
    history = read_failures(options)
    horizon = options.on_clock(history.unit).horizon
    outlook = growth.forecast(history)
    length = outlook.default_horizon if horizon is None else horizon
    return Release(
        failures=outlook.failure_draws(length),
        median=outlook.failures(length, level=options.level),
        harm_share=options.harm_share or 0.0,
        horizon=length_text(length, history.unit, with_clock=True),
        history=history.provenance,
    )
