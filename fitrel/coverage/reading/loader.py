"""From any source to `Detections`. A netlist is simulated; all else is read as a table."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitrel.coverage.circuits.faults import collapse
from fitrel.coverage.circuits.netlist import looks_like_netlist, parse_netlist
from fitrel.coverage.circuits.simulator import simulate
from fitrel.coverage.data import Detections, Observations, as_detections, from_simulation
from fitrel.coverage.options import DEFAULT_TESTS, Options
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.provenance import Provenance
from fitrel.tables.markup import opening
from fitrel.tables.sources import File, Source, find_files, read_text
from fitrel.units import parse_count

if TYPE_CHECKING:
    from fitrel.tables.reader import Table


def load(
    source: Source,
    *,
    tests: float | None = None,
    faults: int | None = None,
    repeats: int | None = None,
    rng: np.random.Generator | int | None = None,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Detections:
    """Detection lengths, a coverage curve or a .bench netlist, from a path, DataFrame or data set.

    `tests` is how many tests were run, or how many random patterns to simulate (100,000).
    `faults` is the number of faults in all. A netlist is simulated `repeats` times, with patterns
    from `rng`, which has a fixed seed by default.
    """
    options = Options(
        tests=tests,
        faults=faults,
        repeats=repeats,
        rng=rng,
        sheet=sheet,
        columns=columns,
        where=where,
        encoding=encoding,
        decimal=decimal,
    )
    found = read(source, options)
    if isinstance(found, Observations):
        return as_detections(found)
    from fitrel.coverage.reading.columns import from_table

    return as_detections(from_table(found, options))


def read(source: Source, options: Options) -> Observations | Table:
    """A netlist's simulation, or a table that may still be split into groups."""
    if isinstance(source, str | os.PathLike | File | Sequence) or hasattr(source, "readline"):
        source = files = find_files(source)
        if len(files) == 1 and _is_netlist(files[0]):
            return _from_netlist(files[0], options)
    # Only tables need pandas, which takes longer to import than a netlist to simulate.
    from fitrel.coverage.reading.columns import open_table

    return open_table(source, options)


def _is_netlist(file: File) -> bool:
    return file.suffix == ".bench" or looks_like_netlist(opening(file))


def _from_netlist(file: File, options: Options) -> Observations:
    for_tables = (Options.sheet, Options.columns, Options.where, Options.by, Options.decimal)
    options.refuse_unused("a netlist", Options.faults, *for_tables)
    circuit = parse_netlist(read_text(file, options.encoding), file.name)
    faults = collapse(circuit)
    tests = parse_count(options.tests or DEFAULT_TESTS, Options.tests, least=1)
    rng = DEFAULT_SEED if options.rng is None else options.rng
    simulation = simulate(faults, tests, options.repeats or 1, rng, options.progress)
    statements = len(circuit.names) + len(circuit.outputs)
    provenance = Provenance(
        source=file.name,
        rows_used=statements,
        paths=file.paths,
        details={
            "inputs": circuit.inputs,
            "outputs": len(circuit.outputs),
            "gates": len(circuit.gates),
            "repeats": len(simulation.detected_at),
        },
    )
    if unobserved := circuit.unobserved():
        provenance = provenance.with_warnings(
            f"No path leads to an output from {len(unobserved):,} of the nets, such as "
            f"'{unobserved[0]}', so their faults can never be detected. Is an OUTPUT line missing?"
        )
    return from_simulation(simulation, provenance)
