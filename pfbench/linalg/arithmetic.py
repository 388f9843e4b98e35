"""Sums, multiples and transposes of matrices of 2x2 blocks, which keep their pattern."""

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.linalg.blocks import load, store, transpose
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import BlockMatrix


def padded(values: Vector, like: BlockMatrix) -> Vector:
    """Make the padding of a sum or a multiple of matrices that of the identity again, in place."""
    _pad(values, like.pattern.diagonal, like.slots)
    return values


def transposed_values(matrix: BlockMatrix) -> Vector:
    """Return the values of the transpose, whose pattern is the same since that is symmetric."""
    values = np.empty_like(matrix.values)
    _transpose(matrix.pattern.indptr, matrix.pattern.indices, matrix.values, values)
    return values


@compiled
def _pad(values: Vector, diagonal: Indices, slots: Indices) -> None:
    used = np.zeros(2 * len(diagonal), np.bool_)
    for slot in slots:
        used[slot] = True
    for slot in range(len(used)):
        if not used[slot]:
            values[diagonal[slot >> 1], 3 * (slot & 1)] = 1.0


@compiled
def _transpose(indptr: Indices, indices: Indices, values: Vector, result: Vector) -> None:
    unwritten = indptr.copy()  # rows are sorted, so the mirror of each entry is its column's next
    for e in range(len(indices)):
        store(result, unwritten[indices[e]], transpose(load(values, e)))
        unwritten[indices[e]] += 1
