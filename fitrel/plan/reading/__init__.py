"""From what the user gave, options and tables, to numbers."""
