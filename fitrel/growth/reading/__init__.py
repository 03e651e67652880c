"""From tables and test reports to failure histories, one module for each kind of record."""
