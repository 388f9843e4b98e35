"""Splits the time of a solve by phase. It is never used for the solves that are timed whole."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import BlockMatrix
from pfbench.linalg.solvers import Factors, LinearSolverName

PHASES = ("analysis", "mismatch", "jacobian", "factorization", "solve", "other")


class ProfilingWorkspace(Workspace):
    def __init__(self, network: Network, linear_solver: LinearSolverName) -> None:
        super().__init__(network, linear_solver)
        self.seconds: dict[str, float] = defaultdict(float)

    def phase(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            began = time.perf_counter()
            result = function(*arguments)
            self.seconds[name] += time.perf_counter() - began
            return result

        return timed

    def factorize(self, matrix: BlockMatrix) -> Factors:
        self.phase("analysis", self._solver.analyse)(matrix)
        factors = self.phase("factorization", super().factorize)(matrix)
        factors.solve = self.phase("solve", factors.solve)
        return factors
