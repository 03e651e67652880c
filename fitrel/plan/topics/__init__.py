"""One module per topic: its function, its formulas and its wording."""
