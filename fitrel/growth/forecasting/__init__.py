"""From what was observed to what is still to come."""
