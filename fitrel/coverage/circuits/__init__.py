"""Netlists, their stuck-at faults, and fault simulation."""
