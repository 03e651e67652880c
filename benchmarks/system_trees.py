"""The Aralia fault trees: exactness, and speed beside scram. Takes a few minutes.

Names on the command line choose among the trees.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import FITREL, print_table, reference_data, run_process, verdict
from fitrel import system

SCRAM = ("scram", "--bdd", "--probability", "true", "--limit-order", "1")
UNSOLVED = "nus9601"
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
    print(f"\nWorst relative error {worst:.1e}: {verdict(worst <= MOST_ERROR)}")
    print(f"Numbers of cut sets: {verdict(counts_agree)}")
    if theirs:
        met = verdict(ours <= MOST_RATIO * theirs)
        print(f"Time {ours:.1f} s against {theirs:.1f} s, ratio {ours / theirs:.2f}: {met}")
    else:
        print("scram solved nothing or is not installed, so speed is not compared.")


def refuse(path: Path) -> None:
    expect_refusal = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]) != 2)"
    seconds, memory = run_process([sys.executable, "-c", expect_refusal, *FITREL, "system", path])
    met = verdict(seconds < 60 and memory < 2048)
    print(f"\n{path.stem} is refused after {seconds:.0f} s and {memory:,.0f} MiB: {met}")


def main() -> None:
    data = reference_data()
    if data is None:
        print("Skipped: FITREL_REFERENCE_DATA does not name a folder with the trees.")
        return
    with (data / "reference" / "trees.csv").open(encoding="utf-8") as listing:
        reference = list(csv.DictReader(listing))
    names = sys.argv[1:] or [*(row["name"] for row in reference), UNSOLVED]
    if chosen := [row for row in reference if row["name"] in names]:
        compare(data / "outside" / "trees", chosen)
    if UNSOLVED in names:
        refuse(data / "outside" / "trees" / f"{UNSOLVED}.xml")


if __name__ == "__main__":
    main()
