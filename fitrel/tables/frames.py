"""DataFrames and Parquet files."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.cells import Cells, as_text, to_cell
from fitrel.tables.grids import HEAD_ROWS, Grid
from fitrel.tables.sources import File


def read_frame(data: pd.DataFrame | pd.Series) -> Grid:
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        names = [name or "date" for name in frame.index.names]
        frame = frame.reset_index(allow_duplicates=True, names=names)
    headerless = isinstance(frame.columns, pd.RangeIndex)
    return Grid(
        "DataFrame",
        ["" if headerless else as_text(to_cell(header)) for header in frame.columns],
        _head(frame),
        lambda positions: [_cells(frame.iloc[:, position]) for position in positions],
        is_large=frame.size > 500_000,
        headerless=headerless,
    )


def read_parquet(file: File) -> Grid:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{file.name} is a Parquet file, which needs an extra: pip install 'fitrel[parquet]'."
        ) from None
    damaged = InputError(f"{file.name} is a damaged Parquet file. Write it again.")

    def fetch(positions: Sequence[int]) -> list[Cells]:
        try:
            columns = (stored.read([headers[position]]).column(0) for position in positions)
            return [_cells(column.to_pandas()) for column in columns]
        except (pyarrow.ArrowException, OSError):
            raise damaged from None

    try:
        stored = parquet.ParquetFile(io.BytesIO(file.read()))
        if stored.metadata.num_rows > limits.ROWS:
            raise limits.too_many(file.name, "rows", limits.ROWS)
        groups = map(stored.metadata.row_group, range(stored.num_row_groups))
        if sum(group.total_byte_size for group in groups) > limits.STREAMED_BYTES:
            raise limits.too_large(file.name, "its unpacked size", limits.STREAMED_BYTES)
        headers = stored.schema_arrow.names
        first = next(stored.iter_batches(HEAD_ROWS), None)
        head = [] if first is None else _head(first.to_pandas(ignore_metadata=True))
    except (pyarrow.ArrowException, OSError):
        raise damaged from None
    return Grid(file.name, headers, head, fetch, is_large=True, is_laid_out=False)


def _head(frame: pd.DataFrame) -> list[list[str | float]]:
    rows = frame.head(HEAD_ROWS).itertuples(index=False, name=None)
    return [[to_cell(value) for value in row] for row in rows]


def _cells(column: pd.Series) -> Cells:
    if column.dtype.kind in "iuf":
        return Cells(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype.kind == "M":
        times = pd.DatetimeIndex(column).tz_localize(None).to_numpy()
        exact = (
            unit
            for unit in ("D", "s")
            if np.array_equal(times.astype(f"M8[{unit}]"), times, equal_nan=True)
        )
        text = times.astype(f"M8[{next(exact, 'us')}]").astype("S26")
        return Cells(np.where(np.isnat(times), b"", text))
    try:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
    except (TypeError, NotImplementedError):  # lists and records cannot be hashed
        return Cells.of(column.tolist())
    cells = Cells.of(distinct.tolist())
    return Cells(cells.values, cells.spread(np.arange(len(cells.values), dtype=np.int32), codes))
