"""A hint's words must reach fitrel unchanged through each shell, which is the reference."""

import itertools
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel.options.spelling import shell_word, typed_word

SIGNS = "a1 &;|<>()*?$`!=\\'\"#~%,.@{}[^-:/“’\n"
WORDS = [
    *("".join(pair) for pair in itertools.product(SIGNS, repeat=2)),
    *(f"a{first}{second}b" for first, second in itertools.product("$!\\%", SIGNS)),
    *(
        "%PATH%",
        "{U+0024}",
        "-x.csv",
        "1e6",
        "007",
        "1.10",
        "5d",
        "2kb",
        "C:\\data\\",
        "\\\\nas\\x",
    ),
]
ECHO = "/usr/bin/printf"


@pytest.mark.parametrize(
    "shell",
    [("sh",), ("bash", "--norc", "-i"), ("pwsh", "-NoProfile", "-NonInteractive")],
    ids=lambda shell: shell[0],
)
def test_a_shell_passes_each_word_on(shell, tmp_path):
    program = shutil.which(shell[0])
    if not (program and shutil.which(ECHO)):
        pytest.skip(f"needs {shell[0]} and printf")
    # PowerShell on Linux expands wildcards in what is not quoted, so the folder has a file.
    script = tmp_path / "a.ps1"
    line = f"{ECHO} '%s\\n' {' '.join(map(shell_word, WORDS))}\n"
    script.write_text(line, encoding="utf-8")
    done = subprocess.run(
        [program, *shell[1:], *(["-File", script] if shell[0] == "pwsh" else [])],
        input=line.encode(),
        capture_output=True,
        cwd=tmp_path,
        env={
            "HOME": str(tmp_path),
            "LANG": "C.UTF-8",
            "POWERSHELL_TELEMETRY_OPTOUT": "1",
            "POWERSHELL_UPDATECHECK": "Off",
        },
        start_new_session=True,
    )
    assert [typed_word(word) for word in done.stdout.decode().splitlines()] == WORDS


@given(st.text(SIGNS + "PATH", min_size=1))
def test_a_word_keeps_the_rules_of_cmd_exe(text):
    """It knows double quotes only, expands %NAME% within them, and takes \\" for a quote."""
    word = shell_word(text)
    inner = word[1:-1] if word.startswith('"') else word
    assert typed_word(inner) == text
    assert not re.search(r'["\n]|%[A-Za-z]\w+%|\\$', inner)
    assert inner != word or not re.search(r"[ &|<>()^,;%']", word)


@pytest.mark.parametrize(
    "text", ["R&D.csv", "a,b", "%d/%m/%Y", "99%", "Type!=Bug", "Paid ($)", "it's", "C:\\a\\b.csv"]
)
def test_ordinary_values_are_only_quoted(text):
    assert shell_word(text) == f'"{text}"'


def test_the_command_line_reads_what_is_spelt_out(cli, tmp_path):
    path = tmp_path / "$US.csv"
    path.write_text("hours\n3\n5\n9\n20\n")
    word = shell_word(str(path)).strip('"')
    assert "$" not in word
    assert cli("life", word, "--json").json["input"]["source"] == str(path)
