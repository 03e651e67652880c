"""A file that an option names, beside the claims."""

from collections.abc import Callable
from typing import Any, TypeVar

from fitrel.claims.options import Options
from fitrel.errors import InputError
from fitrel.options import Option, ReadOptions

T = TypeVar("T")

# The reading options are the claims'. The second file borrows these if it cannot be read without.
_BORROWED: tuple[Option[Any, Any], ...] = (Options.encoding, Options.decimal, Options.date_format)
_NOT_BORROWED: tuple[Option[Any, Any], ...] = (Options.columns, Options.sheet, Options.where)


def read_second(
    read: Callable[[ReadOptions], T],
    options: Options,
    blamed: Option[Any, Any],
    own: ReadOptions | None = None,
) -> T:
    own = own or ReadOptions(progress=options.progress)
    try:
        return read(own)
    except InputError as error:
        for option in _BORROWED:
            if error.option == option.flag and options.has(option) and not own.has(option):
                borrowed = own.changed(**{option.name: options.given(option)})
                return read_second(read, options, blamed, borrowed)
        for option in _NOT_BORROWED:
            if error.option == option.flag:
                hint = f"But {option} applies to the claims here, so change that file instead."
                raise InputError(f"{blamed}: {error} {hint}", option=blamed) from error
        raise
