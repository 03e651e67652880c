"""The failure history behind the risk of a release."""

from typing import Any

from fitrel.claims.options import Options
from fitrel.errors import InputError
from fitrel.growth.data import History
from fitrel.growth.options import Options as GrowthOptions
from fitrel.growth.reading.loader import read_history
from fitrel.options import Option, ReadOptions

# The reading options are the claims'. The history borrows these if it cannot be read without.
_BORROWED: tuple[Option[Any, Any], ...] = (Options.encoding, Options.decimal, Options.date_format)
_NOT_BORROWED: tuple[Option[Any, Any], ...] = (Options.columns, Options.sheet, Options.where)


def read_failures(options: Options) -> History:
    return _read(options, ReadOptions(progress=options.progress))


def _read(options: Options, own: ReadOptions) -> History:
    blamed = Options.failures_from
    start = GrowthOptions.start.read_or_default(options.start)
    until = GrowthOptions.until.read_or_default(options.until)
    try:
        history = read_history(options.failures_from, own, start=start, until=until)
    except InputError as error:
        for option in _BORROWED:
            if error.option == option.flag and options.has(option) and not own.has(option):
                return _read(options, own.changed(**{option.name: options.given(option)}))
        for option in _NOT_BORROWED:
            if error.option == option.flag:
                hint = f"But {option} applies to the claims here, so change that file instead."
                raise InputError(f"{blamed}: {error} {hint}", option=blamed) from error
        raise
    if not isinstance(history, History):
        raise InputError(
            f"{blamed}: {history.provenance.source} holds failure rates, but a forecast of the "
            "number of failures needs their dates, times or counts.",
            option=blamed,
        )
    return history
