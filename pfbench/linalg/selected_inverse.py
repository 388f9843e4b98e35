"""Entries of A⁻¹ and of A⁻¹·W·A⁻¹ on the pattern of symmetric A and W, with no dense inverse.

The 2x2 blocks [[a, w], [0, a]] multiply like numbers a + εw with ε² = 0, and the inverse of A + εW
is A⁻¹ − ε A⁻¹WA⁻¹. So one block factorisation, followed by Takahashi's recurrence

    Z[j,k] = −Σ_i Z[j,i] · L[i,k]        Z[k,k] = D[k]⁻¹ − Σ_j Z[j,k] · L[j,k]        (i, j > k),

gives both at about the cost of factorising.
"""

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.linalg import block_lu
from pfbench.linalg.blocks import load, minus_product, store
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import Pattern, SingularMatrixError


def selected_inverse(pattern: Pattern, a: Vector, w: Vector) -> tuple[Vector, Vector]:
    """Return A⁻¹ and A⁻¹WA⁻¹. Like `a` and `w`, each has a value for every entry of the pattern."""
    structure = block_lu.analyse(pattern)
    lu, size = np.empty((structure.size, 4)), len(pattern)
    if block_lu.decompose(*structure, np.column_stack([a, w, np.zeros_like(a), a]), lu) == np.inf:
        raise SingularMatrixError("a pivot is zero")
    rows, columns = structure.places.T.astype(int)
    starts = np.searchsorted(columns, np.arange(size + 1))
    below, diagonal = _takahashi(starts, rows, lu[: len(rows)], lu[2 * len(rows) :])

    rank = structure.nodes[:, block_lu.RANK].astype(int)
    i, j = rank[pattern.rows], rank[pattern.indices]
    places = np.searchsorted(columns * size + rows, np.minimum(i, j) * size + np.maximum(i, j))
    found = np.vstack([below, diagonal])[np.where(i == j, len(below) + i, places)]
    return found[:, 0], -found[:, 1]


@compiled
def _takahashi(
    starts: Integers, rows: Integers, lower: Vector, inverse_pivots: Vector
) -> tuple[Vector, Vector]:
    z, diagonal = np.zeros_like(lower), inverse_pivots.copy()
    for k in range(len(diagonal) - 1, -1, -1):
        for p in range(starts[k], starts[k + 1]):
            i, l_ik = rows[p], load(lower, p)
            store(z, p, minus_product(load(z, p), load(diagonal, i), l_ik))
            at = starts[i]  # column i holds every later row of column k
            for q in range(p + 1, starts[k + 1]):
                while rows[at] != rows[q]:
                    at += 1
                store(z, q, minus_product(load(z, q), load(z, at), l_ik))
                store(z, p, minus_product(load(z, p), load(z, at), load(lower, q)))
            store(diagonal, k, minus_product(load(diagonal, k), load(z, p), l_ik))
    return z, diagonal
