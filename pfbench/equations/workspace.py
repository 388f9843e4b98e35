"""What the rounds of one solve share: the sparsity analysis and the tally of work."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.grid.network import Network
from pfbench.linalg.matrix import BlockMatrix, Pattern
from pfbench.linalg.normal import normal_pattern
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
        self.pattern = Pattern(ybus.indptr.astype(np.uint32), ybus.indices.astype(np.uint32))
        self.counts = Counts()
        self.reported: Counter[str] = Counter()
        """The work that another tool says it did."""
        self.trace: Trace | None = None
        """Set it to a list, and the loop adds every iterate."""
        self.kept: dict[str, Any] = {}
        """Another tool's own analysis."""
        self._solver = LINEAR_SOLVERS[linear_solver]()

    @cached_property
    def normal_pattern(self) -> Pattern:
        return normal_pattern(self.pattern)

    def phase(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        """Marks a function as belonging to a phase of the work, for a subclass to time."""
        return function

    def factorize(self, matrix: BlockMatrix) -> Factors:
        self.counts.factorizations += 1
        return _CountedFactors(self._solver.factorize(matrix), self.counts)

    def reset_counts(self) -> None:
        """The analysis stays, for a warm solve to reuse."""
        self.counts, self._solver.fallbacks = Counts(), 0
        self.reported.clear()

    def tally(self) -> dict[str, int]:
        return vars(self.counts) | {"fallbacks": self._solver.fallbacks}


class _CountedFactors:
    def __init__(self, factors: Factors, counts: Counts) -> None:
        self._factors, self._counts = factors, counts

    def solve(self, b: Vector) -> Vector:
        self._counts.solves += 1
        return self._factors.solve(b)
