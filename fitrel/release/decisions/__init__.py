"""Release criteria: their chance, and what it would take to meet them."""
