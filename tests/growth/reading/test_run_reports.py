"""Test reports whose faults are known, because their tests were written to have them."""

from pathlib import Path

import pytest

from fitrel.errors import InputError
from fitrel.growth.reading.loader import load
from fitrel.growth.reading.runs import alarming_line, first_line
from tests.growth.reading.samples import file_of

REPORTS = Path(__file__).parents[1] / "data/reports"


def tally(source):
    details = load(
        file_of(source, "r.xml") if isinstance(source, str) else source
    ).provenance.details
    return [details[key] for key in ("tests_run", "all_failures", "distinct_faults", "flaky_tests")]


def suite(*cases, tests=None):
    """Each case is a name, with the message of its failure after a colon."""
    written = ""
    for name, _, error in (case.partition(":") for case in cases):
        failure = error and f'<failure message="{error}"/>'
        written += f'<testcase classname="T" name="{name}">{failure}</testcase>'
    return f'<testsuite name="T" tests="{tests or len(cases)}">{written}</testsuite>'


@pytest.mark.parametrize("writer", ["ctest", "googletest", "jest"])
def test_three_builds_from_the_real_writers(writer):
    """CTest 3.25, GoogleTest 1.18, Jest 30.5. `total` fails twice by one fault,
    then by a second; `pays` passes, and then fails by two others."""
    history = load(REPORTS / writer)
    assert (history.times.tolist(), history.end) == ([2, 6, 8, 9], 9)


def test_every_worker_running_every_test_is_no_rerun():
    """pytest-xdist 3.9 with two workers: one test passes on both, one on neither, one on one."""
    assert tally(REPORTS / "pytest-dist-each.xml") == [6, 3, 2, 0]


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (suite("a", "a", "a", "b:x", tests=2), [4, 1, 1, 0]),
        (suite("a", "b:x", "b", tests=2), [2, 1, 1, 1]),
        (suite("a", "b:busy 1", "c", "b:busy 2", "b"), [3, 1, 1, 1]),
        (suite("a", "a", "b:x", "b"), [4, 1, 1, 0]),
        (suite("b:x", "b:y"), [2, 2, 2, 0]),
        (suite("TestA:Failed", "TestA/b:Failed", "TestA/b/c:x", "TestAB:y"), [4, 2, 2, 0]),
        (suite("GET a:x", "GET a/b:y"), [2, 2, 2, 0]),
    ],
    ids=["repeats", "rerun", "Gradle", "parameters", "two errors", "subtests", "no Go"],
)
def test_equal_and_nested_names(report, expected):
    assert tally(report) == expected


def test_the_copies_of_testng_are_left_out_and_date_the_build(tmp_path):
    for build, day in (("b1", 9), ("b2", 3)):
        report = suite("a", f"{build}:x") if build == "b1" else suite(f"{build}:x", "a")
        dated = report.replace("tests=", f'timestamp="2025-03-0{day}T10:00:00 UTC" tests=')
        for name, text in {"TEST-S": report, "junitreports/T": dated, "Suite/S": report}.items():
            (path := tmp_path / build / f"{name}.xml").parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
    history = load(tmp_path)
    assert (history.times.tolist(), history.end) == ([1, 4], 4)
    assert history.provenance.dropped == {"listed in another file too": 8}


def test_the_line_that_tells_the_fault():
    assert first_line("C:\\src\\a.cc(12)\nValue of: ready\n  Actual: false") == "Value of: ready"
    assert first_line("a.cc:3\nFailed\nno disk") == "Failed no disk"
    testify = "a.go:9: starting\na.go:12:\nError Trace: a.go:12\nError: Should be true"
    assert alarming_line(testify) == "Error: Should be true"
    assert alarming_line("starting\ncard refused\n") == "card refused"


TRX = """<TestRun xmlns="http://microsoft.com/schemas/VisualStudio/TeamTest/2010">
<Times start="2025-03-0{day}T10:00:00.1234567+01:00"/><Results>
<UnitTestResult testId="1" testName="Pays" outcome="Timeout" startTime="2025-03-03T10:00:09"/>
<UnitTestResult testId="2" testName="Pays" outcome="Failed" startTime="2025-03-03T10:00:08"/>
<UnitTestResult testName="Old" outcome="NotExecuted"/>
<UnitTestResult testName="Rows" outcome="Failed"><InnerResults>
<UnitTestResult testName="Rows (1)" outcome="Passed" startTime="2025-03-03T10:00:01"/>
<UnitTestResult testName="Rows (2)" outcome="Failed" startTime="2025-03-03T10:00:02">
<Output><ErrorInfo><Message>{error}</Message></ErrorInfo></Output></UnitTestResult>
</InnerResults></UnitTestResult></Results><TestDefinitions>
<UnitTest id="1"><TestMethod className="Shop.Cart, Shop"/></UnitTest>
<UnitTest id="2"><TestMethod className="Shop.Till, Shop"/></UnitTest>
</TestDefinitions></TestRun>"""
NUNIT_2 = """<test-results date="2025-03-03" time="10:00:00">
<test-suite name="Shop" result="Failure">
<results><test-case name="a" executed="True" result="Success" success="True"/>
<test-case name="b" executed="True" result="Error" success="False"/>
<test-case name="c" executed="True" success="False"/><test-case name="d" executed="False"/>
<test-case name="e" executed="True" result="Inconclusive" success="False"/>
</results></test-suite></test-results>"""
NUNIT_3 = """<test-run start-time="2025-03-03 10:00:00Z">
<test-suite name="Shop" result="Failed" site="TearDown"><failure><message>locked</message></failure>
<test-case fullname="a" result="Passed"/><test-case fullname="b" result="Failed" label="Error"/>
<test-case fullname="c" result="Skipped"/><test-case fullname="d" result="Inconclusive"/>
</test-suite></test-run>"""
XUNIT = """<assemblies><assembly name="C:\\b\\Shop.dll" run-date="2025-03-03" run-time="10:00:00">
<errors><error type="test-class-cleanup" name="Cart"/></errors><collection>
<test name="a" result="Pass"/><test name="b" result="Fail"/><test name="c" result="Skip"/>
<test name="d" result="NotRun"/></collection></assembly></assemblies>"""


def test_a_folder_of_trx_files(tmp_path):
    for name, day, error in (("a", 5, "no total"), ("b", 3, "row 1 lost"), ("c", 4, "row 2 lost")):
        (tmp_path / f"{name}.trx").write_text(TRX.format(day=day, error=error), "utf-8-sig")
    history = load(tmp_path)
    assert (history.times.tolist(), history.end) == ([2, 3, 4, 10], 12)
    assert load(tmp_path, where="classname=Shop.Cart").end == 3


@pytest.mark.parametrize("report", [NUNIT_2, NUNIT_3, XUNIT], ids=["NUnit 2", "NUnit 3", "xUnit"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_one_pass_two_failures_and_two_that_did_not_run(report, encoding, tmp_path):
    (path := tmp_path / "TestResult.xml").write_text(report, encoding)
    history = load(path)
    assert (history.times.tolist(), history.end) == ([2, 3], 3)
    assert history.provenance.dropped == {"skipped": 2}
    assert history.provenance.details["start"] == "2025-03-03"


def test_an_unknown_outcome_is_refused_by_name():
    with pytest.raises(InputError, match=r"'Odd'.*not a known result"):
        tally(XUNIT.replace('"Skip"', '"Odd"'))
