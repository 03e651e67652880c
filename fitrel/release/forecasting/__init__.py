"""Futures in which bugs are found and closed."""
