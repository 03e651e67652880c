"""One stored Markdown report for each subject. `python -m tests.stored_reports` rewrites them.

They guard the wording and the layout. The numbers have tests of their own, against other sources.
"""

import contextlib
import re
import shlex
from itertools import zip_longest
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


_NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")


def differences(written, stored):
    """Where two texts part: in any word, or by more than 3% and one last digit in a number.

    Processors round differently, which moves a simulated or optimised figure by about that much.
    """
    texts = (written, stored)
    words = [_NUMBER.sub("#", text).split() for text in texts]
    if words[0] != words[1]:
        return [next(pair for pair in zip_longest(*words) if pair[0] != pair[1])]
    numbers = zip(*map(_NUMBER.findall, texts), strict=True)
    return [(new, old) for new, old in numbers if not _is_near(new, old)]


def _is_near(new, old):
    last_digit = 10.0 ** -len(old.partition(".")[2])
    new, old = (float(text.replace(",", "")) for text in (new, old))
    return abs(new - old) <= max(0.03 * old, 1.001 * last_digit)


def write_report(subject, folder):
    path = folder / f"{subject}.md"
    with contextlib.redirect_stdout(None):
        assert run([subject, *shlex.split(COMMANDS[subject]), "--json", "-o", str(path)]) == 0
    return path


if __name__ == "__main__":
    for name in COMMANDS:
        write_report(name, STORED)
