"""Any file as a typed table. Knows no reliability."""
