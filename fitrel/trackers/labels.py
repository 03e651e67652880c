"""GitHub and GitLab keep in labels what other trackers have fields for."""

import re
from collections.abc import Sequence

from fitrel.trackers.job import Meaning
from fitrel.trackers.tickets import Ticket

UNTYPED = "issue"
_SCOPE_END = r"\s*(?:::|[:/=_ -])\s*"
_SEVERITIES = "blocker|critical|major|minor|trivial"
_GRAVEST_FIRST = [
    "blocker",
    "critical",
    "urgent",
    "highest",
    "high",
    "major",
    "medium",
    "normal",
    "minor",
    "low",
]
_FIELDS = {
    name: re.compile(pattern, re.IGNORECASE)
    for name, pattern in {
        "severity": rf"(?:severity|sev){_SCOPE_END}(.+)|(s\d|sev\d|{_SEVERITIES})",
        "priority": rf"(?:priority|prio|p){_SCOPE_END}(.+)|(p\d|{_SEVERITIES})|(.+)[ -]priority",
        "version": rf"(?:affects|found.in|version)(?:.version)?{_SCOPE_END}(v?\d.*)",
        "component": rf"(?:component|area|module){_SCOPE_END}(.+)",
    }.items()
}


def apply_labels(ticket: Ticket, labels: Sequence[str], meaning: Meaning) -> Ticket:
    """Fill in the fields that the ticket lacks. All other labels are forgotten."""
    meant = {meaning(label) for label in labels}
    if ticket.type.casefold() in ("", UNTYPED):
        ticket.type = "bug" if "bug" in meant else "task" if "not_bug" in meant else UNTYPED
    if meaning(ticket.resolution) != "duplicate":
        reasons = (reason for reason in ("duplicate", "rejected") if reason in meant)
        ticket.resolution = next(reasons, ticket.resolution)
    for name, pattern in _FIELDS.items():
        found = filter(None, (pattern.fullmatch(label.strip()) for label in labels))
        values = ["".join(match.groups("")) for match in found]
        if values and not getattr(ticket, name):
            value = ", ".join(values) if name == "version" else min(values, key=_gravity)
            setattr(ticket, name, value)
    return ticket


def _gravity(value: str) -> tuple[int, str]:
    """Of two labels the graver counts, so that a gate misses none. P1 comes before P2."""
    word = value.casefold()
    return (_GRAVEST_FIRST.index(word) if word in _GRAVEST_FIRST else len(_GRAVEST_FIRST)), word
