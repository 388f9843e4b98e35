"""The matrix AᵀA + λI of the damped normal equations, kept in blocks."""

import numpy as np

from pfbench.arrays import Indices, Integers, Vector
from pfbench.linalg.blocks import load, plus_product, store, transpose
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import BlockMatrix, Pattern


def normal_pattern(pattern: Pattern) -> Pattern:
    """Return the pattern of AᵀA: the pairs of nodes at most two edges apart."""
    return Pattern(*_squared(pattern.indptr, pattern.indices))


def normal_matrix(matrix: BlockMatrix, damping: float, pattern: Pattern) -> BlockMatrix:
    """Return AᵀA + damping · I on `pattern`, which `normal_pattern` made from that of A."""
    own = matrix.pattern
    values = _normal_values(
        own.indptr, own.indices, matrix.values, pattern.indptr, pattern.indices, float(damping)
    )
    return BlockMatrix(pattern, values, matrix.slots)


@compiled
def _normal_values(
    indptr: Indices,
    indices: Indices,
    values: Vector,
    wide_indptr: Indices,
    wide_indices: Indices,
    damping: float,
) -> Vector:
    n = len(indptr) - 1
    result = np.zeros((len(wide_indices), 4))
    place = np.empty(n, np.uint32)
    # Rows are sorted and i rises, so the next unread entry of row k is always (k, i).
    unread = indptr.copy()
    for i in range(n):
        for p in range(wide_indptr[i], wide_indptr[i + 1]):
            place[wide_indices[p]] = p
        result[place[i], 0] = result[place[i], 3] = damping
        for e in range(indptr[i], indptr[i + 1]):
            k = indices[e]
            a_ki = transpose(load(values, unread[k]))
            unread[k] += 1
            for f in range(indptr[k], indptr[k + 1]):
                target = place[indices[f]]
                store(result, target, plus_product(load(result, target), a_ki, load(values, f)))
    return result


@compiled
def _squared(indptr: Indices, indices: Indices) -> tuple[Integers, Integers]:
    """Return the CSR pattern of the matrix's square.

    The first pass counts. The second lists i under each j near it, so rows come out sorted.
    """
    n = len(indptr) - 1
    starts, columns = np.zeros(n + 2, np.int64), np.empty(0, np.int64)
    for filling in range(2):
        seen_in = np.full(n, -1)
        for i in range(n):
            for e in range(indptr[i], indptr[i + 1]):
                for f in range(indptr[indices[e]], indptr[indices[e] + 1]):
                    j = indices[f]
                    if seen_in[j] != i:
                        seen_in[j] = i
                        if filling:
                            columns[starts[j + 1]] = i
                        starts[j + 2 - filling] += 1
        if not filling:
            for j in range(n):
                starts[j + 2] += starts[j + 1]
            columns = np.empty(starts[n + 1], np.int64)
    return starts[: n + 1], columns
