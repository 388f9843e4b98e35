"""The linear solvers that a method can be run on, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.linalg import block_lu, substitution
from pfbench.linalg.klu import KLU
from pfbench.linalg.matrix import (
    BlockMatrix,
    Pattern,
    SingularMatrixError,
    as_vector,
    determinant_parity,
)
from pfbench.linalg.recycling import Recycler

LinearSolverName = Literal["block", "superlu", "klu"]

# Threshold pivoting, as in KLU and UMFPACK, accepts multipliers up to this size. Beyond it the
# static pivots may still be good enough, so the residual of each solve decides.
TRUSTED_GROWTH = 1e3
BACKWARD_ERROR_LIMIT = 1e-12


class Factors(Protocol):
    def solve(self, b: Vector) -> Vector: ...


class SignedFactors(Factors, Protocol):
    def negative_pivots(self) -> int:
        """Count the negative 2x2 pivots. The count is odd if the determinant is negative.

        A solver that exchanges rows gives only that parity.
        """


class LinearSolver(Protocol):
    fallbacks: int
    """The number of factorisations that had to be redone with pivoting."""

    def analyse(self, matrix: BlockMatrix) -> object:
        """Do the work that depends only on the pattern. `factorize` does it if it is not done."""

    def factorize(self, matrix: BlockMatrix) -> SignedFactors: ...


class SuperLU:
    """SciPy's SuperLU: partial pivoting, and a new ordering and analysis for every matrix."""

    fallbacks = 0

    def analyse(self, matrix: BlockMatrix) -> None:
        pass

    def factorize(self, matrix: BlockMatrix) -> SignedFactors:
        from scipy.sparse.linalg import splu  # slow to import, and rarely needed

        if not np.isfinite(matrix.values).all():
            raise FloatingPointError("the matrix has entries that are not finite")
        try:
            return _PivotedFactors(splu(matrix.to_scipy()))
        except RuntimeError as error:
            raise SingularMatrixError(str(error)) from error


class BlockLU:
    """Static 2x2 pivots with one analysis per pattern. Falls back on SuperLU when they fail."""

    def __init__(self) -> None:
        self.fallbacks = 0
        self._arrays = Recycler()
        self._structures: dict[Pattern, block_lu.Structure] = {}

    def analyse(self, matrix: BlockMatrix) -> block_lu.Structure:
        return self.structure(matrix.pattern)

    def structure(self, pattern: Pattern) -> block_lu.Structure:
        if (structure := self._structures.get(pattern)) is None:
            structure = self._structures[pattern] = block_lu.analyse(pattern)
        return structure

    def factorize(self, matrix: BlockMatrix) -> SignedFactors:
        structure = self.structure(matrix.pattern)
        lu = self._arrays.take((structure.size, *matrix.values.shape[1:]))
        growth = block_lu.decompose(*structure, matrix.values, lu)
        factors = _StaticFactors(structure, lu, matrix.slots)
        if growth <= TRUSTED_GROWTH:
            return factors
        if growth < np.inf:
            return _CheckedFactors(factors, matrix, self._fall_back)
        return self._fall_back(matrix)

    def _fall_back(self, matrix: BlockMatrix) -> SignedFactors:
        self.fallbacks += 1
        return SuperLU().factorize(matrix)


@dataclass(slots=True)
class _StaticFactors:
    structure: block_lu.Structure
    lu: Vector
    slots: Indices

    def solve(self, b: Vector) -> Vector:
        """Solve for b.

        With 1x1 blocks, b may have a column for each of several right-hand sides.
        """
        nodes, places, _ = self.structure
        if self.lu.ndim == 2:
            kernel, b = substitution.solve_blocks, as_vector(b, len(self.slots))
        else:
            b = as_vector(b, len(self.slots), columns=True)
            kernel = substitution.solve_scalars if b.ndim == 1 else substitution.solve_columns
        x = np.empty(b.shape)
        kernel(nodes, places, self.lu, self.slots, b, x)
        return x

    def negative_pivots(self) -> int:
        return block_lu.negative_pivots(self.lu[2 * len(self.structure.places) :])


@dataclass(slots=True)
class _PivotedFactors:
    lu: Any

    def solve(self, b: Vector) -> Vector:
        return self.lu.solve(as_vector(b, self.lu.shape[0], columns=True))

    def negative_pivots(self) -> int:
        return determinant_parity(self.lu.U.diagonal(), self.lu.perm_r, self.lu.perm_c)


class _CheckedFactors:
    """Factors with large growth, which are redone with pivoting once a backward error is large."""

    def __init__(
        self,
        doubtful: SignedFactors,
        matrix: BlockMatrix,
        redo: Callable[[BlockMatrix], SignedFactors],
    ) -> None:
        self._doubtful, self._matrix, self._redo = doubtful, matrix, redo
        self._redone: SignedFactors | None = None
        self._largest_entry = np.abs(matrix.values).max()

    def solve(self, b: Vector) -> Vector:
        if self._redone is None:
            x = self._doubtful.solve(b)
            residual = np.abs(self._matrix @ x - b).max()
            scale = self._largest_entry * np.abs(x).max() + np.abs(b).max()
            if residual <= BACKWARD_ERROR_LIMIT * scale:
                return x
            self._redone = self._redo(self._matrix)
        return self._redone.solve(b)

    def negative_pivots(self) -> int:
        return (self._redone or self._doubtful).negative_pivots()


LINEAR_SOLVERS: dict[LinearSolverName, Callable[[], LinearSolver]] = {
    "block": BlockLU,
    "superlu": SuperLU,
    "klu": KLU,
}
