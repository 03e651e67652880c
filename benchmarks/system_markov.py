"""The steady state of two stiff chains of over 100,000 states, beside Storm.

Both have every probability in closed form: independent components, and groups that share their
crews evenly. Each tool runs in its own process, which builds the chain and solves it. Names on the
command line choose among the cases.
"""

import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import check, installed, print_table, run_process, size, verdict


class Case(NamedTuple):
    """Groups of `units` units, each group with its failure and repair rate."""

    rates: list[tuple[float, float]]
    units: int
    crews: int | None

    def waiting(self, failed: int) -> float:
        """How much the queue for the crews adds to the weight of a state."""
        crews = self.crews or math.inf
        return math.prod(max(k / crews, 1.0) for k in range(1, failed + 1))


CASES = {
    "independent": Case(
        [(10 ** (-4 - i / 6), 10 ** (-(i % 5) / 2)) for i in range(size(17, 12))], 1, None
    ),
    "crews": Case([(10.0 ** (-2 - i), 10.0**-i) for i in range(3)], size(46, 15), 2),
}
DOWN_FROM = 4  # failed units
TIMES = (1.0, 100.0, 8760.0, 1e9)
PATIENCE = size(20, 2)  # seconds for Storm
REPEATS = size(3, 1)
STORM_METHODS = ("unsound", "sound")
LEAST_CHECKED = 1e-190


def exact_unavailability(case: Case, at: float = math.inf) -> float:
    """A finite time is for independent units only."""
    import numpy as np

    failed = np.ones(1)
    for rate, repair in case.rates * case.units:
        down = rate / (rate + repair) * -np.expm1(-(rate + repair) * at)
        failed = np.convolve(failed, [1 - down, down])
    failed *= [case.waiting(number) for number in range(len(failed))]
    return float(failed[DOWN_FROM:].sum() / failed.sum())


def solve_fitrel(case: Case, over_time: bool) -> dict[str, float]:
    import numpy as np

    from fitrel.system.markov import Group, explore

    start = time.process_time()
    groups = [
        Group(name=f"c{i}", count=case.units, rate=rate, repair_rate=repair)
        for i, (rate, repair) in enumerate(case.rates)
    ]
    space = explore(groups, lambda failed: sum(failed.values()) < DOWN_FROM, crews=case.crews)
    chain = space.chain()
    if over_time:
        found = chain.at(TIMES).point_unavailability
        error = np.abs(found / [exact_unavailability(case, at) for at in TIMES] - 1).max()
        return {"seconds": time.process_time() - start, "error": error}
    value = chain.unavailability()
    seconds = time.process_time() - start
    queue = np.log([case.waiting(k) for k in range(len(groups) * case.units + 1)])
    logs = queue[sum(space.failed.values())]
    ways = np.log([math.comb(case.units, k) for k in range(case.units + 1)])
    for (rate, repair), failed in zip(case.rates, space.failed.values(), strict=True):
        logs += (ways + np.arange(len(ways)) * math.log(rate / repair))[failed]
    exact = np.exp(logs) / np.exp(logs).sum()
    checked = exact > LEAST_CHECKED
    worst = np.abs(chain.steady_state()[checked] / exact[checked] - 1).max()
    return {"seconds": seconds, "value": value, "worst": worst, "least": exact[checked].min()}


def prism_text(case: Case) -> str:
    total = "+".join(f"c{i}" for i in range(len(case.rates)))
    share = f"*{case.crews:.1f}/max({case.crews},{total})" if case.crews else ""
    lines = ["ctmc"]
    for i, (rate, repair) in enumerate(case.rates):
        working, failed = (f"*({case.units}-c{i})", f"*c{i}") if case.units > 1 else ("", "")
        lines += [
            f"module m{i}",
            f"c{i}: [0..{case.units}] init 0;",
            f"<> c{i}<{case.units} -> {rate!r}{working}: (c{i}'=c{i}+1);",
            f"<> c{i}>0 -> {repair!r}{failed}{share}: (c{i}'=c{i}-1);",
            "endmodule",
        ]
    return "\n".join([*lines, f'label "down" = {total} >= {DOWN_FROM};'])


def solve_storm(case: Case, method: str, folder: Path) -> dict[str, float]:
    import stormpy
    import stormpy.environments

    path = folder / "model.prism"
    path.write_text(prism_text(case), encoding="utf-8")
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    start = time.process_time()
    program = stormpy.parse_prism_program(str(path))
    question = stormpy.parse_properties('S=? ["down"]', program)
    model = stormpy.build_model(program, question)
    environment = stormpy.environments.sound() if method == "sound" else stormpy.Environment()
    result = stormpy.model_checking(model, question[0], environment=environment)
    return {
        "seconds": time.process_time() - start,
        "value": result.get_value(model.initial_states[0]),
    }


def measure(name: str, task: str) -> dict[str, float]:
    """The quickest of several runs."""
    runs = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "result.json")
            whole, memory = run_process(
                [sys.executable, "-m", "benchmarks.system_markov", "--run", name, task, path]
            )
            found = json.loads(path.read_text(encoding="utf-8"))
        if "value" in found:
            found["error"] = abs(found["value"] / exact_unavailability(CASES[name]) - 1)
        runs.append({**found, "whole": whole, "memory": memory})
    return min(runs, key=lambda run: run["whole"])


def compare(name: str, storm_methods: tuple[str, ...]) -> None:
    case, ours, peers = CASES[name], measure(name, "steady"), {}
    for method in storm_methods:
        try:
            peers[f"stormpy, {method}"] = measure(name, method)
        except subprocess.CalledProcessError as error:
            if error.returncode != -signal.SIGPROF:
                raise
            print(f"stormpy, {method}: not finished after {PATIENCE} s of CPU.")
    runs = {"fitrel": ours, **peers}
    if case.crews is None:
        runs["fitrel, at four times up to 1e9"] = measure(name, "over time")
    print_table(
        f"{name}: {(case.units + 1) ** len(case.rates):,} states, "
        f"unavailability {exact_unavailability(case):.6e}",
        ["Tool", "Build and solve (s)", "Whole process (s)", "Peak MiB", "Relative error"],
        [
            [tool, *(f"{r[key]:.2f}" for key in ("seconds", "whole")), round(r["memory"]),
             f"{r['error']:.1e}"]
            for tool, r in runs.items()
        ],
    )  # fmt: skip
    print(f"\nWorst error of any state, down to {ours['least']:.0e}: {ours['worst']:.1e}")
    check(max(ours["worst"], ours["error"]) < 5e-7, "Six digits")
    print(f"Under 1 GiB: {verdict(ours['memory'] < 1024)}")
    for key, what in (("seconds", "to build and solve"), ("whole", "with start-up")):
        if peers:
            quickest = min(run[key] for run in peers.values())
            print(f"Faster than stormpy {what}: {verdict(ours[key] < quickest)}")


def main() -> None:
    storm_methods = STORM_METHODS if installed(["stormpy"]) else ()
    for name in sys.argv[1:] or CASES:
        compare(name, storm_methods)


def _run_task(name: str, task: str, result: str) -> None:
    case, path = CASES[name], Path(result)
    if task in STORM_METHODS:
        found = solve_storm(case, task, path.parent)
    else:
        found = solve_fitrel(case, task == "over time")
    path.write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--run"]:
        _run_task(*sys.argv[2:])
    else:
        main()
