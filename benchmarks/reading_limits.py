"""Inputs past the limits, each given to `fitrel growth` under a cap on its memory.

Run `python -m benchmarks.reading_limits`. The cap needs Linux.
"""

import gzip
import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from openpyxl import Workbook

from benchmarks.harness import check, print_table, size, skip

CAP = 2 * 2**30
_CAPPED = (
    f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP})); "
    "from fitrel.cli.app import main; main()"
)
_SHEET = "xl/worksheets/sheet1.xml"
_ENTITIES = '<!ENTITY e0 "ha">' + "".join(
    f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12)
)


def workbook(*cells: str) -> bytes:
    book, saved = Workbook(), io.BytesIO()
    for cell in cells:
        book.active[cell] = 1
    book.save(saved)
    return saved.getvalue()


def padded_workbook(mebibytes: int) -> bytes:
    packed = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(workbook("A1")))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            with archive.open(name, "w") as part:
                part.write(source.read(name))
                for _ in range(mebibytes if name == _SHEET else 0):
                    part.write(b" " * 2**20)
    return packed.getvalue()


def repeated_ods() -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    return packed.getvalue()


def packed(start: bytes, filling: bytes, mebibytes: int) -> bytes:
    """Gzip members may follow one another, so one is packed and repeated."""
    return gzip.compress(start) + gzip.compress(filling * (2**20 // len(filling))) * mebibytes


def junit(declaration: str) -> bytes:
    case = '<testsuite><testcase name="&e11;"/></testsuite>'
    return f'<?xml version="1.0"?><!DOCTYPE testsuite [{declaration}]>{case}'.encode()


CASES: dict[str, tuple[str, Callable[[], bytes]]] = {
    "gzip of 8 GiB of rows": ("rows.csv.gz", lambda: packed(b"time\n", b"1\n", 8192)),
    "gzip of one endless line": ("line.csv.gz", lambda: packed(b"time,", b"a", 8192)),
    "gzip of endless JSON": ("list.json.gz", lambda: packed(b"[", b"{},", 8192)),
    "workbook that unpacks to 600 MiB": ("padded.xlsx", lambda: padded_workbook(600)),
    "workbook with a cell at XFD1048576": ("corner.xlsx", lambda: workbook("A1", "XFD1048576")),
    "ods that repeats a cell 16e9 times": ("repeats.ods", repeated_ods),
    "a million columns": ("wide.csv", lambda: b"time," * 10**6 + b"\n" + b"1," * 10**6),
    "one long row among many short ones": (
        "ragged.csv",
        lambda: b"1," * 19_000 + b"\n1,2" * 200_000,
    ),
    "JSON nested 100,000 deep": ("deep.json", lambda: b"[" * 10**5 + b"]" * 10**5),
    "XML nested 100,000 deep": ("deep.xml", lambda: b"<testsuite>" * 10**5),
    "XML entities that multiply": ("laughs.xml", lambda: junit(_ENTITIES)),
    "XML entity that names a file": ("file.xml", lambda: junit('<!ENTITY e11 SYSTEM "deep.xml">')),
}


def main() -> None:
    if sys.platform != "linux":
        skip("the memory cap needs Linux")
    cases = list(CASES.items())
    rows, all_refused = [], True
    with tempfile.TemporaryDirectory() as folder:
        for case, (name, make) in size(cases, cases[1::3]):
            Path(folder, name).write_bytes(make())
            start = time.perf_counter()
            command = [sys.executable, "-c", _CAPPED, "growth", str(Path(folder, name))]
            done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
            seconds = time.perf_counter() - start
            refused = done.returncode == 2 and name in done.stderr
            message = done.stderr.replace(f"{folder}/", "").partition("\n")[0].split(". ")[0]
            rows.append(
                (case, done.returncode, f"{seconds:.1f}", message[:110], "yes" if refused else "NO")
            )
            all_refused &= refused
    header = ("Input", "Exit", "Seconds", "Message", "Refused by name")
    print_table(f"Past the limits, with {CAP / 2**30:g} GiB of address space", header, rows)
    check(all_refused, "\nEvery input is refused by name")


if __name__ == "__main__":
    main()
