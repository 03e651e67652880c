"""Which tickets of a tracker are failures: bugs, without duplicates and rejected reports."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from fitrel.growth.options import Options
from fitrel.growth.reading.column_checks import sample
from fitrel.growth.reading.columns import HEADERS, VALUES, Words
from fitrel.growth.reading.completeness import drop_repeats, warn_if_partial
from fitrel.growth.reading.signs import is_tracker, names_bugs
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.cells import MISSING, Mask
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.table import Table

NOT_A_BUG = "not a bug"
_EMOJI_CODE = re.compile(r"(?<![\w:]):[a-z_+-]+:(?![\w:])")
_OWN_ADDRESS = re.compile(r"/(issues|pull)/\d+$")
_OBJECT_NAME = re.compile(r"""["']name["']: ?(?:"([^"]*)"|'([^']*)')""")
_MOST_WORDS = 20  # that a column of types or resolutions holds


def keep_bugs(table: Table) -> None:
    """Drop what is no failure. A column on which `--where` acted is left to that filter."""
    keep_reports(table)
    drop_dismissed(table)
    require_bugs(table)


def keep_reports(table: Table) -> None:
    """Drop what was not filed as a bug, and what is listed twice."""
    _find_by_values(table)
    if is_tracker(table) and table.has("date"):
        warn_if_partial(table)
        drop_repeats(table)
    _drop_pull_requests(table)
    _drop_other_types(table)


def drop_dismissed(table: Table) -> None:
    """Drop the reports that turned out to be duplicates or were rejected."""
    for reason in ("duplicate", "rejected"):
        _drop_closed_as(table, reason)
    if not table.filtered & set(table.headers_of("resolution")):
        _drop_linked_duplicates(table)


def require_bugs(table: Table) -> None:
    if not len(table):
        reasons = ", ".join(f"{n} {reason}" for reason, n in table.provenance().dropped.items())
        headers = [h for role in ("type", "labels", "resolution") for h in _unfiltered(table, role)]
        remedies = (
            Remedy(where=f"{header}={value}", meaning="to count those records")
            for header in headers
            for value, _ in Counter(sample(table, header)).most_common(2)
        )
        problem = f"{table.source} holds no bugs (left out: {reasons})."
        raise refusal(table, problem, remedies, "Export the bugs too.")


def _find_by_values(table: Table) -> None:
    """Under a header that is not known, the words themselves can show a type or a resolution."""
    if not (table.has("type") or table.was_named("type") or table.has("labels")):
        _take_column(table, "type", _is_bug_label, _is_other_type, _is_bug_type)
    if not (_has_resolution(table) or table.was_named("resolution")):
        _take_column(
            table,
            "resolution",
            lambda text: text in VALUES["duplicate"] or text in VALUES["rejected"],
            VALUES["kept"].__contains__,
        )


def _take_column(table: Table, role: str, *tests: Callable[[str], bool]) -> None:
    """The column must hold words that pass each of the first two tests, and little else."""
    for header in table.spare("text"):
        values = [text for text in sample(table, header) if text.casefold() not in MISSING]
        words = set(values)
        if len(words) > min(_MOST_WORDS, len(values) / 2):
            continue
        passing = [set(filter(test, words)) for test in tests]
        known = set().union(*passing)
        if all(passing[:2]) and sum(text in known for text in values) >= 0.9 * len(values):
            table.assign(role, header, *table.headers_of(role))
            table.warn(
                f"Took {quoted(header)} as the {role} of each record, from its values; "
                f"{column_advice(role, '')} prevents that."
            )
            return


def _drop_pull_requests(table: Table) -> None:
    flag, address = (HEADERS[name].column(table) for name in ("pull_request", "address"))
    if table.filtered & {flag, address}:
        return
    if flag:
        denials = {*MISSING, "false", "no", "0"}
        table.consume(flag)
        table.drop(table.matches(flag, lambda text: text.casefold() not in denials), "pull request")
    elif address and all(map(_OWN_ADDRESS.search, sample(table, address) or [""])):
        pulls = table.matches(address, lambda text: "/pull/" in text)
        # In a list of nothing else, they are the fixes of its bugs.
        table.drop(pulls & ~pulls.all(), "pull request")


def _has_resolution(table: Table) -> bool:
    return any(header not in HEADERS["state"] for header in table.headers_of("resolution"))


def _drop_linked_duplicates(table: Table) -> None:
    for name, reason in (("duplicate_of", "duplicate"), ("moved_to", "moved to another project")):
        link = HEADERS[name].column(table)
        if link and link not in table.filtered:
            table.drop(table.matches(link, lambda text: text.casefold() not in MISSING), reason)
            table.consume(link)
    # Redmine has no resolution, and closes a duplicate along with its original.
    links = HEADERS["relations"].column(table)
    if links and links not in table.filtered and not _has_resolution(table):
        copies = table.matches(links, _names_original)
        table.drop(copies, "duplicate")
        table.consume(links)
        if copies.any():
            table.note(f"Records that {quoted(links)} calls a duplicate of another were left out.")


def _names_original(relations: str) -> bool:
    return any(part in VALUES["duplicate_of"] for part in re.split(r"#\d+", relations)[:-1])


def _unfiltered(table: Table, role: str) -> list[str]:
    return [header for header in table.headers_of(role) if header not in table.filtered]


def _is_bug_type(text: str) -> bool:
    return VALUES["bug"].occur_in(text) and not VALUES["not_bug_phrase"].occur_in(text)


def _is_other_type(text: str) -> bool:
    """A "Technical task" is a task."""
    last = "".join(words_of(text)[-1:])
    return not _is_bug_type(text) and (text in VALUES["not_bug"] or last in VALUES["not_bug"])


def _is_wish(text: str) -> bool:
    """Whether every word asks for something new, as in "Enhancement request"."""
    words = [word for word in words_of(text) if word not in VALUES["asking"]]
    return text in VALUES["not_bug"] or (bool(words) and all(w in VALUES["not_bug"] for w in words))


def labels_in(text: str) -> list[str]:
    """The labels in a cell, without a scope such as type:: or kind/."""
    labels = []
    # A script may have written the interface's objects, with their colours and descriptions.
    names = ["".join(quoted_name) for quoted_name in _OBJECT_NAME.findall(text)]
    for label in names or re.split(r"[,;|\n]", text):
        words = words_of(_EMOJI_CODE.sub("", label)) or words_of(label)
        is_scoped = len(words) > 1 and words[0] in VALUES["label_prefix"]
        labels.append(" ".join(words[is_scoped:]))
    return labels


def _has_label(table: Table, headers: list[str], holds: Callable[[str], bool]) -> Mask:
    found = np.zeros(len(table), dtype=bool)
    for header in headers:
        found |= table.matches(header, lambda text: any(map(holds, labels_in(text))))
    return found


def _is_bug_label(label: str) -> bool:
    return VALUES["bug_label"].occur_in(label) and not VALUES["not_bug_phrase"].occur_in(label)


def _deciding_labels(table: Table) -> list[str]:
    is_free = HEADERS["free_labels"].column(table) and not table.was_named("labels")
    return [] if is_free else _unfiltered(table, "labels")


def _drop_other_types(table: Table) -> None:
    if table.filtered & set(table.headers_of("type")):
        return
    undecided, marked = np.ones(len(table), dtype=bool), False
    if table.has("type"):
        undecided, marked = _drop_by_type(table, _type_column(table))
    if table.filtered & set(table.headers_of("labels")):
        if undecided.any():
            table.note(f"{Options.where} on the labels replaces the filter that keeps only bugs.")
        return
    if undecided.any():
        marked = _drop_by_label(table, undecided, marked)
    for header in _unfiltered(table, "severity"):
        wishes = table.matches(header, VALUES["not_bug"].__contains__)
        table.drop(wishes, NOT_A_BUG)
        if wishes.any() and not marked:
            table.note(f"Feature requests were told from bugs by {quoted(header)}.")
            marked = True
    if not marked:
        say = table.warn if table.has("type") or table.has("labels") else table.note
        say(
            "Nothing marks a type as a bug, so every row of unknown type is kept; see "
            f"{Options.where}."
        )


def _type_column(table: Table) -> str:
    """Of namesakes such as "Type" and "$type", the one that knows bugs."""
    headers = table.headers_of("type")
    best = max(headers, key=lambda header: any(map(_is_bug_type, set(sample(table, header)))))
    table.assign("type", best)
    return best


def _drop_by_type(table: Table, header: str) -> tuple[Mask, bool]:
    """Returns which remaining rows have no type, and whether the column tells bugs from others."""
    types = [text for text in table.categories(header)[1] if text.casefold() not in MISSING]
    bugs = [text for text in types if _is_bug_type(text)]
    # A column called "type" may as well sort failures into crashes and hangs, or by kind of test.
    has_bug_type = any(map(_is_bug_label, bugs))
    sorts_tickets = has_bug_type or header not in HEADERS["plain_type"]
    others = [t for t in types if _is_wish(t) or (sorts_tickets and _is_other_type(t))]
    general = [text for text in types if text in VALUES["any_ticket"]]
    if has_bug_type and (not table.has("labels") or HEADERS["free_labels"].column(table)):
        others, general = others + general, []
    known = {*bugs, *others, *general}
    unknown = [text for text in types if text not in known]
    if unknown and not (others or sorts_tickets):
        return np.ones(len(table), dtype=bool), False
    # In a list of defects, the other types are kinds of defect.
    only_known = (
        bool(bugs) and sorts_tickets and not (header in HEADERS["plain_type"] and names_bugs(table))
    )
    unwanted = {*others, *(unknown if only_known else ())}
    table.drop(table.matches(header, unwanted.__contains__), NOT_A_BUG)
    instead = ",".join([*bugs, *(unknown if only_known else others[:1])] or unknown[:1])
    remedy = f"a filter such as {Remedy(where=f'{header}={instead}')} chooses others"
    if bugs and unwanted:
        table.note(f"Counted as bugs in {quoted(header)}: {quoted_list(bugs)}; {remedy}.")
    if unknown:
        fate = "left out" if only_known else "counted as bugs"
        table.warn(
            f"Unknown types in {quoted(header)} were {fate}: {quoted_list(unknown)}; {remedy}."
        )
    untyped = table.matches(header, lambda text: text in general or text.casefold() in MISSING)
    return untyped, bool(bugs) or not untyped.any()


def _drop_by_label(table: Table, undecided: Mask, typed: bool) -> bool:
    headers = _deciding_labels(table)
    bugs = _has_label(table, headers, _is_bug_label)
    if bugs.any() or (typed and headers):
        bugs |= _has_label(table, headers, VALUES["also_bug_label"].__contains__)
        bare = undecided & np.logical_and.reduce([table.blank(header) for header in headers])
        table.note(f"Records with a bug label in {quoted(headers[0])} count as bugs.")
        if bare.sum() > max(2, 0.2 * len(table)):
            table.warn(
                f"{bare.sum():,} records have no label and were left out. If bugs are among them, "
                f"label them, or count every record with {column_advice('labels', '')}."
            )
        table.drop(undecided & ~bugs, NOT_A_BUG)
        return True
    wishes = undecided & _has_label(table, headers, VALUES["not_bug"].__contains__)
    if wishes.any():
        table.warn("No label marks bugs, so all records count but features, tasks and questions.")
    elif typed:
        table.note(f"{undecided.sum():,} records have no type, and were kept.")
    table.drop(wishes, NOT_A_BUG)
    return typed or bool(wishes.any())


def _drop_closed_as(table: Table, reason: str) -> None:
    words = VALUES[reason]
    seen: dict[str, None] = {}

    def says_so(text: str) -> bool:
        if found := _gives_reason(text, words):
            seen[text] = None
        return found

    unwanted = _has_label(table, _deciding_labels(table), says_so)
    for header in _unfiltered(table, "resolution"):
        unwanted |= table.matches(header, says_so)
    table.drop(unwanted, reason)
    if seen and reason == "rejected":
        table.note(
            f"Left out as rejected: {quoted_list(seen)}; {Options.where} on that column "
            "replaces this."
        )


def show_kept(table: Table) -> None:
    """A word for "duplicate" or "rejected" that is not known would count as a bug unseen."""
    for header in table.headers_of("resolution")[:1]:
        codes, labels = table.categories(header)
        sizes = np.bincount(codes, minlength=len(labels))
        kept = [at for at in np.argsort(-sizes, kind="stable") if key_of(labels[at])]
        if header in table.filtered or not kept or table.kind(header) != "text":
            return
        tally = ", ".join(f"{quoted(labels[at], 30)} ({sizes[at]:,})" for at in kept[:8])
        table.note(f"Kept in {quoted(header)}: {tally}{' and others' * (len(kept) > 8)}.")
        unknown = [labels[at] for at in kept if not VALUES["kept"].occur_in(labels[at])]
        # A workflow has any number of states, so only resolutions are worth a warning.
        if unknown and header not in HEADERS["state"]:
            listed = ",".join([*_dismissals(table, header), unknown[0]])
            table.warn(
                f"Unknown values in {quoted(header)} were counted as bugs: "
                f"{quoted_list(unknown, 6)}. If one means duplicate or rejected, list all such, as "
                f"in {Remedy(where=f'{header}!={listed}')}."
            )


def _dismissals(table: Table, header: str) -> list[str]:
    """The column's values for duplicate or rejected, which a filter on it must list too."""
    labels = table.store.cells(header).categories()[1]
    return [
        t for t in labels if any(_gives_reason(t, VALUES[r]) for r in ("duplicate", "rejected"))
    ]


def _gives_reason(text: str, reasons: Words) -> bool:
    """Alone, or as in "Rejected - No data", "Annulé(e)" and "RESOLVED INVALID"."""
    words = words_of(text)
    after_state = (
        " ".join(words[at:]) for at in (1, 2) if " ".join(words[:at]) in VALUES["closing"]
    )
    parts = (text, *re.split(r"\s[-–]\s|[/:()]", text[:200]), *after_state)
    return any(part in reasons for part in parts)


def meaning_of(label: str) -> str | None:
    """What one label, type or resolution says: "duplicate", "rejected", "bug" or "not_bug"."""
    words = labels_in(label)
    for reason in ("duplicate", "rejected"):
        if any(_gives_reason(word, VALUES[reason]) for word in words):
            return reason
    if any(_is_bug_label(word) or word in VALUES["also_bug_label"] for word in words):
        return "bug"
    return "not_bug" if any(word in VALUES["not_bug"] for word in words) else None
