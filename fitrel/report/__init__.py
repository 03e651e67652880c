"""The Report document and its renderers. Knows no subject."""
