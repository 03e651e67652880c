"""The steady state of a stiff chain of 131,072 states, beside Storm.

Seventeen independent components give every probability in closed form. Each tool runs in its own
process, which builds the chain from the components and solves it.
"""

import importlib.util
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import print_table, run_process, verdict

RATES = [(10 ** (-4 - i / 6), 10 ** (-(i % 5) / 2)) for i in range(17)]
DOWN_FROM = 4  # failed components
TIMES = (1.0, 100.0, 8760.0, 1e9)
PATIENCE = 40  # seconds for Storm
STORM_METHODS = ("unsound", "sound")


def exact_unavailability(at: float = float("inf")) -> float:
    import numpy as np

    failed = np.ones(1)
    for rate, repair in RATES:
        down = rate / (rate + repair) * -np.expm1(-(rate + repair) * at)
        failed = np.convolve(failed, [1 - down, down])
    return float(failed[DOWN_FROM:].sum())


def solve_fitrel(over_time: bool) -> dict[str, float]:
    import numpy as np

    from fitrel.system.markov import Group, explore

    start = time.process_time()
    groups = [Group(name=f"c{i}", rate=a, repair_rate=b) for i, (a, b) in enumerate(RATES)]
    space = explore(groups, lambda failed: sum(failed.values()) < DOWN_FROM)
    chain = space.chain()
    if over_time:
        found = chain.at(TIMES).point_unavailability
        error = np.abs(found / [exact_unavailability(at) for at in TIMES] - 1).max()
        return {"seconds": time.process_time() - start, "error": error}
    value = chain.unavailability()
    seconds = time.process_time() - start
    exact = np.ones(chain.size)
    for (rate, repair), failed in zip(RATES, space.failed.values(), strict=True):
        exact *= np.where(failed, rate, repair) / (rate + repair)
    worst = np.abs(chain.steady_state() / exact - 1).max()
    return {"seconds": seconds, "value": value, "worst": worst, "least": exact.min()}


def solve_storm(method: str, folder: Path) -> dict[str, float]:
    import stormpy
    import stormpy.environments

    lines = ["ctmc"]
    for i, (rate, repair) in enumerate(RATES):
        lines += [f"module m{i}", f"c{i}: [0..1] init 0;", f"<> c{i}=0 -> {rate!r}: (c{i}'=1);"]
        lines += [f"<> c{i}=1 -> {repair!r}: (c{i}'=0);", "endmodule"]
    lines.append(f'label "down" = {"+".join(f"c{i}" for i in range(len(RATES)))} >= {DOWN_FROM};')
    path = folder / "model.prism"
    path.write_text("\n".join(lines), encoding="utf-8")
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


def measure(task: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        whole, memory = run_process([sys.executable, "-m", "benchmarks.system_markov", task, path])
        found = json.loads(path.read_text(encoding="utf-8"))
    if "value" in found:
        found["error"] = abs(found["value"] / exact_unavailability() - 1)
    return {**found, "whole": whole, "memory": memory}


def main() -> None:
    runs = {"fitrel": measure("steady")}
    if importlib.util.find_spec("stormpy"):
        for method in STORM_METHODS:
            try:
                runs[f"stormpy, {method}"] = measure(method)
            except subprocess.CalledProcessError as error:
                if error.returncode != -signal.SIGPROF:
                    raise
                print(f"stormpy, {method}: not finished after {PATIENCE} s of CPU.")
    else:
        print("stormpy is not installed, so there is no comparison.")
    peers = [run["seconds"] for name, run in runs.items() if name != "fitrel"]
    runs["fitrel, at four times up to 1e9"] = measure("over time")
    print_table(
        f"{2 ** len(RATES):,} states, unavailability {exact_unavailability():.6e}",
        ["Tool", "Build and solve (s)", "Whole process (s)", "Peak MiB", "Relative error"],
        [
            [name, *(f"{r[key]:.2f}" for key in ("seconds", "whole")), round(r["memory"]),
             f"{r['error']:.1e}"]
            for name, r in runs.items()
        ],
    )  # fmt: skip
    ours = runs["fitrel"]
    print(f"\nWorst error of any state, down to {ours['least']:.0e}: {ours['worst']:.1e}")
    print(f"Six digits: {verdict(max(ours['worst'], ours['error']) < 5e-7)}")
    print(f"Under 1 GiB: {verdict(ours['memory'] < 1024)}")
    if peers:
        print(f"Faster than stormpy: {verdict(ours['seconds'] < min(peers))}")


def _run_task(task: str, path: Path) -> None:
    storm = task in STORM_METHODS
    found = solve_storm(task, path.parent) if storm else solve_fitrel(task == "over time")
    path.write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:]:
        _run_task(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
