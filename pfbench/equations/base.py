"""The object through which a method sees its problem."""

from abc import ABC, abstractmethod

import numpy as np

from pfbench.arrays import Indices, Mask, Phasors, Vector
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import BlockMatrix, as_vector, restricted
from pfbench.linalg.normal import normal_matrix
from pfbench.linalg.solvers import Factors


class Equations(ABC):
    """g(x) = computed − prescribed, over the unknowns of one choice of bus types.

    Each bus has two variables and two equations, and `slots` picks those that are in play (2i and
    2i + 1 for bus i). The last point is remembered, so asking twice for the mismatch there costs
    and counts once: the loop's convergence test adds nothing to a method's own evaluation.
    """

    slots: Indices
    start: Vector
    """The unknowns at the initial voltages."""

    def __init__(self, network: Network, start: Phasors, workspace: Workspace) -> None:
        self.network = network
        self._workspace = workspace
        self.pattern = workspace.pattern
        self._injection = network.injection
        self._point: bytes | None = None
        self._evaluated: tuple[Vector, float] | None = None
        self._set_up(start)

    def mismatch(self, x: Vector) -> Vector:
        return self._evaluate(x)[0].copy()

    def largest_mismatch(self, x: Vector) -> float:
        """‖g(x)‖∞, or inf if any entry is not finite."""
        return self._evaluate(x)[1]

    def jacobian(self, x: Vector) -> BlockMatrix:
        self._move_to(x)
        self._workspace.counts.jacobian_evaluations += 1
        values = self._workspace.phase("jacobian", self._jacobian_values)()
        return BlockMatrix(self.pattern, values, self.slots)

    def factorize(self, x: Vector) -> Factors:
        """Factors of J(x). They stay valid while others are made."""
        return self._workspace.factorize(self.jacobian(x))

    def factorize_normal(self, jacobian: BlockMatrix, damping: float) -> Factors:
        """Factors of JᵀJ + damping · I."""
        workspace = self._workspace
        return workspace.factorize(normal_matrix(jacobian, damping, workspace.normal_pattern))

    def factorize_buses(self, values: Vector, kept: Mask) -> Factors:
        """Factors of the `kept` buses' part of a real matrix with the pattern of `network.ybus`."""
        return self._workspace.factorize(restricted(self.pattern, values, kept))

    def newton_step(self, x: Vector) -> Vector:
        """−J(x)⁻¹ g(x)"""
        return self.factorize(x).solve(-self._evaluate(x)[0])

    def voltages(self, x: Vector) -> Phasors:
        self._move_to(x)
        return self._voltages()

    def _evaluate(self, x: Vector) -> tuple[Vector, float]:
        self._move_to(x)
        if self._evaluated is None:
            self._workspace.counts.mismatch_evaluations += 1
            self._evaluated = self._workspace.phase("mismatch", self._mismatch)()
        return self._evaluated

    def _move_to(self, x: Vector) -> None:
        point = np.asarray(x).tobytes()
        if point != self._point:
            self._workspace.phase("mismatch", self._place)(as_vector(x, len(self.slots)))
            self._point, self._evaluated = point, None

    @abstractmethod
    def _set_up(self, start: Phasors) -> None:
        """Set `slots` and `start`, and hold the slack angles of `start` and the set-points."""

    @abstractmethod
    def _place(self, x: Vector) -> None:
        """Make x the point that the three methods below refer to."""

    @abstractmethod
    def _mismatch(self) -> tuple[Vector, float]: ...

    @abstractmethod
    def _jacobian_values(self) -> Vector: ...

    @abstractmethod
    def _voltages(self) -> Phasors: ...
