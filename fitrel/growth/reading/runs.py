"""One run of a test as a report lists it, and the line of its output that tells the fault."""

import re
from dataclasses import dataclass

PASSED, FAILED, FLAKY, SKIPPED = "passed", "failed", "flaky", "skipped"
# Entries that are no run of their own, by the reason under which they are left out.
ATTEMPT, TEARDOWN, COPY = "rerun", "teardown of a failed test", "listed in another file too"

_LONGEST_TEXT = 20_000
# A place in the source, or a runner's banner.
_SAYS_NOTHING = re.compile(
    r"(?:(?:[A-Za-z]:)?[^\s:]+[:(]\d+\)?|unknown file):?(?: Failure)?$|Error Trace:"
    r"|\[[ =-]*(?:RUN|OK|PASSED|FAILED)?[ =-]+\]|=== [A-Z]+ |--- [A-Z]+: "
)
# Lines of GoogleTest and NUnit that only lead to the next.
_LEADS_ON = (
    "Failed",
    "Expected equality of these values:",
    "Multiple failures or warnings in test:",
)
_ALARM = re.compile(r"(?i:error|exception)\b|\b(?i:fail(?:ed|ure)?|fatal|panic|assert(?:ion)?)\b")


@dataclass
class Run:
    test: str
    classname: str
    result: str
    error: str = ""
    suite: str = ""
    stamp: str = ""

    @property
    def name(self) -> tuple[str, str]:
        return self.classname, self.test


def first_line(message: str | None) -> str:
    """The first line of a message that says what went wrong."""
    lines = _lines(message or "")
    telling = [line for line in lines if not _SAYS_NOTHING.match(line)] or lines or [""]
    return " ".join(telling[: 2 if telling[0] in _LEADS_ON else 1])[:2000]


def alarming_line(output: str) -> str:
    """In all that a failed test printed, the first line that sounds like a fault, or the last."""
    lines = _lines(output[-_LONGEST_TEXT:])
    for at, line in enumerate(lines):
        is_place = line.endswith(": Failure")
        if is_place or (_ALARM.search(line) and not _SAYS_NOTHING.match(line)):
            return first_line("\n".join(lines[at:]))
    return first_line("\n".join(reversed(lines)))


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text[:_LONGEST_TEXT].splitlines() if line.strip()]
