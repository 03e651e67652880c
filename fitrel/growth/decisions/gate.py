"""The gate on a release target."""

from fitrel.growth.options import Target


def gate_passed(target: Target | None, probability: float | None) -> bool | None:
    """None without a gate. A target whose probability is unknown does not pass."""
    if target is None or target.gate is None:
        return None
    return probability is not None and probability >= target.gate
