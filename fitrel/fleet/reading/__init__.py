"""From files to validated data."""
