"""What the rounds of one solve share: the sparsity analysis and the tally of work."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pfbench.arrays import Phasors, Vector
from pfbench.grid.network import Network
from pfbench.linalg.matrix import BlockMatrix, Pattern
from pfbench.linalg.normal import normal_pattern
from pfbench.linalg.recycling import Recycler
from pfbench.linalg.solvers import LINEAR_SOLVERS, Factors, LinearSolverName

Trace = list[tuple[str, Network, Phasors]]
"""Voltages at each round's `start`, at each `half` step and at each `iterate`."""


@dataclass
class Counts:
    factorizations: int = 0
    solves: int = 0
    mismatch_evaluations: int = 0
    jacobian_evaluations: int = 0


class Workspace:
    """Serves any network with the same branches: bus types, loads and impedances may differ."""

    def __init__(self, network: Network, linear_solver: LinearSolverName = "block") -> None:
        ybus = network.ybus
        self.pattern = Pattern(ybus.indptr, ybus.indices)
        self.arrays = Recycler()
        self.counts = Counts()
        self.reported: dict[str, Any] = {}
        """Columns of the record that come from the solver: a peer's counts, or restarts."""
        self.trace: Trace | None = None
        """Set it to a list, and the loop adds every iterate."""
        self.kept: dict[str, Any] = {}
        """Another tool's own analysis."""
        self._solver = LINEAR_SOLVERS[linear_solver]()

    @cached_property
    def normal_pattern(self) -> Pattern:
        return normal_pattern(self.pattern)

    def attach(self, equations: Any) -> None:
        """Is shown each new set of equations, for a subclass to time."""

    def factorize(self, matrix: BlockMatrix) -> Factors:
        self.counts.factorizations += 1
        return _CountedFactors(self._solver.factorize(matrix), self.counts)

    def reset_counts(self) -> None:
        """The analysis stays, for a warm solve to reuse."""
        self.counts, self._solver.fallbacks = Counts(), 0
        self.reported.clear()

    def tally(self) -> dict[str, Any]:
        return vars(self.counts) | {"fallbacks": self._solver.fallbacks} | self.reported


@dataclass(slots=True)
class _CountedFactors:
    _factors: Factors
    _counts: Counts

    def solve(self, b: Vector) -> Vector:
        self._counts.solves += 1
        return self._factors.solve(b)
