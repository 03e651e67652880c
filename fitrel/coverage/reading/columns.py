"""From the columns of a table to `Observations`: one row for each fault, or a curve."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np

from fitrel.coverage.data import MAX_TESTS, Observations, from_curve, from_lengths, setbacks
from fitrel.coverage.options import Options
from fitrel.coverage.reading.roles import ROLES
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.tables.advice import Remedy, refusal, tried
from fitrel.tables.evidence import FAIR, NAMED, STRONG, Candidate, decide
from fitrel.tables.reader import Source, Table, read_table
from fitrel.tables.unused import Doubt, warn_of_unused

_NEVER = re.compile(
    r"never|no|none|nie|undetect(ed|able)|not[ _]?(detected|found|killed)|survived|alive|redundant",
    re.IGNORECASE,
)
_CURVES = ("undetected", "coverage", "detected")
_DOUBTS = (
    Doubt(
        "count",
        lambda column: column.looks_like_counts and not column.is_unique,
        "says how many faults a row stands for",
    ),
)


def open_table(source: Source, options: Options) -> Table:
    options.refuse_unused("a table, only to a netlist", Options.repeats, Options.rng)

    def attempt(table: Table) -> None:
        from_table(table, options)

    return read_table(source, ROLES, options, keep_empty=True, attempt=attempt)


def from_table(table: Table, options: Options) -> Observations:
    if _is_curve(table):
        data = _curve(table, options)
    elif table.has("detected_at") or _guess_lengths(table):
        data = _lengths(table, options)
        warn_of_unused(table, _DOUBTS)
    else:
        raise _nothing_found(table)
    return replace(data, provenance=table.provenance().with_warnings(*data.provenance.warnings))


def groups_of(table: Table, options: Options) -> dict[str, Observations]:
    groups = {name: from_table(rows, options) for name, rows in table.groups().items()}
    if options.faults is not None and not any(data.is_curve for data in groups.values()):
        raise InputError(
            f"{Options.faults} cannot say how many faults each group has. List the undetected "
            "faults as rows with an empty cell instead.",
            option=Options.faults,
        )
    return groups


def _is_curve(table: Table) -> bool:
    """Whether the rows are points of a curve, rather than faults."""
    curves = [role for role in _CURVES if table.has(role)]
    if curves and not table.has("detected_at"):
        table.guess("tests")
    is_curve = table.has("tests") and bool(curves)
    has_numbers = any(table.kind(table.headers_of(role)[0]) == "number" for role in curves)
    lengths = {
        "a first detecting test": STRONG * table.has("detected_at"),
        "your choice": NAMED * (table.has("detected_at") and table.was_named("detected_at")),
    }
    curve = {"test lengths": FAIR * is_curve, "coverages": STRONG * (is_curve and has_numbers)}
    found = decide(table, [Candidate(False, "faults", lengths), Candidate(True, "a curve", curve)])
    return bool(found and found.kind)


def _nothing_found(table: Table) -> InputError:
    numbers = [header for header in table.headers if table.kind(header) == "number"][:3]
    curves = (
        Remedy({"tests": tests, role: other}, "for a curve")
        for tests, other in permutations(numbers, 2)
        for role in ("undetected", "coverage")
    )
    lengths = (Remedy({"detected_at": h}, "if each row is a fault") for h in numbers)
    problem = (
        f"{table.source} needs a column detected_at with each fault's first detecting test, or a "
        f"column tests beside undetected or coverage. {table.column_list()}"
    )
    return refusal(
        table, problem, [*tried(table, curves, most=1), *lengths], "Export one of those."
    )


def _guess_lengths(table: Table) -> bool:
    """A lone column of numbers, whatever it is called, or the test named beside each fault."""
    numeric = [header for header in table.headers if table.kind(header) == "number"]
    for role in ("tests", "detected"):
        if table.has(role) and not table.was_named(role) and numeric == [table.header(role)]:
            table.note(f"Took '{numeric[0]}' as the test that first detected each fault.")
            table.assign("detected_at", numeric[0])
    return table.has("detected_at") or (not table.has("tests") and table.guess("detected_at"))


def _lengths(table: Table, options: Options) -> Observations:
    if labels := table.spare("text"):
        # A row of units under the header must not pass for an undetected fault.
        unnamed = np.all([table.blank(header) for header in labels], axis=0)
        table.drop(unnamed & table.matches("detected_at", lambda text: text == "-"), "no fault")
    never = table.matches("detected_at", lambda text: bool(_NEVER.fullmatch(text)))
    numeric = table.select(~never)
    lengths, beyond = np.full(len(table), np.nan), np.zeros(len(table), bool)
    lengths[~never] = numeric.numbers("detected_at", marks="+>", infinite=True)
    beyond[~never] = numeric.marked("detected_at", "+>")
    remedy = "Number the first test 1, and leave the cell empty for a fault that none detected"
    table.refuse(lengths <= 0, "detected_at", "is no test number", remedy)
    ends = np.where(beyond, lengths, table.numbers("tests") if table.has("tests") else np.nan)
    lengths[beyond | np.isinf(lengths)] = np.nan
    tests = options.tests or _common_end(table, ends, np.isnan(lengths), beyond)
    remedy = f"Correct it, or give the number of tests that were run with {Options.tests}"
    limit = tests or MAX_TESTS
    table.refuse(lengths > limit, "detected_at", f"is past the last test, {limit:,.10g}", remedy)
    counts, total = _weights(table)
    total = options.faults or total
    if len(table.headers) == 1 and (empty := table.blank("detected_at").sum()):
        table.note(f"Each of the {empty:,} empty rows counts as an undetected fault.")
    unlisted = 0.0
    if total is not None:
        unlisted = total - counts.sum()
        if unlisted < 0:
            problem = f"is less than the {counts.sum():,.0f} faults that {table.source} lists"
            raise InputError(
                f"{Options.faults.set_to(round(total))} {problem}.", option=Options.faults
            )
        table.note(f"The {unlisted:,.0f} faults that are not listed count as undetected.")
    elif not np.isnan(lengths).any():
        table.warn(
            "Every listed fault was detected. If the file leaves out the undetected ones, k is too "
            f"high: give the number of faults in all with {Options.faults}."
        )
    return from_lengths(np.append(lengths, np.nan), tests, counts=np.append(counts, unlisted))


def _weights(table: Table) -> tuple[Floats, float | None]:
    """How many faults each row stands for, and how many there are in all if a column says so.

    A column such as "faults" may as well number the rows, or repeat the total.
    """
    ones = np.ones(len(table))
    if not table.has("count") or (table.kind("count") != "number" and not table.was_named("count")):
        return ones, None
    counts, header = _counts(table, "count"), table.header("count")
    if table.was_named("count") or header.casefold() == "count" or len(counts) < 5:
        return counts, None
    if (np.diff(np.sort(counts)) == 1).all():
        table.note(f"The column '{header}' numbers the faults, so each row is one fault.")
        return ones, None
    return (ones, counts[0]) if counts.min() == counts.max() >= len(counts) else (counts, None)


def _common_end(table: Table, ends: Floats, left: np.ndarray, beyond: np.ndarray) -> float | None:
    known = ends[left & ~np.isnan(ends)]
    if not len(known):
        return None
    table.refuse(
        left & (ends < known.max()),
        "detected_at" if beyond.any() else "tests",
        f"ends before the {known.max():,.10g} tests that other undetected faults had",
        f"All must have had the same tests: split the file with {Options.by} or {Options.where}",
    )
    return float(known.max())


def _counts(table: Table, role: str) -> Floats:
    counts = table.numbers(role)
    table.refuse(~(counts >= 0), role, "is no number of faults", "Write 0 or more")
    return counts


def _curve(table: Table, options: Options) -> Observations:
    options.refuse_unused("a curve, which has its own test lengths", Options.tests)
    present = [role for role in _CURVES if table.has(role)]
    role = next(filter(table.was_named, present), None)
    faults = options.faults or _total(table)
    role = role or next(r for r in present if r != "detected" or faults or len(present) == 1)
    table.drop(table.blank("tests") | table.blank(role), "no value")
    if not len(table):
        raise InputError(f"{table.source} has no row with both the tests and the {role}.")
    tests = table.numbers("tests")
    table.refuse(~((tests >= 0) & (tests <= MAX_TESTS)), "tests", "is no test length", "Correct it")
    if role == "coverage":
        left = 1 - _coverage(table)
    elif role == "undetected":
        left = _counts(table, role)
    elif faults:
        left = faults - _counts(table, role)
        table.refuse(
            left < 0, role, f"is more than all {faults:,.0f} faults", f"Check {Options.faults}"
        )
    else:
        raise InputError(
            f"{table.source} counts detected faults, but not how many there are. Give "
            f"{Options.faults}; if nobody knows, `fitrel growth` estimates the number from such a "
            "history.",
            option=Options.faults,
        )
    if setbacks(tests, left).any():
        remedy = "Write the test lengths without a mark between the thousands"
        table.refuse(tests % 1 > 0, "tests", "is read as a fraction, and the curve falls", remedy)
    table.refuse(
        setbacks(tests, left),
        role,
        "makes the coverage fall, which more tests cannot do",
        f"The curve must be cumulative; separate several runs with {Options.by} or {Options.where}",
    )
    is_share = role == "undetected" and left.max(initial=0) <= 1 and (left % 1).any()
    if role == "coverage" or is_share:
        return from_curve(tests, coverage=1 - left, faults=faults)
    return from_curve(tests, undetected=left, faults=faults)


def _coverage(table: Table) -> Floats:
    shares = table.shares("coverage")
    marked = "%" in table.header("coverage") or table.matches("coverage", lambda t: "%" in t).any()
    # One value a little above 1 is more likely a slip than a percentage.
    if not marked and ((shares > 2).any() or (shares > 1).sum() > 1):
        table.note(f"The values in '{table.header('coverage')}' are taken as percentages.")
        shares = shares / 100
    wrong = ~((shares >= 0) & (shares <= 1))
    table.refuse(wrong, "coverage", "is no coverage", "Write it like 0.95 or 95%")
    return shares


def _total(table: Table) -> float | None:
    """The number of faults in all, if the columns of a curve give it."""
    if table.has("count"):
        totals = table.numbers("count")
    elif table.has("undetected") and table.has("detected"):
        totals = table.numbers("undetected") + table.numbers("detected")
    elif table.has("coverage") and (table.has("undetected") or table.has("detected")):
        shares = _coverage(table.select(~table.blank("coverage")))
        role, part = ("undetected", 1 - shares) if table.has("undetected") else ("detected", shares)
        counts = table.numbers(role)[~table.blank("coverage")]
        best = int(np.argmax(part)) if len(part) else None
        usable = best is not None and part[best] > 0 and counts[best] > 1
        return float(np.round(counts[best] / part[best])) if usable else None
    else:
        return None
    totals = np.unique(totals[totals > 0])
    return float(totals[0]) if len(totals) == 1 else None
