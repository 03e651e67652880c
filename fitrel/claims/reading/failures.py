"""The failure history behind the risk of a release."""

from fitrel.claims.options import Options
from fitrel.claims.reading.second_file import read_second
from fitrel.errors import InputError
from fitrel.growth.data import History
from fitrel.growth.options import Options as GrowthOptions
from fitrel.growth.reading.loader import read_history


def read_failures(options: Options) -> History:
    blamed = Options.failures_from
    start = GrowthOptions.start.read_or_default(options.start)
    until = GrowthOptions.until.read_or_default(options.until)
    history = read_second(
        lambda own: read_history(options.failures_from, own, start=start, until=until),
        options,
        blamed,
    )
    if not isinstance(history, History):
        raise InputError(
            f"{blamed}: {history.provenance.source} holds failure rates, but a forecast of the "
            "number of failures needs their dates, times or counts.",
            option=blamed,
        )
    return history
