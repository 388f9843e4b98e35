"""The matrix AᵀA + λI of the damped normal equations, kept in blocks."""

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Vector
from pfbench.linalg.blocks import load, plus_product, store, transpose
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import BlockMatrix, Pattern


def normal_pattern(pattern: Pattern) -> Pattern:
    """The pattern of AᵀA: the pairs of nodes at most two edges apart."""
    indices, indptr = pattern.indices.view(np.int32), pattern.indptr.view(np.int32)
    graph = sparse.csr_array((np.ones(len(indices)), indices, indptr), shape=(len(pattern),) * 2)
    squared = graph @ graph
    squared.sort_indices()
    return Pattern(squared.indptr, squared.indices)


def normal_matrix(matrix: BlockMatrix, damping: float, pattern: Pattern) -> BlockMatrix:
    """AᵀA + damping · I on `pattern`, which `normal_pattern` gave for the matrix's own."""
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
