import pytest

from tests.stored_reports import COMMANDS, STORED, write_report


@pytest.mark.parametrize("subject", COMMANDS)
def test_a_report_reads_as_the_stored_one(subject, tmp_path):
    stored = (STORED / f"{subject}.md").read_text("utf-8")
    written = write_report(subject, tmp_path).read_text("utf-8")
    assert written == stored, "If the change is meant, run: python -m tests.stored_reports"
