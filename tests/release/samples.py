"""Tickets for the tests of the release decision."""

import numpy as np
import pandas as pd

START = np.datetime64("2025-01-01")


def day(number):
    return str(START + np.timedelta64(int(number), "D"))


def queue_tickets(per_day, hazard, days, *, seed=0, severities=("Major",), shares=None):
    """Poisson arrivals, each closed with the same chance on every day from its first."""
    rng = np.random.default_rng(seed)
    created = np.repeat(np.arange(days), rng.poisson(per_day, days))
    closed = created + rng.geometric(hazard, created.size) - 1
    return pd.DataFrame(
        {
            "created": [day(number) for number in created],
            "closed": [day(number) if number < days else None for number in closed],
            "severity": rng.choice(severities, created.size, p=shares),
        }
    )


def bug_log(*more, **columns):
    """Thirty tickets a day apart. The first twenty took three days to close, and ten are open."""
    frame = pd.DataFrame(
        {
            "Key": [f"B-{number}" for number in range(30)],
            "Created": [day(number) for number in range(30)],
            "Resolved": [day(number + 3) if number < 20 else "" for number in range(30)],
            "Status": ["Closed"] * 20 + ["Open"] * 10,
        }
    ).assign(**columns)
    return pd.concat([frame, pd.DataFrame(list(more))], ignore_index=True).fillna("")
