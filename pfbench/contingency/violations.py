"""Finds the worst violations in each column of a batch."""

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Mask, Vector
from pfbench.grid.operating_point import MARGIN
from pfbench.linalg.compiled import threadable

LISTED = 5
VIOLATIONS = np.dtype(
    [
        ("total", np.int32),
        ("new", np.int32),  # at branches or buses that are within their limits in the base case
        ("excess", float),  # the most by which a new one passes its limit, or any if none is new
        ("places", np.int32, LISTED),  # the worst violating rows, new ones first
        ("values", float, LISTED),  # the values in those rows
        ("lowest", float),
        ("highest", float),
    ]
)
"""The record of the violations after one contingency."""


def beyond(values: Vector, low: Vector, high: Vector) -> Mask:
    return np.maximum(values - high, low - values) > MARGIN


@threadable
def record_violations(
    values: Vector,
    low: Vector,
    high: Vector,
    already: Mask,
    solved: Mask,
    records: NDArray[np.void],
    rows: Integers,
) -> Integers:
    """Write the violations of each solved column c to `records[rows[c]]`, and count those of all.

    `already` marks the violations of the base case.
    """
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
    for c in range(columns):
        if not solved[c]:
            continue
        record = records[rows[c]]
        record["total"], record["new"], record["excess"] = count[c], new[c], excess[c, 0]
        record["lowest"], record["highest"] = lowest[c], highest[c]
        for k in range(min(count[c], LISTED)):
            record["places"][k], record["values"][k] = places[c, k], values[places[c, k], c]
    return count
