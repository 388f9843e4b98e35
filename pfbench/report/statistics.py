"""Summaries over many cells."""

import math

_Z_95 = 1.959963984540054


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """A 95 % interval for a success rate, which stays sensible at 0 and at 100 %."""
    centre = (successes + _Z_95**2 / 2) / (trials + _Z_95**2)
    spread = math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    half = _Z_95 * spread / (trials + _Z_95**2)
    return max(0.0, centre - half), min(1.0, centre + half)
