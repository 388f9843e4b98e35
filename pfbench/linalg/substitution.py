"""Forward and back substitution with the factors of `block_lu`."""

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.linalg.block_lu import Decomposition, Structure
from pfbench.linalg.blocks import entries, load
from pfbench.linalg.compiled import compiled


def substitute(structure: Structure, lu: Decomposition, slots: Indices, b: Vector) -> Vector:
    """With 1x1 blocks, `b` may have a column for each of several right-hand sides."""
    kernel = _of_blocks if lu.lower.ndim == 2 else _of_numbers if b.ndim == 1 else _of_columns
    rank, starts, rows = structure.rank, structure.column_starts, structure.column_rows
    return kernel(rank, starts, rows, lu.lower, lu.upper, lu.inverse_pivots, slots, b)


@compiled
def _of_blocks(
    rank: Indices,
    starts: Indices,
    rows: Indices,
    lower: Vector,
    upper: Vector,
    inverse_pivots: Vector,
    slots: Indices,
    rhs: Vector,
) -> Vector:
    n = len(rank)
    y = np.zeros((n, 2))
    for k in range(len(slots)):
        y[rank[slots[k] >> 1], slots[k] & 1] = rhs[k]
    for k in range(n):
        s, t = y[k, 0], y[k, 1]
        for p in range(starts[k], starts[k + 1]):
            a, b, c, d = entries(load(lower, p))
            y[rows[p], 0] -= a * s + b * t
            y[rows[p], 1] -= c * s + d * t
    for k in range(n - 1, -1, -1):
        s, t = y[k, 0], y[k, 1]
        for p in range(starts[k], starts[k + 1]):
            a, b, c, d = entries(load(upper, p))
            s -= a * y[rows[p], 0] + b * y[rows[p], 1]
            t -= c * y[rows[p], 0] + d * y[rows[p], 1]
        a, b, c, d = entries(load(inverse_pivots, k))
        y[k, 0], y[k, 1] = a * s + b * t, c * s + d * t
    x = np.empty(len(slots))
    for k in range(len(slots)):
        x[k] = y[rank[slots[k] >> 1], slots[k] & 1]
    return x


@compiled
def _of_numbers(
    rank: Indices,
    starts: Indices,
    rows: Indices,
    lower: Vector,
    upper: Vector,
    inverse_pivots: Vector,
    slots: Indices,
    rhs: Vector,
) -> Vector:
    y, x = np.zeros(len(rank)), np.empty(len(slots))
    for k in range(len(slots)):
        y[rank[slots[k]]] = rhs[k]
    for k in range(len(rank)):
        known = y[k]
        for p in range(starts[k], starts[k + 1]):
            y[rows[p]] -= lower[p] * known
    for k in range(len(rank) - 1, -1, -1):
        total = y[k]
        for p in range(starts[k], starts[k + 1]):
            total -= upper[p] * y[rows[p]]
        y[k] = inverse_pivots[k] * total
    for k in range(len(slots)):
        x[k] = y[rank[slots[k]]]
    return x


@compiled
def _of_columns(
    rank: Indices,
    starts: Indices,
    rows: Indices,
    lower: Vector,
    upper: Vector,
    inverse_pivots: Vector,
    slots: Indices,
    rhs: Vector,
) -> Vector:
    columns = rhs.shape[1]
    y, x = np.zeros((len(rank), columns)), np.empty_like(rhs)
    row = np.empty(columns)  # a copy that cannot overlap y, so that the loops vectorise
    for k in range(len(slots)):
        at = rank[slots[k]]
        for c in range(columns):
            y[at, c] = rhs[k, c]
    for k in range(len(rank)):
        for c in range(columns):
            row[c] = y[k, c]
        for p in range(starts[k], starts[k + 1]):
            at, factor = rows[p], lower[p]
            for c in range(columns):
                y[at, c] -= factor * row[c]
    for k in range(len(rank) - 1, -1, -1):
        for c in range(columns):
            row[c] = y[k, c]
        for p in range(starts[k], starts[k + 1]):
            at, factor = rows[p], upper[p]
            for c in range(columns):
                row[c] -= factor * y[at, c]
        factor = inverse_pivots[k]
        for c in range(columns):
            y[k, c] = factor * row[c]
    for k in range(len(slots)):
        at = rank[slots[k]]
        for c in range(columns):
            x[k, c] = y[at, c]
    return x
