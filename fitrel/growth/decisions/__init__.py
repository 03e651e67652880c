"""From a forecast to what to do."""
