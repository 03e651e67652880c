"""A topic's formulas, worked out and carried through the ranges of its inputs."""
