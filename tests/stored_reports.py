"""One stored Markdown report for each subject. `python -m tests.stored_reports` rewrites them.

They guard the wording and the layout. The numbers have tests of their own, against other sources.
"""

import contextlib
import shlex
from pathlib import Path

from fitrel.cli.app import run

STORED = Path(__file__).with_name("stored")
COMMANDS = {
    "growth": "musa-sys40 --target-mtbf 5e6",
    "claims": "swiss-liability --frequency 11 --layer 500000:1000000",
    "life": "bearings --at 30 --planned-cost 1 --unplanned-cost 10",
    "fleet": "simulated-pumps --horizon 2000h",
    "coverage": "alu16 --tests 2000 --target-coverage 99%",
    "release": "titanium-alloy --until 2014-06-30 --max-open 60",
    "system": "office --at 1y",
    "plan": "pfd --rate 1e-6 --diagnostic-coverage 75% --interval 2000h --mttr 4h --target-sil 3",
}


def write_report(subject, folder):
    path = folder / f"{subject}.md"
    with contextlib.redirect_stdout(None):
        assert run([subject, *shlex.split(COMMANDS[subject]), "--json", "-o", str(path)]) == 0
    return path


if __name__ == "__main__":
    for name in COMMANDS:
        write_report(name, STORED)
