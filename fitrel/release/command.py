"""From options to a report: the one path of the command line, the page and `release.report`."""

from fitrel.release.forecasting.futures import Backlog
from fitrel.release.options import COMMAND, Options
from fitrel.release.reading.columns import ROLES
from fitrel.release.reading.loader import read_log
from fitrel.release.reading.questions import read_scope
from fitrel.release.reporting.report import release_report
from fitrel.release.results import assess
from fitrel.report.report import Report
from fitrel.tables.reader import Source

__all__ = ["ROLES", "report", "run"]


def run(source: Source, options: Options) -> Report:
    log = read_log(source, options)
    return release_report(assess(Backlog(log, read_scope(log, options.release)), options))


report = COMMAND.as_function(run)
