"""How fast bugs have been closed, by age and severity."""
