"""Converts any SciPy sparse matrix to the block form that pfbench's linear solvers take."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Integers, Vector
from pfbench.errors import PluginMistakeError
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import BlockMatrix, Pattern, complex_blocks
from pfbench.linalg.solvers import Factors

_MOST_KEPT = 8


class _Placement(NamedTuple):
    pattern: Pattern
    slots: Indices
    places: Integers
    """The position of each stored number in the flattened array of the blocks' values."""
    padding: Integers
    side: int


class Placer:
    """Remembers where the entries of a sparsity structure go, so that its analysis is made once."""

    def __init__(self, known: Pattern) -> None:
        self._known, self._placements = known, dict[tuple[Any, ...], _Placement]()

    def blocks(self, given: Any, slots: Indices) -> BlockMatrix:
        """Convert a matrix.

        A real one of the size of `slots` is tried on the Jacobian's pattern.
        """
        matrix = _compressed(given)
        is_complex, side = matrix.dtype.kind == "c", matrix.data.ndim // 2 + 1
        key = (
            matrix.format,
            is_complex,
            matrix.indptr.tobytes(),
            matrix.indices.tobytes(),
            slots.tobytes(),
        )
        if key not in self._placements:
            if len(self._placements) == _MOST_KEPT:
                self._placements.clear()
            self._placements[key] = self._placed(matrix, None if is_complex or side == 2 else slots)
        pattern, slots, places, padding, side = self._placements[key]
        values = np.zeros(len(pattern.indices) * side**2, complex if is_complex else float)
        values[padding], values[places] = 1, matrix.data.ravel()
        if is_complex:
            return BlockMatrix(pattern, complex_blocks(values), _all(2 * len(pattern)))
        return BlockMatrix(pattern, values if side == 1 else values.reshape(-1, 4), slots)

    def _placed(self, matrix: Any, slots: Indices | None) -> _Placement:
        size, known, none = len(matrix.indptr) - 1, self._known, np.empty(0, np.int64)
        rows, columns = (
            np.repeat(np.arange(size), np.diff(matrix.indptr)),
            matrix.indices.astype(int),
        )
        if matrix.format == "csc":
            rows, columns = columns, rows
        if slots is not None and size == len(slots):
            i, j = slots.astype(int)[rows], slots.astype(int)[columns]
            if (entries := _entries(known, i >> 1, j >> 1)) is not None:
                unused = np.delete(np.arange(2 * len(known)), slots)
                padding = 4 * known.diagonal.astype(int)[unused >> 1] + 3 * (unused & 1)
                return _Placement(known, slots, 4 * entries + 2 * (i & 1) + (j & 1), padding, 2)
        pattern = known
        if size != len(known) or (entries := _entries(known, rows, columns)) is None:
            ends = (
                np.concatenate([a, b, np.arange(size)])
                for a, b in [(rows, columns), (columns, rows)]
            )
            graph = sparse.coo_array((np.ones(2 * len(rows) + size), tuple(ends))).tocsr()
            pattern = Pattern(graph.indptr, graph.indices)
            entries = _entries(pattern, rows, columns)
            assert entries is not None
        if matrix.format == "bsr":
            return _Placement(
                pattern, _all(2 * size), (4 * entries[:, None] + np.arange(4)).ravel(), none, 2
            )
        return _Placement(pattern, _all(size), entries, none, 1)


def _compressed(given: Any) -> Any:
    """Return a square matrix as CSR, CSC or real 2x2 BSR, with no entry stored twice."""
    shape: tuple[int, ...] = getattr(given, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise PluginMistakeError(
            f"eq.factorize_matrix takes a square matrix, not one of shape {shape}"
        )
    in_blocks = getattr(given, "blocksize", None) == (2, 2) and given.dtype.kind != "c"
    matrix = (
        given
        if in_blocks or getattr(given, "format", "") in ("csr", "csc")
        else sparse.csr_array(given)
    )
    if not matrix.has_canonical_format:
        (matrix := matrix.copy()).sum_duplicates()
    return matrix


def _entries(pattern: Pattern, rows: Integers, columns: Integers) -> Integers | None:
    """Return the pattern's entry for each of these places, or None if it lacks any."""
    entries = _searched(pattern.indptr, pattern.indices, rows, columns)
    return entries if len(entries) == len(rows) else None


@compiled
def _searched(indptr: Indices, indices: Indices, rows: Integers, columns: Integers) -> Integers:
    """Find each place's entry by binary search, and stop at the first that is missing."""
    entries = np.empty(len(rows), np.int64)
    for k in range(len(rows)):
        low, high = np.int64(indptr[rows[k]]), np.int64(indptr[rows[k] + 1]) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if indices[middle] < columns[k] else (low, middle)
        if indices[low] != columns[k]:
            return entries[:k]
        entries[k] = low
    return entries


def _all(size: int) -> Indices:
    return np.arange(size, dtype=np.uint32)


@dataclass(slots=True)
class ForeignFactors:
    """The factors of a SciPy matrix.

    A right-hand side is real or complex as the matrix is, and has one column or several.
    """

    _factors: Factors
    _is_complex: bool

    def solve(self, b: Vector) -> Vector:
        if np.ndim(b) == 2:
            return np.column_stack([self.solve(column) for column in np.asarray(b).T])
        if self._is_complex:
            return self._factors.solve(np.ascontiguousarray(b, complex).view(float)).view(complex)
        return self._factors.solve(b)
