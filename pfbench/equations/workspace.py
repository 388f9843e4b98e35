"""The sparsity analysis that the rounds of a solve share, and the tally of one round's work."""

from functools import cached_property
from typing import Any, Literal

from pfbench.equations.counts import CountedFactors, Counts, Tally
from pfbench.equations.jacobian import Jacobian
from pfbench.equations.weights import MatrixShares
from pfbench.grid.network import Network
from pfbench.linalg.broyden import BroydenInverse
from pfbench.linalg.foreign import Placer
from pfbench.linalg.matrix import BlockMatrix, Pattern
from pfbench.linalg.normal import normal_pattern
from pfbench.linalg.recycling import Recycler
from pfbench.linalg.solvers import LINEAR_SOLVERS, Factors, LinearSolverName, SignedFactors

TraceKind = Literal["start", "half", "iterate", "own"]
Trace = list[tuple[TraceKind, Network, Any]]
"""Voltages at each round's start, at each half step and at each iterate.

An entry of the kind `own` has the figures that a method gave to `eq.trace`, by their names.
"""


class Workspace:
    """The sparsity pattern, linear solver and counts that the rounds of a solve share.

    It serves any network with the same branches: bus types, loads and impedances may differ.
    """

    def __init__(self, network: Network, linear_solver: LinearSolverName = "block") -> None:
        ybus = network.ybus
        self.pattern = Pattern(ybus.indptr, ybus.indices)
        self.arrays = Recycler()
        self.tally = Tally()
        self.trace: Trace | None = None
        """If this is set to a list, the loop appends every iterate to it."""
        self.in_rounds = False
        """True while each solve is one round of several, so its failure does not end the matter."""
        self.work_left: float | None = None
        """What the earlier rounds have left of the solve's budget, if it has one."""
        self.kept: dict[str, Any] = {}
        """The place where another tool's adapter keeps its model or analysis between solves."""
        self._solver = LINEAR_SOLVERS[linear_solver]()
        self._shares = MatrixShares(self.pattern, self._solver)

    def __deepcopy__(self, memo: object) -> "Workspace":
        """A copy of `eq` shares the analysis and the counts, as varied equations do."""
        return self

    @cached_property
    def normal_pattern(self) -> Pattern:
        return normal_pattern(self.pattern)

    @cached_property
    def placer(self) -> Placer:
        return Placer(self.pattern)

    def attach(self, equations: Any) -> None:
        """Receive the equations of each round. This does nothing, but a subclass may keep them."""

    def instrument(self, equations: Any) -> None:
        """Receive all equations, also varied ones. This does nothing, but a subclass times them."""

    def factorize(self, matrix: BlockMatrix) -> SignedFactors:
        if isinstance(matrix, Jacobian):
            matrix = matrix.uncounted()
        return CountedFactors(self._solver, matrix, self._shares.of(matrix), self.tally)

    def broyden_inverse(self, factors: Factors) -> BroydenInverse:
        """Start Broyden's inverse from these factors. A subclass may keep it, to measure it."""
        return BroydenInverse(factors, self.tally)

    def reset(self) -> None:
        """Clear the counts for a new round or solve.

        The analysis is kept, so that solve is warm.
        """
        self.tally, self._solver.fallbacks = Tally(), 0

    def counts(self) -> Counts:
        return self.tally.counts(self._solver.fallbacks)
