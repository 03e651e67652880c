"""What every result of an analysis can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from os import PathLike
from typing import TYPE_CHECKING

from fitrel.report.report import Report, notebook_form

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result(ABC):
    """A fit, a forecast, a plan or a model, which can report, plot, tabulate and save itself."""

    @abstractmethod
    def report(self) -> Report:
        """The result in sentences, pictures and tables."""

    @abstractmethod
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the main picture on `ax`, or on a new figure, and return the axes."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The main figures as a table."""

    def summary(self) -> str:
        """The report as the terminal shows it with `--verbose`."""
        return _Text(repr(self.report()))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the report as .html, .xlsx, .json, .md, .png, .svg or .pdf."""
        self.report().save(path)

    def _repr_html_(self) -> str:
        return notebook_form(self.report())


class _Text(str):
    """Shown at a prompt as it prints, without quotes and escapes."""

    def __repr__(self) -> str:
        return str(self)
