"""Forward and back substitution with the factors of `block_lu`.

Each kernel fills x, since handing an array back costs numba more than a small solve.
"""

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.linalg.block_lu import COLUMN, RANK, ROW
from pfbench.linalg.blocks import entries, load
from pfbench.linalg.compiled import columnwise, vectorised


@vectorised
def solve_blocks(
    nodes: Indices, places: Indices, lu: Vector, slots: Indices, rhs: Vector, x: Vector
) -> None:
    """Solve with factors of 2x2 blocks."""
    size = len(places)
    y = np.zeros((len(nodes), 2))
    for k in range(len(slots)):
        y[nodes[slots[k] >> 1, RANK], slots[k] & 1] = rhs[k]
    for p in range(size):
        a, b, c, d = entries(load(lu, p))
        i, k = places[p, ROW], places[p, COLUMN]
        s, t = y[k, 0], y[k, 1]
        y[i, 0], y[i, 1] = y[i, 0] - (a * s + b * t), y[i, 1] - (c * s + d * t)
    for k in range(len(nodes)):
        a, b, c, d = entries(load(lu, 2 * size + k))
        y[k, 0], y[k, 1] = a * y[k, 0] + b * y[k, 1], c * y[k, 0] + d * y[k, 1]
    for back in range(size):
        q = np.uint32(size - 1 - back)
        a, b, c, d = entries(load(lu, size + q))
        i, k = places[q, ROW], places[q, COLUMN]
        s, t = y[i, 0], y[i, 1]
        y[k, 0], y[k, 1] = y[k, 0] - (a * s + b * t), y[k, 1] - (c * s + d * t)
    for k in range(len(slots)):
        x[k] = y[nodes[slots[k] >> 1, RANK], slots[k] & 1]


@vectorised
def solve_scalars(
    nodes: Indices, places: Indices, lu: Vector, slots: Indices, rhs: Vector, x: Vector
) -> None:
    """Solve with factors of plain numbers."""
    size = len(places)
    y = np.zeros(len(nodes))
    for k in range(len(slots)):
        y[nodes[slots[k], RANK]] = rhs[k]
    for p in range(size):
        y[places[p, ROW]] -= lu[p] * y[places[p, COLUMN]]
    for k in range(len(nodes)):
        y[k] *= load(lu, 2 * size + k)
    for back in range(size):
        q = np.uint32(size - 1 - back)
        y[places[q, COLUMN]] -= load(lu, size + q) * y[places[q, ROW]]
    for k in range(len(slots)):
        x[k] = y[nodes[slots[k], RANK]]


@columnwise
def solve_columns(
    nodes: Indices, places: Indices, lu: Vector, slots: Indices, rhs: Vector, x: Vector
) -> None:
    """Solve with factors of plain numbers, for a right-hand side in each column of `rhs`."""
    size, columns = len(places), rhs.shape[1]
    y = np.zeros((len(nodes), columns))
    for k in range(len(slots)):
        at = nodes[slots[k], RANK]
        for c in range(columns):
            y[at, c] = rhs[k, c]
    for p in range(size):
        i, k, factor = places[p, ROW], places[p, COLUMN], lu[p]
        for c in range(columns):
            y[i, c] -= factor * y[k, c]
    for k in range(len(nodes)):
        factor = load(lu, 2 * size + k)
        for c in range(columns):
            y[k, c] *= factor
    for back in range(size):
        q = np.uint32(size - 1 - back)
        i, k, factor = places[q, ROW], places[q, COLUMN], load(lu, size + q)
        for c in range(columns):
            y[k, c] -= factor * y[i, c]
    for k in range(len(slots)):
        at = nodes[slots[k], RANK]
        for c in range(columns):
            x[k, c] = y[at, c]
