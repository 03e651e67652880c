"""The backtest on histories that had no part in the forecast's design: Debian's closed bugs."""

import gzip
import re
from email.utils import parsedate_to_datetime
from pathlib import Path

import numpy as np

from benchmarks.growth_backtest import compare_methods, print_lean
from benchmarks.growth_cases import Record, cuts_of
from benchmarks.harness import size, skip
from fitrel.growth.data import History

_DOCUMENTATION = Path("/usr/share/doc")
_LEAST_BUGS = 30
_LEAST_DAYS = 100
# Debian Policy 4.4 defines an entry's last line and how it names the bugs that it closes.
_ENTRY = re.compile(r"(.*?)\n -- [^\n]*>  ([^\n]*)", re.DOTALL)
_CLOSES = re.compile(r"closes:\s*(?:bug)?#?\s?\d+(?:,\s*(?:bug)?#?\s?\d+)*", re.IGNORECASE)


def closing_days(changelog: str) -> list[int]:
    """The day on which each bug was first closed."""
    days: dict[str, int] = {}
    for changes, stamp in _ENTRY.findall(changelog):
        try:
            day = parsedate_to_datetime(stamp).toordinal()
        except ValueError:
            continue
        for bug in re.findall(r"\d+", " ".join(_CLOSES.findall(changes))):
            days[bug] = min(day, days.get(bug, day))
    return sorted(days.values())


def installed_records() -> list[Record]:
    """One history for each source package, however many of its binary packages are installed."""
    sources: dict[str, list[int]] = {}
    for path in sorted(_DOCUMENTATION.glob("*/changelog.Debian.gz")):
        if path.exists():
            changelog = gzip.decompress(path.read_bytes()).decode(errors="replace")
            name = changelog.partition(" ")[0]
            sources[name] = max(sources.get(name, []), closing_days(changelog), key=len)
    return [
        Record(name, "debian", History.from_counts(np.bincount(np.subtract(days, days[0]))))
        for name, days in sources.items()
        if len(days) >= _LEAST_BUGS and days[-1] - days[0] > _LEAST_DAYS
    ]


def main() -> None:
    records = installed_records()
    if not records:
        skip("no Debian changelogs are installed")
    records = size(records, records[:20])
    cuts = cuts_of(records)
    compare_methods(f"Bugs closed in {len(records)} Debian packages", cuts, with_targets=False)
    print_lean(cuts)


if __name__ == "__main__":
    main()
