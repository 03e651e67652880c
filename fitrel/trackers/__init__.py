"""Fetching tickets from a tracker: the only part of fitrel that uses the network."""
