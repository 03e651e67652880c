import pytest

from tests.stored_reports import COMMANDS, STORED, differences, write_report


@pytest.mark.parametrize("subject", COMMANDS)
def test_a_report_reads_as_the_stored_one(subject, tmp_path):
    stored = (STORED / f"{subject}.md").read_text("utf-8")
    written = write_report(subject, tmp_path).read_text("utf-8")
    assert differences(written, stored) == [], "If meant, run: python -m tests.stored_reports"


def test_a_changed_word_or_figure_is_a_difference():
    assert differences("4,100 tests, 12 bugs", "4,000 tests, 11 bugs") == []
    assert differences("4,400 tests", "4,000 tests") == [("4,400", "4,000")]
    assert differences("4,000 runs", "4,000 tests") == [("runs", "tests")]
