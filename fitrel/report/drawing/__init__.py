"""Charts as matplotlib pictures."""
