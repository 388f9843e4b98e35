"""LU factorisation of a matrix of 2x2 (or 1x1) blocks, with the diagonal blocks as pivots.

The pivot order depends on the pattern alone, so `analyse` runs once and `decompose` only does
arithmetic. Step i forms row i of L and column i of U together, which the symmetric pattern allows:

    for each k < i in row i:    L[i,k] = A[i,k] · D[k]⁻¹        U[k,i] = A[k,i]
        for k < j < i:          A[i,j] −= L[i,k] · U[k,j]       A[j,i] −= L[j,k] · U[k,i]
                                D[i] −= L[i,k] · U[k,i]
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
    store,
    zero_of,
)
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import Pattern
from pfbench.linalg.ordering import minimum_degree


class Structure(NamedTuple):
    """Where the factors' blocks lie. Rows and columns are numbered in pivot order."""

    order: Indices
    rank: Indices
    """The inverse permutation of `order`."""
    mirror: Indices
    """For the matrix's entry (i, j), the index of entry (j, i)."""
    column_starts: Indices
    column_rows: Indices
    """L by columns, which is also U by rows. The factors' values are stored in this order."""
    row_starts: Indices
    row_columns: Indices
    row_places: Indices
    """L by rows, with each entry's index in `column_rows`."""


class Decomposition(NamedTuple):
    lower: Vector
    upper: Vector
    inverse_pivots: Vector
    growth: float
    """The largest multiplier, or cancellation within a pivot; not finite after a zero pivot."""


def analyse(pattern: Pattern) -> Structure:
    order, starts, later = minimum_degree(pattern.indptr, pattern.indices)
    return Structure(order, *_lay_out(pattern.indptr, pattern.indices, order, starts, later))


def decompose(pattern: Pattern, structure: Structure, values: Vector) -> Decomposition:
    return Decomposition(*_decompose(pattern.indptr, pattern.indices, values, *structure))


@compiled
def _lay_out(
    indptr: Indices, indices: Indices, order: Indices, column_starts: Indices, later: Indices
) -> tuple[Indices, Indices, Indices, Indices, Indices, Indices, Indices]:
    n, size = len(order), column_starts[len(order)]
    rank, cursor = np.empty(n, np.uint32), np.empty(n, np.uint32)
    mirror = np.empty(len(indices), np.uint32)
    for k in range(n):
        rank[order[k]] = k
        cursor[k] = indptr[k]
    for e in range(len(indices)):
        mirror[e] = cursor[indices[e]]
        cursor[indices[e]] += 1

    # Transposing the unsorted columns gives sorted rows, and transposing those sorted columns.
    row_starts = np.zeros(n + 1, np.uint32)
    for p in range(size):
        row_starts[rank[later[p]] + 1] += 1
    for i in range(n):
        row_starts[i + 1] += row_starts[i]
        cursor[i] = row_starts[i]
    row_columns = np.empty(size, np.uint32)
    for k in range(n):
        for p in range(column_starts[k], column_starts[k + 1]):
            row = rank[later[p]]
            row_columns[cursor[row]] = k
            cursor[row] += 1
    column_rows, row_places = np.empty(size, np.uint32), np.empty(size, np.uint32)
    for i in range(n):
        cursor[i] = column_starts[i]
        for q in range(row_starts[i], row_starts[i + 1]):
            place = cursor[row_columns[q]]
            column_rows[place], row_places[q] = i, place
            cursor[row_columns[q]] += 1
    return rank, mirror, column_starts, column_rows, row_starts, row_columns, row_places


@compiled
def _decompose(
    indptr: Indices,
    indices: Indices,
    values: Vector,
    order: Indices,
    rank: Indices,
    mirror: Indices,
    column_starts: Indices,
    column_rows: Indices,
    row_starts: Indices,
    row_columns: Indices,
    row_places: Indices,
) -> tuple[Vector, Vector, Vector, float]:
    n = len(order)
    each = values.shape[1:]
    lower, upper = np.empty((len(column_rows), *each)), np.empty((len(column_rows), *each))
    inverse_pivots = np.empty((n, *each))
    work = np.zeros((2 * n, *each))  # blocks 2j and 2j + 1 are A[i,j] and A[j,i]
    multipliers = zero = zero_of(values)
    growth = 0.0
    for i in range(n):
        pivot = zero
        for e in range(indptr[order[i]], indptr[order[i] + 1]):
            j = rank[indices[e]]
            if j < i:
                store(work, 2 * j, load(values, e))
                store(work, 2 * j + 1, load(values, mirror[e]))
            elif j == i:
                pivot = load(values, e)

        for q in range(row_starts[i], row_starts[i + 1]):
            k, place = row_columns[q], row_places[q]
            l_ik = plus_product(zero, load(work, 2 * k), load(inverse_pivots, k))
            u_ki = load(work, 2 * k + 1)
            store(work, 2 * k, zero)
            store(work, 2 * k + 1, zero)
            for p in range(column_starts[k], place):
                at = 2 * column_rows[p]
                store(work, at, minus_product(load(work, at), l_ik, load(upper, p)))
                store(work, at + 1, minus_product(load(work, at + 1), load(lower, p), u_ki))
            pivot = minus_product(pivot, l_ik, u_ki)
            store(lower, place, l_ik)
            store(upper, place, u_ki)
            multipliers = larger(multipliers, l_ik)

        inverse, cancellation = inverted(pivot)
        if not cancellation < np.inf:
            return lower, upper, inverse_pivots, np.inf
        growth = max(growth, cancellation)
        store(inverse_pivots, i, inverse)
    return lower, upper, inverse_pivots, max(growth, largest_entry(multipliers))
