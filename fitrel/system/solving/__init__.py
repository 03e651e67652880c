"""From a definition to its measures."""
