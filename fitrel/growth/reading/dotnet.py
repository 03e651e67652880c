"""The test reports of .NET: TRX, NUnit 2 and 3, and xUnit.net."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fitrel.growth.reading.runs import FAILED, PASSED, SKIPPED, Run, first_line

_RESULTS = {
    word: result
    for result, words in {
        PASSED: "passed pass success warning completed passedbutrunaborted",
        FAILED: "failed fail failure error timeout",
        SKIPPED: "skipped skip ignored inconclusive notexecuted notrun notrunnable explicit "
        "pending inprogress aborted cancelled disconnected",
    }.items()
    for word in words.split()
}


def _result(word: str) -> str:
    """An unknown word stays, and is refused by name."""
    return _RESULTS.get(word.casefold(), word)


def trx_runs(root: Element) -> Iterator[Run]:
    """In the order of their start, since the file has them in any."""
    classes = {
        test.get("id"): method.get("className", "").partition(",")[0]
        for test in root.iterfind("TestDefinitions/*")
        for method in test.iterfind("TestMethod")
    }
    stamps = (times.get(key) for times in root.iterfind("Times") for key in ("start", "creation"))
    stamp = next(filter(None, stamps), "")
    results = [each for outer in root.iterfind("Results/*") for each in _innermost(outer)]
    for each in sorted(results, key=lambda each: each.get("startTime", "")):
        classname = classes.get(each.get("testId"), "")
        error = first_line(each.findtext("Output/ErrorInfo/Message"))
        # MSTest leaves out an outcome that has its default value.
        result = _result(each.get("outcome", "Error"))
        yield Run(each.get("testName", ""), classname, result, error, classname, stamp)


def _innermost(result: Element) -> list[Element]:
    """The rows of a data-driven test, and the members of an ordered one, stand for it."""
    inner = [each for child in result.iterfind("InnerResults/*") for each in _innermost(child)]
    return inner or [result]


def nunit_runs(root: Element) -> Iterator[Run]:
    day = root.get("date", "")
    return _nunit_suite(root, day and f"{day} {root.get('time', '')}")


def _nunit_suite(suite: Element, stamp: str) -> Iterator[Run]:
    name = suite.get("fullname") or suite.get("name", "")
    stamp = stamp or suite.get("start-time", "")
    for child in (each for part in suite for each in (part if part.tag == "results" else [part])):
        if child.tag == "test-suite":
            yield from _nunit_suite(child, stamp)
        elif child.tag == "test-case":
            test = child.get("fullname") or child.get("name", "")
            error = first_line(child.findtext("failure/message"))
            yield Run(test, child.get("classname", ""), _nunit_result(child), error, name, stamp)
    if suite.get("site") == "TearDown" and suite.get("result") == "Failed":
        error = first_line(suite.findtext("failure/message"))
        yield Run(f"{name} (teardown)", "", FAILED, error, name, stamp)


def _nunit_result(case: Element) -> str:
    if case.get("executed", "").casefold() == "false" or case.get("label") == "Cancelled":
        return SKIPPED
    # Before 2.5 there is only `success`.
    success = {"true": PASSED, "false": FAILED}.get(case.get("success", "").casefold(), "")
    return _result(case.get("result", success))


def xunit_runs(root: Element) -> Iterator[Run]:
    """An error outside the tests, as in a fixture's clean-up, is a failed run too."""
    for assembly in root.iter("assembly"):
        day = assembly.get("run-date", "")
        stamp = assembly.get("start-rtf") or (day and f"{day} {assembly.get('run-time', '')}")
        suite = assembly.get("name", "").replace("\\", "/").rpartition("/")[2]
        for each in (*assembly.iter("test"), *assembly.iterfind("errors/error")):
            result = FAILED if each.tag == "error" else _result(each.get("result", ""))
            error = first_line(each.findtext("failure/message"))
            yield Run(each.get("name", ""), each.get("type", ""), result, error, suite, stamp)
