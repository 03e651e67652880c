import pandas as pd
import pytest

from fitrel.errors import InputError
from fitrel.growth.reading.loader import load
from fitrel.growth.reading.logs import mask_error
from tests.growth.reading.samples import EXPORTS, file_of, history_of


def suite(cases, **attributes):
    written = " ".join(f'{name}="{value}"' for name, value in attributes.items())
    return f"<testsuites><testsuite {written}>{cases}</testsuite></testsuites>"


def test_the_sample_log_agrees_with_pandas():
    runs = pd.read_csv(EXPORTS / "test-log.csv").query("result != 'skipped'").reset_index()
    failures = runs[runs["result"] == "FAILED"]
    for source in (EXPORTS / "test-log.csv", runs[::-1]):
        history = load(source)
        assert history.times.tolist() == list(failures.drop_duplicates("error signature").index + 1)
        assert (history.end, history.unit) == (len(runs), "test")
        assert history.provenance.details["all_failures"] == len(failures)


def test_the_junit_samples_as_their_comments_explain():
    history = load(EXPORTS / "junit")
    assert (history.times.tolist(), history.end, history.flaky) == ([3, 4, 10], 10, ("Store.save",))
    assert history.provenance.dropped == {"rerun": 2, "skipped": 1}
    details = history.provenance.details
    assert (details["distinct_faults"], details["all_failures"], details["flaky_tests"]) == (
        3,
        5,
        1,
    )


def test_reports_follow_their_timestamps():
    files = sorted((EXPORTS / "junit").iterdir(), reverse=True)
    assert load(files).times.tolist() == [3, 4, 10]
    assert load(files, start="2025-02-04").times.tolist() == [2, 3, 6]
    assert load(files, where="classname=Store").end == 7


def test_pytest_attempts_are_one_test_whatever_the_suite_declares():
    cases = '<testcase name="a"/><testcase time="1"/><testcase name="b"/><testcase name="a"/>'
    history = history_of(suite(cases, name="pytest", tests=4))
    assert (history.times.tolist(), history.end, history.flaky) == ([2], 2, ("a",))


def test_other_xml_is_passed_over_with_a_warning():
    history = load([*(EXPORTS / "junit").iterdir(), file_of("<project><a/></project>", "pom.xml")])
    assert "pom.xml" in history.provenance.warnings[0]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("test,result|a,pass|b,fail|b,fail|c,skipped|c,ERROR", [2, 4]),
        (
            "test,status,message|a,ok,|b,failed,at 0x1f|b,failed,at 0x2a|b,failed,y|c,failed,y",
            [2, 4, 5],
        ),
        ("test,result,signature|a,fail,E1|b,fail,E1|a,fail,E2|a,fail,", [1, 3]),
        ("test,passed|a,1|b,0|c,0", [2, 3]),
        ("test,failed|a,1|b,0|c,1", [1, 3]),
        ("test,exit code|a,0|b,139|c,0", [2]),
        ("run,test,outcome|2,a,passed|2,b,failed|1,a,failed|1,b,passed", [2, 3]),
    ],
)
def test_tables_of_runs(text, times):
    assert history_of(text).times.tolist() == times


def test_flaky_means_both_results_on_one_build():
    text = "build,test,result|7,a,failed|7,a,passed|7,b,failed|8,b,passed|8,c,flaky"
    assert history_of(text).flaky == ("a", "c")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("test,result|a,fail|b,weird|c,weird", "row 3: 'weird'.*not a known result"),
        ("test,result|a,1|b,0", "could mean passed or failed"),
        ("test,result|a,skipped", "no test that ran"),
        (suite(""), "no testcase"),
        ("<testsuite><testcase", "not well-formed"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        history_of(text)


def test_masking_keeps_what_tells_errors_apart():
    assert mask_error("\x1b[31mRow@1b6d3586 took 1.5 s\n at x") == mask_error(
        "Row@74a14482 took 20 s"
    )
    assert mask_error("no run 3f2a9c1e-0b1d-4e5f-8a7b-9c0d1e2f3a4b") == "no run #"
    assert mask_error("KeyError: 'face'") != mask_error("KeyError: 'added'")


def test_a_failing_teardown_is_no_further_test():
    cases = [
        '<testcase name="a"><failure message="assert 0"/></testcase>',
        '<testcase name="a"><error message="failed on teardown with OSError"/></testcase>',
        '<testcase name="b"><error message="failed on teardown with OSError"/></testcase>',
    ]
    history = history_of(f'<testsuite name="pytest">{"".join(cases)}</testsuite>')
    assert history.provenance.dropped == {"teardown of a failed test": 1}
    assert history.times.tolist() == [1, 2]


def test_jest_lists_no_attempts_and_dates_a_broken_suite_in_1970():
    """As jest-junit 17 writes it: the todo is listed, but is not among the declared tests."""
    cases = "".join(f'<testcase classname="a" name="{name}"/>' for name in ("same", "same", "todo"))
    broken = '<testcase classname="failed to run" name="b.js"><{0}>no module</{0}></testcase>'
    report = (
        f'<testsuites name="jest tests"><testsuite tests="2" timestamp="2025-03-01T10:00">{cases}'
        '</testsuite><testsuite tests="0" timestamp="1970-01-01T00:00:00">'
        f"{broken.format('error')}{broken.format('failure')}</testsuite></testsuites>"
    )
    history = load(file_of(report, "junit.xml"))
    assert (history.times.tolist(), history.end, history.flaky) == ([4], 4, ())
    assert history.provenance.details["start"] == "2025-03-01"


def test_parallel_pytest_workers():
    """As pytest-xdist 3.9 writes it: other tests come between a failure and its teardown."""
    report = (
        '<testsuite name="pytest"><testcase name="a"><failure message="assert 0"/></testcase>'
        '<testcase name="b"/><testcase name="a"><error message="failed on teardown"/></testcase>'
        "</testsuite>"
    )
    history = load(file_of(report, "junit.xml"))
    assert history.provenance.dropped == {"teardown of a failed test": 1}
    assert mask_error("no /t/pytest-3/popen-gw0/a0/x") == mask_error("no /t/pytest-4/a0/x")
