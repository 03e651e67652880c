"""The constants of the backlog forecast, which `python -m benchmarks.release_selection` fits."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Spreads are standard deviations of the log pace of closing, in a typical project.

    young_spread, old_spread: for new bugs, and for those of two months or more.
    young_link, old_link: their correlations with the inflow.
    part_variance: what a release or a severity adds to the variance, as a share of it.
    few_closings: the number of recent closings at which their scatter doubles the variance.
    tails: how much faster than a normal one a shock grows with its size.
    slowing: how far the median log pace lies below the mean, which bursts lift.
    latest_pace, latest_inflow: the weights of the last days' closings and reports.
    """

    young_spread: float = 0.4
    old_spread: float = 0.48
    young_link: float = 0.6
    old_link: float = -0.25
    part_variance: float = 0.8
    few_closings: float = 2.0
    tails: float = 0.05
    slowing: float = 0.16
    latest_pace: float = 0.25
    latest_inflow: float = 0.3


SETTINGS = Settings()
