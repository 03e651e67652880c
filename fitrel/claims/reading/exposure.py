"""The period that the claims cover, and the policies or the premium of each year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fitrel.claims.counted import Exposure
from fitrel.claims.data import parse_day
from fitrel.claims.forecasting.numbers import Counting
from fitrel.claims.options import Options
from fitrel.claims.reading.columns import EXPOSURE_ROLES
from fitrel.claims.reading.second_file import read_second
from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.names import quoted_list
from fitrel.tables.reader import Source, Table, read_table


def read_counting(options: Options) -> Counting:
    start = parse_day(options.start, Options.start)
    until = parse_day(options.until, Options.until, last=True)
    return Counting(start, until, _read_exposure(options), options.next_exposure)


def _read_exposure(options: Options) -> Exposure | None:
    """From a file or a DataFrame, or from a mapping or a Series by year."""
    source = options.exposure
    if source is None:
        return None
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["year", "exposure"])
    return read_second(lambda own: _read(source, own), options, Options.exposure)


def _read(source: Source, options: ReadOptions) -> Exposure:
    table = read_table(source, EXPOSURE_ROLES, options, usable=lambda t: t.has("exposure"))
    if not table.has("year") and len(table.spare()) + table.has("exposure") == 2:
        table.assign("year", table.spare()[0])
    if not table.has("year") or not table.guess("exposure"):
        raise InputError(
            f"{Options.exposure}: {table.source} needs a column 'year' and a column 'exposure', "
            f"'policies' or 'premium'. Its columns are {quoted_list(table.headers, 20)}.",
            option=Options.exposure,
        )
    years, volumes = _years(table), table.numbers("exposure")
    table.refuse(volumes < 0, "exposure", "is negative", "Correct it")
    repeats = pd.Series(years).duplicated().to_numpy()
    table.refuse(repeats, "year", "is a year that came before", "Give each year one row")
    by_year = dict(zip(years.tolist(), np.nan_to_num(volumes).tolist(), strict=True))
    empty = {int(years[row]): table.place(int(row)) for row in np.flatnonzero(~(volumes > 0))}
    return Exposure(by_year, empty, table.provenance())


def _years(table: Table) -> np.ndarray:
    table.refuse(table.blank("year"), "year", "is no year", "Fill it in")
    if table.kind("year") != "number":
        return table.dates("year").astype("datetime64[Y]").astype(int) + 1970
    years = table.numbers("year")
    table.refuse(~((years % 1 == 0) & (np.abs(years) < 1e4)), "year", "is no year", "Correct it")
    return years.astype(int)
