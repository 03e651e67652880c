"""Run all benchmarks, or those whose names start with the given words, one process each."""

import subprocess
import sys
from pathlib import Path


def main() -> None:
    wanted = tuple(sys.argv[1:]) or ("",)
    folder = Path(__file__).parent
    failed = []
    for path in sorted(folder.glob("[a-z]*.py")):
        if path.stem.startswith(wanted) and "\ndef main(" in path.read_text(encoding="utf-8"):
            print(f"\n## {path.stem}", flush=True)
            command = [sys.executable, "-m", f"benchmarks.{path.stem}"]
            if subprocess.run(command, cwd=folder.parent, check=False).returncode:
                failed.append(path.stem)
    if failed:
        sys.exit(f"These benchmarks failed: {', '.join(failed)}")


main()
