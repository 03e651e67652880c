"""Measurements beside the peers. `python -m benchmarks --list` names them.

A benchmark is a file in this folder that defines `main()`, and its docstring's first line says what
it measures. It scales its work with `harness.size`, so that a quick run takes some ten seconds.
`python -m benchmarks.NAME` runs one in full, with the arguments that its docstring gives.
"""
