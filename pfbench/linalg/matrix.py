"""A sparse matrix stored as 2x2 blocks on a symmetric pattern."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.errors import PluginMistakeError
from pfbench.linalg.blocks import block, entries, load, store
from pfbench.linalg.compiled import borrowing, compiled, inlined

_DOUBLE = np.dtype(float)


class SingularMatrixError(ArithmeticError):
    """Even a pivoting factorisation found no pivot."""


class Pattern:
    """Compressed rows of a symmetric pattern with a full diagonal and sorted columns."""

    def __init__(self, indptr: Integers, indices: Integers) -> None:
        self.indptr: Indices = indptr.astype(np.int32, copy=False).view(np.uint32)
        self.indices: Indices = indices.astype(np.int32, copy=False).view(np.uint32)
        self.rows, self.diagonal = rows_and_diagonal(self.indptr, self.indices)
        """The row of each entry, and the entry on each row's diagonal."""
        self.layouts: dict[tuple[int, bytes], sparse.csc_array] = {}
        """The cached CSC form of matrices on this pattern, holding positions in `values`."""

    def __len__(self) -> int:
        return len(self.diagonal)

    def __deepcopy__(self, memo: object) -> "Pattern":
        """It is known by its identity, to the solvers and to the counting of work."""
        return self


@dataclass(eq=False, slots=True)
class BlockMatrix:
    """The square matrix found in rows and columns `slots` of a matrix of 2x2 blocks.

    Block row i holds scalar rows 2i and 2i + 1, or with 1x1 blocks row i. Rows and columns outside
    `slots` are padding and must be those of the identity, so one pattern serves any choice of
    unknowns.
    """

    pattern: Pattern
    values: Vector
    """A row (a, b, c, d) for each block [[a, b], [c, d]], or one number for each 1x1 block."""
    slots: Indices

    def __matmul__(self, vector: Vector) -> Vector:
        if self.values.ndim == 1 and np.ndim(vector) == 2:
            return self.to_scipy() @ vector
        return self._times(vector, transposed=False)

    def transposed_times(self, vector: Vector) -> Vector:
        """Return the product of this matrix's transpose and a vector."""
        return self._times(vector, transposed=True)

    def _times(self, vector: Vector, *, transposed: bool) -> Vector:
        vector = as_vector(vector, len(self.slots))
        pattern, product = self.pattern, np.empty(len(vector))
        rows, columns = pattern.rows, pattern.indices
        if transposed:
            rows, columns = columns, rows
        if self.values.ndim == 1:
            _scalar_product(rows, columns, self.values, self.slots, len(pattern), vector, product)
        else:
            size = len(pattern)
            _product(rows, columns, self.values, self.slots, size, transposed, vector, product)
        return product

    def shifted(self, mu: float | Vector) -> "BlockMatrix":
        """Return this matrix + μI, or with a vector μ added to its diagonal."""
        values, size = self.values.copy(), len(self.slots)
        shifts = as_vector(np.asarray(mu), size) if np.ndim(mu) else np.full(size, float(mu))
        _shift(values.reshape(len(values), -1), self.pattern.diagonal, self.slots, shifts)
        return BlockMatrix(self.pattern, values, self.slots)

    def to_scipy(self) -> sparse.csc_array:
        """Return the matrix as a SciPy CSC array, without its padding."""
        layout = self.layout()
        parts = self.values.ravel()[layout.data], layout.indices.copy(), layout.indptr.copy()
        return sparse.csc_array(parts, shape=layout.shape)

    def layout(self) -> sparse.csc_array:
        pattern, side = self.pattern, self.values.ndim
        if (key := (side, self.slots.tobytes())) not in pattern.layouts:
            parts = _layout(pattern.indptr, pattern.indices, self.slots, side)
            pattern.layouts[key] = sparse.csc_array(parts, shape=(len(self.slots),) * 2)
        return pattern.layouts[key]


def restricted(pattern: Pattern, values: Vector, kept: Mask) -> BlockMatrix:
    """Return the `kept` rows and columns of a real matrix that has these values on `pattern`."""
    padded, slots = np.empty(len(values)), np.empty(len(kept), np.uint32)
    count = _restrict(pattern.rows, pattern.indices, values, kept, padded, slots)
    return BlockMatrix(pattern, padded, slots[:count])


def restricted_complex(pattern: Pattern, values: Phasors, kept: Mask) -> BlockMatrix:
    """Do what `restricted` does for a complex matrix.

    The result acts on vectors of real and imaginary parts in turn.
    """
    blocks, slots = np.empty((len(values), 4)), np.empty(2 * len(kept), np.uint32)
    count = _restrict_complex(pattern.rows, pattern.indices, values, kept, blocks, slots)
    return BlockMatrix(pattern, blocks, slots[:count])


def complex_blocks(z: Phasors) -> Vector:
    return np.column_stack([z.real, -z.imag, z.imag, z.real])


def determinant_parity(pivots: Vector, rows: Integers, columns: Integers) -> int:
    """Return 1 if the determinant is negative and else 0, from the pivots and the permutations."""
    size = len(pivots)
    exchanges = sparse.coo_array((np.ones(size), (rows, columns)), shape=(size, size))
    cycles = connected_components(exchanges, directed=False)[0]
    return int(np.count_nonzero(pivots < 0) + size - cycles) % 2


def as_vector(values: Vector, size: int, *, columns: bool = False) -> Vector:
    """Return contiguous doubles, after checking their number: kernels do not check bounds."""
    vector = np.ascontiguousarray(values)
    if vector.dtype != _DOUBLE:
        if vector.dtype.kind == "c":
            raise PluginMistakeError(
                "it passed a complex vector where a real one is needed; solve for the real and "
                "imaginary parts in turn, or give eq.factorize_matrix a complex matrix"
            )
        vector = vector.astype(float)
    if vector.shape != (size,) and not (columns and vector.ndim == 2 and len(vector) == size):
        raise ValueError(f"expected a vector of {size} entries, got shape {vector.shape}")
    return vector


@inlined
def reciprocal(z: complex) -> complex:
    """Return 1 / z in a kernel. It is not finite at zero, where numba's own division raises."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@compiled
def _layout(
    indptr: Indices, indices: Indices, slots: Indices, side: int
) -> tuple[Vector, Vector, Vector]:
    """Return the scalar CSC form, whose data are positions in the blocks' values.

    The first pass counts. The second goes down the rows, so that columns come out sorted.
    """
    column_of = np.full(side * (len(indptr) - 1), -1)
    column_of[slots] = np.arange(len(slots))
    starts = np.zeros(len(slots) + 2, np.int32)
    sources = np.empty(side * side * len(indices), np.int64)
    rows = np.empty(len(sources), np.int32)
    for filling in range(2):
        for row in range(len(slots)):
            i, a = np.int64(slots[row]) // side, np.int64(slots[row]) % side
            for e in range(np.int64(indptr[i]), np.int64(indptr[i + 1])):
                for b in range(side):
                    column = column_of[side * np.int64(indices[e]) + b]
                    if column >= 0 and filling:
                        sources[starts[column + 1]] = (e * side + a) * side + b
                        rows[starts[column + 1]] = row
                    if column >= 0:
                        starts[column + 2 - filling] += 1
        if not filling:
            starts[:] = np.cumsum(starts)
    return sources[: starts[-1]], rows[: starts[-1]], starts[:-1]


@borrowing
def _shift(values: Vector, diagonal: Indices, slots: Indices, shifts: Vector) -> None:
    for k, slot in enumerate(slots):
        if values.shape[1] == 1:
            values[diagonal[slot], 0] += shifts[k]
        else:
            values[diagonal[slot >> 1], 3 * (slot & 1)] += shifts[k]


@borrowing
def _restrict(
    rows: Indices, columns: Indices, values: Vector, kept: Mask, padded: Vector, slots: Indices
) -> int:
    """Fill `padded` and `slots`, and return the number of slots."""
    for e in range(len(rows)):
        i, j = rows[e], columns[e]
        padded[e] = values[e] if kept[i] & kept[j] else 1.0 * (i == j)
    count = 0
    for i in range(len(kept)):
        slots[count] = i
        count += kept[i]
    return count


@borrowing
def _restrict_complex(
    rows: Indices, columns: Indices, values: Phasors, kept: Mask, blocks: Vector, slots: Indices
) -> int:
    """Fill `blocks` and `slots`, and return the number of slots."""
    for e in range(len(rows)):
        i, j = rows[e], columns[e]
        z = values[e] if kept[i] & kept[j] else complex(1.0 * (i == j), 0.0)
        store(blocks, e, block(z.real, -z.imag, z.imag, z.real))
    count = 0
    for i in range(len(kept)):
        slots[count], slots[count + 1] = 2 * i, 2 * i + 1
        count += 2 * kept[i]
    return count


@compiled
def _product(
    rows: Indices,
    columns: Indices,
    values: Vector,
    slots: Indices,
    size: int,
    transposed: bool,
    x: Vector,
    product: Vector,
) -> None:
    """Multiply in one flat loop over the blocks, each of which is transposed if that is asked."""
    padded, y = np.zeros((size, 2)), np.zeros((size, 2))
    for k in range(len(slots)):
        padded[slots[k] >> 1, slots[k] & 1] = x[k]
    for e in range(len(rows)):
        i, j = rows[e], columns[e]
        a, b, c, d = entries(load(values, e))
        if transposed:
            b, c = c, b
        s, t = padded[j, 0], padded[j, 1]
        y[i, 0], y[i, 1] = y[i, 0] + (a * s + b * t), y[i, 1] + (c * s + d * t)
    for k in range(len(slots)):
        product[k] = y[slots[k] >> 1, slots[k] & 1]


@compiled
def _scalar_product(
    rows: Indices,
    columns: Indices,
    values: Vector,
    slots: Indices,
    size: int,
    x: Vector,
    product: Vector,
) -> None:
    padded, y = np.zeros(size), np.zeros(size)
    for k in range(len(slots)):
        padded[slots[k]] = x[k]
    for e in range(len(rows)):
        y[rows[e]] += values[e] * padded[columns[e]]
    for k in range(len(slots)):
        product[k] = y[slots[k]]


@compiled
def rows_and_diagonal(indptr: Indices, indices: Indices) -> tuple[Indices, Indices]:
    rows, diagonal = np.zeros(len(indices), np.uint32), np.empty(len(indptr), np.uint32)
    for i in range(1, len(indptr) - 1):
        rows[indptr[i]] = 1
    row = 0
    for e in range(len(indices)):
        row += rows[e]
        rows[e] = row
        diagonal[row if indices[e] == row else len(indptr) - 1] = e
    return rows, diagonal[:-1]
