"""From results to findings, caveats, charts and the report."""
