"""From a source and its options to the report."""

import numpy as np

from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.forecasting import RepairFutures
from fitrel.fleet.options import COMMAND, Options
from fitrel.fleet.reading.columns import ROLES
from fitrel.fleet.reading.loader import read_log
from fitrel.fleet.reporting.report import build_report
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]


def run(source: Source, options: Options) -> Report:
    log, groups = read_log(source, options)
    options = options.on_clock(log.unit)
    futures = RepairFutures(PowerLaw(log, options.level), np.random.default_rng(DEFAULT_SEED))
    return build_report(futures, options.horizon, options.at, groups)


report = COMMAND.as_function(run)
