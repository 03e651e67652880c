"""The constants of the backlog forecast, which `python -m benchmarks.release_selection` fits."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Spreads are standard deviations of the log pace of closing, in a typical project.

    young_spread, old_spread: for new bugs, and for those of two months or more.
    young_link, old_link: their correlations with the inflow.
    severity_variance: what a rare severity adds to the variance, as a multiple of it.
    few_closings: the number of recent closings at which their scatter doubles the variance.
    tails: how much faster than a normal one a shock grows with its size.
    slowing: how far the median log pace lies below the mean, which bursts lift.
    release_slowing: how much further it falls for one release, as the team turns to the next.
    latest_inflow: the weight of the last weeks' rate of reports, beside growth's.
    """

    young_spread: float = 0.32
    old_spread: float = 0.38
    young_link: float = 0.6
    old_link: float = -0.19
    severity_variance: float = 0.96
    few_closings: float = 5.0
    tails: float = 0.25
    slowing: float = 0.13
    release_slowing: float = 0.21
    latest_inflow: float = 0.87


SETTINGS = Settings()
