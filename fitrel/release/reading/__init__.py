"""From an export, a bug log or a table by period to tickets."""
