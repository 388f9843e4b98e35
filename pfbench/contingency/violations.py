"""Finds the worst violations in each column of a batch."""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Vector
from pfbench.grid.operating_point import MARGIN
from pfbench.linalg.compiled import compiled

LISTED = 5


class Violations(NamedTuple):
    """The violations in each column. An excess is how far a value lies beyond its limit."""

    total: Integers
    new: Integers
    """The number of violations at branches or buses that are within limits in the base case."""
    excess: Vector
    """The largest excess among the new violations, or among all if none is new."""
    places: Integers
    """Up to `LISTED` violating rows, new ones first and then by excess. −1 fills the rest."""
    lowest: Vector
    highest: Vector


def violations(values: Vector, low: Vector, high: Vector, already: Mask) -> Violations:
    return Violations(*_scan(np.ascontiguousarray(values), low, high, already))


def beyond(values: Vector, low: Vector, high: Vector) -> Mask:
    return np.maximum(values - high, low - values) > MARGIN


@compiled
def _scan(
    values: Vector, low: Vector, high: Vector, already: Mask
) -> tuple[Integers, Integers, Vector, Integers, Vector, Vector]:
    columns = values.shape[1]
    count, new = np.zeros(columns, np.int64), np.zeros(columns, np.int64)
    places, excess = np.full((columns, LISTED), -1), np.zeros((columns, LISTED))
    lowest, highest = np.full(columns, np.inf), np.full(columns, -np.inf)
    for i in range(len(values)):
        least, most, found = low[i] - MARGIN, high[i] + MARGIN, 0
        for c in range(columns):  # nearly every row ends here, at vector speed
            value = values[i, c]
            lowest[c] = value if value < lowest[c] else lowest[c]
            highest[c] = value if value > highest[c] else highest[c]
            found += (value < least) | (value > most)
        for c in range(columns if found else 0):
            over = max(values[i, c] - high[i], low[i] - values[i, c])
            if over <= MARGIN:
                continue
            count[c] += 1
            new[c] += not already[i]
            k = min(count[c] - 1, LISTED)
            while k and (already[places[c, k - 1]], over) > (already[i], excess[c, k - 1]):
                if k < LISTED:
                    places[c, k], excess[c, k] = places[c, k - 1], excess[c, k - 1]
                k -= 1
            if k < LISTED:
                places[c, k], excess[c, k] = i, over
    return count, new, excess[:, 0].copy(), places, lowest, highest
