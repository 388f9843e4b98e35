"""What each counted operation weighs in `work`, whose unit is one Newton step on the same problem.

The numbers were measured once, by benchmarks/work.py, and are part of the definition of `work`.
Changing one makes stored runs incomparable with new ones.
"""

from typing import NamedTuple

import numpy as np

from pfbench.linalg import block_lu
from pfbench.linalg.matrix import BlockMatrix, Pattern
from pfbench.linalg.solvers import BlockLU, LinearSolver

WEIGHTS = {
    # These four make up a Newton step.
    "factorizations": 0.5,
    "solves": 0.16,
    "mismatch_evaluations": 0.12,
    "jacobian_evaluations": 0.22,
    "jacobian_products": 0.1,
    "inner_iterations": 0.06,
    "sweeps": 0.06,
    "vector_operations": 0.006,
}
# The part of J's factorisation, and of a solve, that goes on finding the entries. A matrix with one
# number for each of J's blocks saves none of that.
FACTORIZATION_OVERHEAD, SOLVE_OVERHEAD = 0.48, 0.38
NORMAL_MATRIX_SWEEPS = 13
"""Forming JᵀJ takes as long as this many sweeps."""


class Shares(NamedTuple):
    """What a matrix's factorisation and a solve with it cost, as multiples of those of J."""

    factorization: float
    solve: float


class Arithmetic(NamedTuple):
    """The real multiplications of a factorisation, and the real numbers in its factors."""

    multiplications: float
    entries: float


AS_THE_JACOBIAN = Shares(1.0, 1.0)


class MatrixShares:
    """Sizes matrices against the Jacobian of one network.

    The size is that of the factors under pfbench's own ordering, so it does not depend on which
    linear solver is used, or on the values.
    """

    def __init__(self, network: Pattern, solver: LinearSolver) -> None:
        self._network = network
        # The block solver keeps its orderings, so that neither it nor this makes one twice.
        self._structure = solver.structure if isinstance(solver, BlockLU) else block_lu.analyse
        self._known: dict[Pattern, Arithmetic] = {}

    def of(self, matrix: BlockMatrix) -> Shares:
        if matrix.pattern is self._network and matrix.values.ndim == 2:
            return AS_THE_JACOBIAN
        multiplications, entries = self.over_the_jacobian(matrix)
        visited = max(entries, min(1.0, len(matrix.slots) / len(self._network)))
        return Shares(
            FACTORIZATION_OVERHEAD * visited + (1 - FACTORIZATION_OVERHEAD) * multiplications,
            SOLVE_OVERHEAD * visited + (1 - SOLVE_OVERHEAD) * entries,
        )

    def over_the_jacobian(self, matrix: BlockMatrix) -> Arithmetic:
        """Return the matrix's arithmetic over that of J, which has a 2x2 block for each entry."""
        side = matrix.values.ndim
        if matrix.pattern is self._network:
            multiplications = entries = len(matrix.slots) / (side * len(self._network))
        else:
            own, jacobian = self._in_blocks(matrix.pattern), self._in_blocks(self._network)
            multiplications = own.multiplications / jacobian.multiplications
            entries = own.entries / jacobian.entries
        return Arithmetic(multiplications * side**3 / 8, entries * side**2 / 4)

    def _in_blocks(self, pattern: Pattern) -> Arithmetic:
        if pattern not in self._known:
            structure = self._structure(pattern)
            columns = 1 + np.bincount(structure.places[:, block_lu.COLUMN], minlength=len(pattern))
            self._known[pattern] = Arithmetic(float(columns @ columns), structure.size)
        return self._known[pattern]
