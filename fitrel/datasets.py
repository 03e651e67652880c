"""The bundled data sets and their catalogue."""

import csv
import io
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_SUBJECTS = ("growth", "claims", "life", "fleet", "coverage", "system")
COVARIATE_PREFIX = "covariate_"


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """One entry of a `datasets/<command>/catalogue.toml`."""

    name: str
    command: str
    path: Path
    kind: str
    description: str
    credit: str
    unit: str | None = None
    end: float | None = None
    threshold: float | None = None
    covariates: Sequence[str] = ()

    def export(self) -> bytes:
        """The file, with what the catalogue knows about it written into further columns.

        Loading a data set reads these same bytes, so an export gives the same result.
        """
        if self.path.suffix != ".csv":
            return self.path.read_bytes()
        header, *rows = csv.reader(io.StringIO(self.path.read_text(encoding="utf-8")))
        header = [COVARIATE_PREFIX + name if name in self.covariates else name for name in header]
        if self.kind == "times":
            header.append("failed")
            rows = [*([*row, "1"] for row in rows), [str(self.end), "0"]]
        unit_header = "currency" if self.command == "claims" else "unit"
        for name, value in (("threshold", self.threshold), (unit_header, self.unit)):
            if value is not None:
                header.append(name)
                rows = [[*row, str(value)] for row in rows]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([header, *rows])
        return text.getvalue().encode()


@cache
def catalogue() -> dict[str, Dataset]:
    package = Path(__file__).parent
    # The wheel installs the folder inside the package; a checkout has it alongside.
    root = (
        package / "_datasets" if (package / "_datasets").is_dir() else package.parent / "datasets"
    )
    found = {}
    for command in _SUBJECTS:
        listing = tomllib.loads((root / command / "catalogue.toml").read_text(encoding="utf-8"))
        credits = listing.pop("credits", {})
        for name, entry in listing.items():
            path = root / command / entry.pop("file", f"{name}.csv")
            entry["credit"] = credits[entry["credit"]]
            found[name] = Dataset(name=name, command=command, path=path, **entry)
    return found


def find(name: str) -> Dataset | None:
    """The data set of this name, in any letter case."""
    return catalogue().get(name.casefold())
