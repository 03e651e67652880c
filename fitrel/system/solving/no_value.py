"""The outcome of a measure that cannot be solved."""


class NoValueError(Exception):
    """The model defines a measure, but no method here gives it exactly. The message says why."""
