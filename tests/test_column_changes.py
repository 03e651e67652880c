"""A change to the columns gives the same result, a warning or a question, never just a number."""

import numpy as np
import pandas as pd
import pytest

from fitrel import claims, coverage, fleet, growth, life, release
from fitrel.claims.data import claim_list
from fitrel.errors import FitrelError
from fitrel.release.data import log_of
from fitrel.tables.reader import File

ROWS = 24
DAYS = pd.Timestamp("2025-01-13") + pd.to_timedelta(np.arange(ROWS) ** 2 // 4, "D")
WEEKS = pd.date_range("2025-01-13", periods=ROWS, freq="7D")
FALLING = 20 - np.arange(ROWS) // 2 + np.resize([3, 0, 5, 1, 2], ROWS)
HOURS = np.cumsum(np.resize([7.5, 31, 12.25, 54, 20], ROWS))
TITLES = [f"The {a} page shows {b}" for a in ("cart", "login", "mail") for b in "ABCDEFGH"]


def cycle(*values):
    return np.resize(np.array(values, dtype=object), ROWS)


TABLES = {
    "tracker": (growth, {
        "Issue key": [f"A-{n}" for n in range(ROWS)], "Summary": TITLES,
        "Issue Type": cycle("Bug", "Bug", "Story"), "Created": DAYS,
        "Resolution": cycle("Fixed", "Fixed", "Duplicate", "", "Fixed"),
        "Updated": DAYS + pd.Timedelta(days=40),
    }),
    "labels": (growth, {
        "title": TITLES, "labels": cycle("bug", "bug, ui", "enhancement"), "created_at": DAYS,
    }),
    "hand-kept log": (growth, {
        "Sprint": np.arange(ROWS) // 6 + 1, "Bug description": TITLES, "Date found": DAYS,
        "Status": cycle("Fixed", "Open", "Rejected", "Fixed"),
    }),
    "counts": (growth, {"Week": np.delete(np.arange(1, ROWS + 2), 5), "Bugs": FALLING}),
    "exposure": (growth, {"Date": WEEKS, "Failures": FALLING, "Test hours": cycle(40, 25, 32)}),
    "severities": (growth, {
        "Week": np.arange(1, ROWS + 1), "Critical": FALLING // 4, "Major": FALLING // 2,
        "Minor": FALLING,
    }),
    "totals": (growth, {"Date": WEEKS, "Cumulative defects": np.cumsum(FALLING)}),
    "times": (growth, {"Failure time": HOURS, "failed": [1] * (ROWS - 1) + [0]}),
    "gaps": (growth, {"Time between failures": np.diff(HOURS, prepend=0)}),
    "test log": (growth, {
        "Test": cycle("cart", "login", "mail", "sort", "save"), "Date": DAYS,
        "Result": cycle("pass", "fail", "pass"),
        "Error": cycle("", "timeout", "", "", "wrong sum", ""),
    }),
    "tickets": (release, {
        "Issue key": [f"A-{n}" for n in range(ROWS)], "Summary": TITLES,
        "Issue Type": cycle("Bug", "Bug", "Story"), "Created": DAYS,
        "Priority": cycle("High", "Low", "Low", "Medium"),
        "Status": cycle("Closed", "Reopened", "Closed", "Open", "Closed"),
        "Resolution": cycle("Fixed", "", "Duplicate", "", "Fixed"),
        "Resolved": (DAYS + pd.Timedelta(days=9)).where(np.arange(ROWS) % 5 != 3),
    }),
    "found and fixed": (release, {
        "Week": WEEKS, "Found": FALLING, "Fixed": FALLING - 2, "Open": 9 + 2 * np.arange(ROWS),
    }),
    "lives": (life, {
        "Hours": HOURS, "Status": cycle("failed", "running", "failed"), "Count": cycle(1, 4, 2, 9),
    }),
    "repairs": (fleet, {
        "Machine": np.repeat(list("ABCD"), 6), "Hours": HOURS, "Repairs": cycle(1, 2, 1, 1, 3, 1),
        "Event": cycle(*["repair"] * 5, "end"),
    }),
    "claims": (claims, {"Date of loss": DAYS, "Amount": HOURS * 90}),
    "detections": (coverage, {"detected_at": np.round(HOURS), "faults": cycle(3, 1, 7, 2, 2)}),
    "curve": (coverage, {"tests": 2 ** np.arange(ROWS), "undetected": 900 // np.arange(1, 25)}),
}  # fmt: skip
UNRELATED = {
    "whole numbers": lambda rng: rng.integers(0, 9, ROWS),
    "fractions": lambda rng: rng.random(ROWS).round(3) * 50,
    "row numbers": lambda rng: np.arange(1, ROWS + 1),
    "flags": lambda rng: rng.choice(["yes", "no"], ROWS),
    "names": lambda rng: rng.choice(["north", "south", "east"], ROWS),
    "remarks": lambda rng: rng.permutation([f"Asked about {title}" for title in TITLES]),
    "dates": lambda rng: (
        pd.Timestamp("2024-06-13") + pd.to_timedelta(rng.integers(0, 700, ROWS), "D")
    ),
}
NUMBERS = {
    growth: lambda data: repr((data.times.tolist(), np.asarray(data.counts).tolist(), data.end)),
    life: lambda data: repr([a.tolist() for a in (data.left, data.right, data.counts)]),
    release: lambda data: repr(
        [getattr(log_of(data), name).tolist() for name in ("created", "closed", "severity")]
    ),
    fleet: lambda data: fleet.fit(data).to_frame().to_csv(),
    claims: lambda data: repr((claim_list(data).rows, claim_list(data).dates)),
    coverage: lambda data: data.to_frame().to_csv(),
}
WORDS = ("Zorp", "Quux", "Blivet")


def read(subject, frame):
    """The numbers that a fit would get, and the warnings."""
    data = subject.load(File("f.csv", content=frame.to_csv(index=False).encode()))
    return NUMBERS[subject](data), set(data.provenance.warnings)


def changes(frame, rng):
    for name, make in UNRELATED.items():
        changed = frame.copy()
        changed.insert(int(rng.integers(frame.shape[1] + 1)), rng.choice(WORDS), make(rng))
        yield f"add {name}", changed
    for _ in range(3):
        yield "reorder", frame[rng.permutation(frame.columns)]
    for header in frame.columns:
        yield f"rename {header}", frame.rename(columns={header: rng.choice(WORDS)})


@pytest.mark.parametrize("name", TABLES)
def test_no_change_of_columns_silently_changes_the_data(name):
    subject, frame = TABLES[name][0], pd.DataFrame(TABLES[name][1])
    numbers, warnings = read(subject, frame)
    silent = []
    for change, changed in changes(frame, np.random.default_rng(7)):
        try:
            new_numbers, new_warnings = read(subject, changed)
        except FitrelError:
            assert change != "reorder"
            continue
        if new_numbers != numbers and (change == "reorder" or not new_warnings - warnings):
            silent.append(change)
    assert not silent
