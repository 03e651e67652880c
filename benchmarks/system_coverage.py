"""How often a system's 95% intervals hold the truth, when its components are fitted to data.

A number on the command line sets the replicates.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import print_table, size
from fitrel import FitError, system

TIME = 20.0


class Part(NamedTuple):
    """`tested` units with Weibull lives, watched until `stop`. A shape of 1 is fitted as such."""

    tested: int
    scale: float = 100.0
    shape: float = 1.0
    stop: float = math.inf
    units: int = 1


CASES = {
    "Parallel pair, one fit of 5 failures": ("any(a)", {"a": Part(5, units=2)}),
    "Parallel, two fits of 5 failures": ("a or b", {"a": Part(5), "b": Part(5, 300)}),
    "Series, three fits of about 4 failures, 80% censored": (
        "a and b and c",
        dict.fromkeys("abc", Part(20, stop=22)),
    ),
    "Series, eight fits of about 4 failures, 80% censored": (
        " and ".join("abcdefgh"),
        dict.fromkeys("abcdefgh", Part(20, stop=22)),
    ),
    "Parallel, four fits of 5 failures": ("any(a, b, c, d)", dict.fromkeys("abcd", Part(5))),
    "2 of 3, Weibull fit of about 9 failures, 70% censored": (
        "atleast(2, a)",
        {"a": Part(30, shape=2, stop=60, units=3)},
    ),
    "Weibull pair in series with an exponential, 15 failures each": (
        "any(a) and b",
        {"a": Part(15, 50, 1.5, units=2), "b": Part(15, 300)},
    ),
}


def fitted(part: Part, path: Path, rng: np.random.Generator) -> dict[str, Any]:
    lives = part.scale * rng.weibull(part.shape, part.tested)
    rows = "".join(f"{min(life, part.stop):.8f},{int(life < part.stop)}\n" for life in lives)
    path.write_text(f"hours,failed\n{rows}", encoding="utf-8")
    model = "exponential" if part.shape == 1 else "weibull"
    return {"data": str(path), "model": model, "count": part.units}


def misses(works: str, parts: dict[str, Part], replicates: int, folder: Path) -> list[str]:
    """For the unreliability and the MTTF: the coverage, and how often the interval flatters."""

    def figures(components: dict[str, Any]) -> list[Any]:
        model = system.load({"components": components, "system": {"works": works}})
        return [model.unreliability(TIME), model.mttf()]

    known = {
        name: {"distribution": "weibull", "shape": p.shape, "scale": p.scale, "count": p.units}
        for name, p in parts.items()
    }
    truth, rng, sides = [float(each) for each in figures(known)], np.random.default_rng(0), []
    for _ in range(replicates):
        try:
            found = figures({n: fitted(p, folder / f"{n}.csv", rng) for n, p in parts.items()})
        except FitError:
            continue
        sides.append([(x < e.low, x > e.high) for e, x in zip(found, truth, strict=True)])
    below, above = np.mean(sides, axis=0).T
    held = 1 - below - above
    return [f"{share:.1%}" for share in (held[0], above[0], held[1], below[1])]


def main() -> None:
    replicates = int(sys.argv[1]) if sys.argv[1:] else size(200, 3)
    with tempfile.TemporaryDirectory() as folder:
        rows = [(name, *misses(*case, replicates, Path(folder))) for name, case in CASES.items()]
    header = ("System", "Unreliability held", "Too hopeful", "MTTF held", "Too hopeful")
    print_table(f"Coverage of 95% intervals, {replicates} replicates", header, rows)


if __name__ == "__main__":
    main()
