"""The Test.xml that `ctest -T Test` writes for CDash."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from fitrel.growth.reading.runs import FAILED, SKIPPED, Run, alarming_line


def ctest_runs(root: Element) -> Iterator[Run]:
    started = re.match(r"\s*(\d{1,10})(?!\d)", root.findtext("Testing/StartTestTime", ""))
    stamp = datetime.fromtimestamp(int(started[1]), UTC).isoformat() if started else ""
    for test in root.iterfind("Testing/Test"):
        status, folder = test.get("Status", ""), test.findtext("Path", "").strip()
        name = test.findtext("Name") or test.findtext("FullName", "")
        error = _error(test) if status == FAILED else ""
        result = SKIPPED if status == "notrun" else status
        yield Run(name.strip(), folder, result, error, folder, stamp)


def _error(test: Element) -> str:
    """Output that CTest has compressed is not read; the test's name then tells the fault."""
    output = test.find("Results/Measurement/Value")
    if output is None or output.get("encoding"):
        return ""
    return alarming_line(output.text or "")
