"""The Aralia fault trees: exactness, speed beside scram, and bounds.

Names on the command line choose among the parts (exact, bounds, nus9601) and among the trees.
"""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import (
    FITREL,
    check,
    leave_out,
    print_table,
    require_reference_data,
    run_process,
    size,
    verdict,
)
from fitrel import system
from fitrel.system.bdd.enclosure import MOST_NODES, enclose
from fitrel.system.reading.loader import read_definition
from fitrel.system.solving.independent import typical_chances

SCRAM = ("scram", "--bdd", "--probability", "true", "--limit-order", "1")
UNSOLVED = "nus9601"
PARTS = ["exact", "bounds", UNSOLVED]
QUICK_TREES = ["baobab1", "chinese", "das9204", "isp9605"]
FEW_NODES = 4096
MOST_RATIO, MOST_ERROR = 1.5, 1e-9


def scram_seconds(path: Path) -> float | None:
    """None if scram is missing, or gives no answer in 60 seconds."""
    if not shutil.which("scram"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        try:
            return run_process(["timeout", "60", *SCRAM, path, "-o", Path(folder, "out.xml")])[0]
        except subprocess.CalledProcessError:
            return None


def compare(folder: Path, reference: list[dict[str, str]]) -> None:
    rows, ours, theirs, worst, counts_agree = [], 0.0, 0.0, 0.0, True
    for row in reference:
        path = folder / f"{row['name']}.xml"
        start = time.process_time()
        model = system.load(path)
        probability = float(model.unreliability())
        seconds, peer = time.process_time() - start, scram_seconds(path)
        error = abs(probability / float(row["probability"]) - 1)
        worst = max(worst, error)
        if peer is not None:
            ours, theirs = ours + seconds, theirs + peer
        count = ""
        if row["minimal_cut_sets"]:
            found = model.report().to_dict()["input"]["cut_sets"]
            counts_agree &= found == int(row["minimal_cut_sets"])
            count = f"{found:,}"
        shown = "" if peer is None else f"{peer:.2f}"
        rows.append((row["name"], f"{error:.0e}", count, f"{seconds:.2f}", shown))
    print_table("Trees", ("Tree", "Relative error", "Cut sets", "fitrel (s)", "scram (s)"), rows)
    check(worst <= MOST_ERROR, f"\nThe worst relative error, {worst:.1e}, is within {MOST_ERROR:g}")
    check(counts_agree, "The numbers of cut sets agree")
    if theirs:
        met = verdict(ours <= MOST_RATIO * theirs)
        print(f"Time {ours:.1f} s against {theirs:.1f} s, ratio {ours / theirs:.2f}: {met}")
    else:
        leave_out("scram solved nothing or is not installed")


def bound(folder: Path, reference: list[dict[str, str]]) -> None:
    """The bounds that these trees would get if they were past the limits."""
    rows, hold = [], True
    for row in reference:
        structure = read_definition(folder / f"{row['name']}.xml", None, None, True).structure
        assert structure is not None
        chances = typical_chances(structure, structure.failed, None)
        cells = [row["name"]]
        for nodes in (FEW_NODES, MOST_NODES):
            low, high = (
                side.probability(chances[:, None], 1 - chances[:, None])[0][0]
                / float(row["probability"])
                for side in enclose(structure.logic, structure.failed, chances, nodes)
            )
            hold &= low <= 1 + MOST_ERROR and high >= 1 - MOST_ERROR
            cells.append(f"{low:.3f} to {high:.3f}")
        rows.append(cells)
    header = ("Tree", f"{FEW_NODES:,} nodes", f"{MOST_NODES:,} nodes")
    print_table("Bounds, as multiples of the exact probability", header, rows)
    check(hold, "\nAll bounds hold")


def bound_unsolved(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.json")
        seconds, memory = run_process([*FITREL, "system", path, "-o", result])
        found = json.loads(result.read_text(encoding="utf-8"))["estimates"]["unreliability"]
    met = verdict(seconds < 60 and memory < 2048)
    print(f"\n{path.stem} lies between {found['low']:.4e} and {found['high']:.4e}.")
    print(f"That took {seconds:.0f} s and {memory:,.0f} MiB: {met}")


def main() -> None:
    data = require_reference_data()
    with (data / "reference" / "trees.csv").open(encoding="utf-8") as listing:
        reference = list(csv.DictReader(listing))
    parts = [name for name in sys.argv[1:] if name in PARTS] or size(PARTS, PARTS[:2])
    names = [name for name in sys.argv[1:] if name not in PARTS] or size([], QUICK_TREES)
    chosen = [row for row in reference if row["name"] in names or not names]
    folder = data / "outside" / "trees"
    if "exact" in parts:
        compare(folder, chosen)
    if "bounds" in parts:
        bound(folder, chosen)
    if UNSOLVED in parts:
        bound_unsolved(folder / f"{UNSOLVED}.xml")


if __name__ == "__main__":
    main()
