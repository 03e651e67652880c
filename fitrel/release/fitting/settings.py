"""The constants of the backlog forecast."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`pace_spread` is the scale of the log pace of closing over a quarter."""

    pace_spread: float = 0.45
    severity_spread: float = 0.2
    correlation: float = 0.5


SETTINGS = Settings()
