"""Fleets whose truth is known, for the tests and the benchmark."""

import numpy as np
import pandas as pd


def simulate(rng, *, units=30, shape=1.5, repairs=3.0, variance=0.5, horizon=250.0, burst=0.0):
    """A log, and the repairs and cost that follow within `horizon`.

    Units are watched for 500 to 1,000 days, and an average one has `repairs` visits in 1,000. Its
    own factor is lognormal, not the gamma that fitrel assumes. A visit has `burst` further repairs.
    """
    sigma = np.sqrt(np.log1p(variance))
    factors = rng.lognormal(-(sigma**2) / 2, sigma, units)
    ends = rng.uniform(500, 1000, units)
    visits = rng.poisson(repairs * factors * ((ends + horizon) / 1000) ** shape)
    owners = np.repeat(np.arange(units), visits)
    ages = (ends + horizon)[owners] * rng.random(len(owners)) ** (1 / shape)
    sizes = 1 + rng.poisson(burst, len(owners))
    owners, ages = np.repeat(owners, sizes), np.repeat(ages, sizes)
    costs, past = rng.lognormal(6, 0.8, len(owners)), ages <= ends[owners]
    log = pd.DataFrame(
        {
            "machine": np.r_[owners[past], np.arange(units)],
            "days": np.r_[ages[past], ends],
            "status": np.r_[np.ones(past.sum(), int), np.zeros(units, int)],
            "cost": np.r_[costs[past], np.full(units, np.nan)],
        }
    )
    return log, int((~past).sum()), float(costs[~past].sum())
