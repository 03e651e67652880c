"""The release report: its first screen, sentences, tables and pictures."""
