"""Exact probabilities and minimal sets of a Boolean structure, by decision diagrams."""
