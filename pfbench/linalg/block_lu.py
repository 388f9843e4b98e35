"""LDU factorisation of a matrix of 2x2 (or 1x1) blocks, with the diagonal blocks as pivots.

The pivot order depends on the pattern alone, so `analyse` runs once and `decompose` only does
arithmetic. Step i forms row i of L and column i of U together, which the symmetric pattern allows:

    for each k < i in row i:    L[i,k] = A[i,k] · D[k]⁻¹        U[k,i] = D[k]⁻¹ · A[k,i]
        for k < j < i:          A[i,j] −= A[i,k] · U[k,j]       A[j,i] −= L[j,k] · A[k,i]
                                D[i] −= L[i,k] · A[k,i]

Rows of a power network are short and uneven, so mispredicted branches cost more than arithmetic.
The layout is therefore a flat list of entries, which the kernels walk with few decisions.
"""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.linalg.blocks import (
    inverted,
    larger,
    largest_entry,
    load,
    minus_product,
    plus_product,
    plus_scaled,
    store,
    zero_of,
)
from pfbench.linalg.compiled import borrowing, compiled
from pfbench.linalg.matrix import Pattern
from pfbench.linalg.ordering import minimum_degree, postordered

# Multipliers up to this leave a step ten good digits, which is more than Newton needs.
MAX_GROWTH_FOR_NEWTON = 1e6

RANK, DIAGONAL, ROW_END = range(3)
ROW, COLUMN = range(2)
PIVOT, FIRST, PLACE, SOURCE, MIRROR = range(5)


class Structure(NamedTuple):
    """Where the factors' blocks lie. Rows and columns are numbered in pivot order."""

    nodes: Indices
    """A table with three columns. RANK is each node's place in pivot order. DIAGONAL is each row's
    diagonal entry in the matrix, and ROW_END is where that row's `steps` end."""
    places: Indices
    """The ROW and COLUMN of each entry of L, by columns. U has the transposed entries."""
    steps: Indices
    """The entries of L again, by rows: its column (PIVOT), that column's FIRST place, its own
    PLACE, and the matrix's entries (i,k) and (k,i) (SOURCE, MIRROR), which are equal for fill."""

    @property
    def size(self) -> int:
        """The number of blocks in a decomposition: those of L, then U, then the inverse pivots."""
        return 2 * len(self.places) + len(self.nodes)


def analyse(pattern: Pattern) -> Structure:
    """Order the pivots and find the pattern of the factors. This is the symbolic analysis."""
    return Structure(*structure_of(pattern.indptr, pattern.indices))


@compiled
def structure_of(indptr: Indices, indices: Indices) -> tuple[Indices, Indices, Indices]:
    order, starts, later = postordered(*minimum_degree(indptr, indices))
    n, size = len(order), starts[len(order)]
    nodes, cursor = np.zeros((n, 3), np.uint32), np.empty(n, np.uint32)
    mirror = np.empty(len(indices), np.uint32)
    for k in range(n):
        nodes[order[k], RANK] = k
        cursor[k] = indptr[k]
    for e in range(len(indices)):
        mirror[e] = cursor[indices[e]]
        cursor[indices[e]] += 1

    # Transposing the unsorted columns gives sorted rows, and transposing those sorted columns.
    for p in range(size):
        later[p] = nodes[later[p], RANK]
        nodes[later[p], ROW_END] += 1
    total = 0
    for i in range(n):
        cursor[i] = total
        total += nodes[i, ROW_END]
        nodes[i, ROW_END] = total
    places, steps = np.empty((size, 2), np.uint32), np.empty((size, 5), np.uint32)
    for k in range(n):
        for p in range(starts[k], starts[k + 1]):
            steps[cursor[later[p]], PIVOT] = k
            cursor[later[p]] += 1

    source, seen_in = np.zeros(n, np.uint32), np.full(n, np.uint32(n))
    begin = np.uint32(0)
    for i in range(n):
        cursor[i] = starts[i]
        for e in range(indptr[order[i]], indptr[order[i] + 1]):
            k = nodes[indices[e], RANK]
            source[k], seen_in[k] = e, i
        nodes[i, DIAGONAL] = source[i]
        for q in range(begin, nodes[i, ROW_END]):
            k = steps[q, PIVOT]
            place, entry = cursor[k], source[k] if seen_in[k] == i else source[i]
            cursor[k] += 1
            places[place, ROW], places[place, COLUMN] = i, k
            steps[q, FIRST], steps[q, PLACE] = starts[k], place
            steps[q, SOURCE], steps[q, MIRROR] = entry, mirror[entry]
        begin = nodes[i, ROW_END]
    return nodes, places, steps


@compiled
def decompose(nodes: Indices, places: Indices, steps: Indices, values: Vector, lu: Vector) -> float:
    """Fill `lu`. Return the largest multiplier or cancellation in a pivot: inf if one is zero."""
    upper, pivots = len(places), 2 * len(places)
    work = np.zeros((2 * len(nodes), *values.shape[1:]))  # 2j and 2j + 1: A[i,j] and A[j,i]
    multipliers = zero = zero_of(values)
    growth, begin = 0.0, np.uint32(0)
    for i in range(len(nodes)):
        pivot = load(values, nodes[i, DIAGONAL])
        for q in range(begin, nodes[i, ROW_END]):
            k, place, source, mirror = (
                steps[q, PIVOT],
                steps[q, PLACE],
                steps[q, SOURCE],
                steps[q, MIRROR],
            )
            given = 1.0 * (source != mirror)
            a_ik = plus_scaled(load(work, 2 * k), given, load(values, source))
            a_ki = plus_scaled(load(work, 2 * k + 1), given, load(values, mirror))
            store(work, 2 * k, zero)
            store(work, 2 * k + 1, zero)
            for p in range(steps[q, FIRST], place):
                at = 2 * places[np.uint32(p), ROW]
                store(work, at, minus_product(load(work, at), a_ik, load(lu, upper + p)))
                store(work, at + 1, minus_product(load(work, at + 1), load(lu, p), a_ki))
            inverse = load(lu, pivots + k)
            l_ik = plus_product(zero, a_ik, inverse)
            store(lu, place, l_ik)
            store(lu, upper + place, plus_product(zero, inverse, a_ki))
            pivot = minus_product(pivot, l_ik, a_ki)
            multipliers = larger(multipliers, l_ik)
        begin = nodes[i, ROW_END]

        inverse, cancellation = inverted(pivot)
        if not cancellation < np.inf:
            return np.inf
        growth = max(growth, cancellation)
        store(lu, pivots + i, inverse)
    return max(growth, largest_entry(multipliers))


@borrowing
def negative_pivots(pivots: Vector) -> int:
    """Count the 2x2 blocks that have a negative determinant."""
    count = 0
    for k in range(len(pivots)):
        count += pivots[k, 0] * pivots[k, 3] < pivots[k, 1] * pivots[k, 2]
    return count
