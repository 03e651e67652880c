"""The local page: the same analyses as the command line, for people who prefer a browser."""
