"""The command line: one thin module per command, which imports its subject when it runs."""
