"""The Jacobian that a method receives, whose arithmetic stays on the kernel and is counted."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Vector
from pfbench.equations.counts import Tally
from pfbench.errors import PluginMistakeError
from pfbench.linalg.arithmetic import padded, transposed_values
from pfbench.linalg.matrix import BlockMatrix


@dataclass(eq=False, slots=True)
class Jacobian(BlockMatrix):
    """A Jacobian, or a matrix made of Jacobians by sums, multiples, shifts and transposes.

    Each of those counts as a sweep, and each product with a vector as one of `jacobian_products`.
    A result that may have another pattern, such as `J.T @ J`, is a SciPy array.

    `shape`, `dtype`, `matvec` and `rmatvec` are what SciPy's Krylov solvers ask of an operator.
    """

    tally: Tally

    dtype = np.dtype(float)
    __array_ufunc__ = None  # so that NumPy leaves `number * J` and `vector @ J` to this class

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.slots), len(self.slots)

    @property
    def T(self) -> "Jacobian":
        """The transpose. For one product with it, `transposed_times` saves the copy."""
        return self._with(transposed_values(self))

    def matvec(self, vector: Vector) -> Vector:
        """Return `self @ vector`."""
        return self._times(vector, transposed=False)

    def rmatvec(self, vector: Vector) -> Vector:
        """Return `self.transposed_times(vector)`."""
        return self._times(vector, transposed=True)

    def shifted(self, mu: float | Vector) -> "Jacobian":
        """Return this matrix + μI, or with a vector μ added to its diagonal."""
        return self._with(BlockMatrix.shifted(self, mu).values)

    def uncounted(self) -> BlockMatrix:
        """Return the same matrix for a linear solver, whose checks are not the method's work."""
        return BlockMatrix(self.pattern, self.values, self.slots)

    def __add__(self, other: Any) -> Any:
        return self._combined(np.add, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._combined(np.subtract, other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __neg__(self) -> "Jacobian":
        return self * -1

    def __pos__(self) -> "Jacobian":
        return self

    def __mul__(self, factor: float) -> "Jacobian":
        if not math.isfinite(factor := _number(factor)):
            raise FloatingPointError("a matrix was scaled by a number that is not finite")
        return self._with(padded(self.values * factor, self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Jacobian":
        return self * (1 / divisor if _number(divisor) else math.inf)

    def __matmul__(self, other: Any) -> Any:
        if type(other) is np.ndarray or not _is_sparse(other):
            return self._times(other, transposed=False)
        return self.to_scipy() @ (other.to_scipy() if isinstance(other, Jacobian) else other)

    def __rmatmul__(self, other: Any) -> Any:
        if sparse.issparse(other):
            return other @ self.to_scipy()
        return self._times(np.transpose(other), transposed=True).T

    def _combined(self, operation: np.ufunc, other: Any) -> Any:
        """Return the sum or the difference of this matrix and another."""
        if isinstance(other, Jacobian):
            if other.pattern is self.pattern and (
                other.slots is self.slots or np.array_equal(other.slots, self.slots)
            ):
                return self._with(padded(operation(self.values, other.values), self))
            other = other.to_scipy()
        if isinstance(other, Real) and other == 0:  # `sum` begins with 0
            return self
        if np.shape(other) != self.shape:
            what = f"shape {np.shape(other)}" if np.ndim(other) else "a number"
            raise PluginMistakeError(
                f"it added {what} to a Jacobian of shape {self.shape}; for J + μI, write "
                "J.shifted(mu)"
            )
        return self.to_scipy() + other if operation is np.add else self.to_scipy() - other

    def _with(self, values: Vector) -> "Jacobian":
        self.tally.sweeps += 1
        return Jacobian(self.pattern, values, self.slots, self.tally)

    def _times(self, vector: Vector, *, transposed: bool) -> Vector:
        """Multiply by a vector, or by each column of an array in turn."""
        if np.ndim(vector) == 2 and len(vector) == len(self.slots):
            columns = np.asarray(vector).T
            return np.column_stack([self._times(v, transposed=transposed) for v in columns])
        product = BlockMatrix._times(self, vector, transposed=transposed)
        self.tally.jacobian_products += 1
        return product


def _is_sparse(matrix: Any) -> bool:
    return isinstance(matrix, Jacobian) or sparse.issparse(matrix)


def _number(value: Any) -> float:
    if isinstance(value, Real) or (np.shape(value) == () and np.isrealobj(value)):
        return float(value)
    raise PluginMistakeError(
        "a Jacobian can be scaled only by a real number; write J @ v for a product, and "
        "J.to_scipy() for anything else"
    )
