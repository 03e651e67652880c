"""JUnit XML, as pytest, Surefire, Gradle, Jest, CTest, GoogleTest and Go's tools write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fitrel.growth.reading.logs import mask_error
from fitrel.growth.reading.runs import (
    ATTEMPT,
    FAILED,
    FLAKY,
    PASSED,
    SKIPPED,
    TEARDOWN,
    Run,
    alarming_line,
    first_line,
)

_FAILURES = ("failure", "error")
_ATTEMPTS = ("flakyFailure", "flakyError", "rerunFailure", "rerunError", "rerun")
_CONSTANT = re.compile(r"(?i)(?:test |assertion )?(?:fail(?:ed|ure)?|error)\.?")
_GO_TEST = re.compile(r"(?:Test|Fuzz|Benchmark)\S*/")


def junit_runs(root: Element) -> Iterator[Run]:
    """One for each testcase element."""
    suites = [(root, _stamp(root) or next(filter(None, map(_stamp, root.iter("testsuite"))), ""))]
    while suites:
        suite, stamp = suites.pop()
        runs = [_run(case, suite.get("name", ""), stamp) for case in suite.iterfind("testcase")]
        _mark_teardowns(runs)
        _spare_parents(runs)
        for attempts in _reruns(runs, suite, is_jest=root.get("name") == "jest tests"):
            _merge(attempts)
        yield from runs
        inner = [child for child in suite if child.tag in ("testsuite", "testsuites")]
        suites += [(child, _stamp(child) or stamp) for child in reversed(inner)]


def _stamp(suite: Element) -> str:
    """Jest dates a suite that could not start in 1970."""
    stamp = suite.get("timestamp", "")
    return "" if stamp.startswith(("1970-01-01", "1969-12-31")) else stamp


def _run(case: Element, suite: str, stamp: str) -> Run:
    tags = {child.tag for child in case}
    faults = [child for child in case if child.tag in (*_FAILURES, *_ATTEMPTS)]
    status = (case.get("status") or "").casefold()
    if tags & set(_FAILURES) or status in ("fail", "failed"):
        result = FAILED
    elif "skipped" in (*tags, status, case.get("result")) or status in ("notrun", "disabled"):
        result = SKIPPED
    else:
        result = FLAKY if faults else PASSED
    error = next(filter(None, (_error_text(fault, case) for fault in faults)), "")
    name, classname = (case.get(key, "").strip() for key in ("name", "classname"))
    # The flaky plugin of pytest leaves an element with no name for each attempt.
    if result == PASSED and not (name or classname):
        result = ATTEMPT
    return Run(name, classname, result, error, suite, stamp)


def _error_text(fault: Element, case: Element) -> str:
    kind, message = (fault.get(key, "").strip() for key in ("type", "message"))
    body = "".join(fault.itertext()).strip()
    # Go's tools always say "Failed". CTest says that or nothing, and has the test's output only.
    if _CONSTANT.fullmatch(message or kind) or (case.get("status") == "fail" and not message):
        outputs = (body, case.findtext("system-err", ""), case.findtext("system-out", ""))
        line = next(filter(None, map(alarming_line, outputs)), "")
    else:
        line = first_line(message or ("" if kind else body))
    return ": ".join(filter(None, (kind, line)))


def _mark_teardowns(runs: list[Run]) -> None:
    """pytest lists a failed test once more if its teardown fails too."""
    latest: dict[tuple[str, str], str] = {}
    for run in runs:
        if latest.get(run.name) == FAILED and run.error.startswith("failed on teardown"):
            run.result = TEARDOWN
        latest[run.name] = run.result


def _spare_parents(runs: list[Run]) -> None:
    """In Go a failed subtest fails its parents, which is no further fault."""
    failed = [run for run in runs if run.result == FAILED]
    parents = {
        (run.classname, run.test[: slash.start()])
        for run in failed
        if _GO_TEST.match(run.test)
        for slash in re.finditer("/", run.test[:1000])
    }
    for run in failed:
        if run.name in parents:
            run.result, run.error = PASSED, ""


def _reruns(runs: list[Run], suite: Element, *, is_jest: bool) -> list[list[Run]]:
    """The entries of equal name that are attempts at one test, and not tests of their own."""
    by_name: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        if run.result not in (SKIPPED, ATTEMPT, TEARDOWN):
            by_name.setdefault(run.name, []).append(run)
    repeated = [alike for alike in by_name.values() if len(alike) > 1]
    declared = suite.get("tests", "")
    lists_more = declared.isdecimal() and int(declared[:12]) < len(runs)
    if suite.get("name") == "pytest":
        # A failed attempt is an empty element. With --dist each, every worker runs every test.
        is_whole_repeat = len(repeated) == len(by_name) and not lists_more
        return [] if is_whole_repeat else repeated
    # A test is tried again only after it has failed.
    retried = [alike for alike in repeated if all(run.result == FAILED for run in alike[:-1])]
    if is_jest or all(run.classname == run.test for run in runs):
        # Jest lists no attempts, but a test file that cannot start comes twice.
        return [alike for alike in retried if lists_more and alike[-1].result == FAILED]
    if lists_more:
        return retried
    # Gradle counts each attempt as a test. So do runners that give all parameters one name.
    if len(retried) < len(repeated):
        return []
    return [
        alike
        for alike in retried
        if len({mask_error(run.error) for run in alike if run.result == FAILED}) == 1
    ]


def _merge(attempts: list[Run]) -> None:
    *earlier, last = attempts
    last.error = next(filter(None, (run.error for run in attempts)), "")
    last.result = FAILED if last.result == FAILED else FLAKY
    for run in earlier:
        run.result = ATTEMPT
