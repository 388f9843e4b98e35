"""The object through which a method sees its problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.equations.workspace import TraceKind, Workspace
from pfbench.errors import PluginMistakeError
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.foreign import ForeignFactors
from pfbench.linalg.matrix import BlockMatrix, as_vector, restricted
from pfbench.linalg.normal import normal_matrix
from pfbench.linalg.solvers import Factors, SignedFactors


class Equations(ABC):
    """g(x) = computed − prescribed, over the unknowns of one choice of bus types.

    What docs/plugins.md lists is public, and counts the work that it does; the rest is internal.

    The last point is remembered, so asking twice for the mismatch there costs and counts once: the
    loop's convergence test adds nothing to a method's own evaluation.
    """

    coordinates: ClassVar[str]
    """`polar` or `rectangular`."""
    slots: Indices
    """Bus i has variables and equations 2i and 2i + 1; these are the ones in play."""
    start: Vector
    """The unknowns at the initial voltages."""

    def __init__(
        self,
        network: Network,
        start: Phasors,
        workspace: Workspace,
        half_step_test: Callable[["Equations", Vector], bool] | None = None,
    ) -> None:
        """Only `settles_at` uses `half_step_test`. The driver decides when a run is over."""
        self._half_step_test = half_step_test
        self.declared: dict[str, int] = {}
        """The sums of what the method has passed to `count`, by the names of its arguments."""
        self.network, self.workspace, self.pattern = network, workspace, workspace.pattern
        self._injection = network.injection
        self._point: bytes | None = None
        self._largest, self._counted = 0.0, False
        self._set_up(start)
        self._g = np.empty(len(self.slots))
        workspace.attach(self)

    @cached_property
    def ybus(self) -> sparse.csr_array:
        """The admittance matrix. Like the next four, it is the method's own copy."""
        return self.network.ybus.copy()

    @cached_property
    def sbus(self) -> Phasors:
        """Generation less load, in p.u."""
        return self._injection.copy()

    @cached_property
    def slack(self) -> Integers:
        return np.flatnonzero(self.network.types == SLACK)

    @cached_property
    def pv(self) -> Integers:
        return np.flatnonzero(self.network.types == PV)

    @cached_property
    def pq(self) -> Integers:
        return np.flatnonzero(self.network.types == PQ)

    def unknowns(self, v: Phasors) -> Vector:
        """The x of these voltages. What is known at a bus is not read."""
        v = np.ascontiguousarray(v, complex)
        if v.shape != (len(self.network),):
            raise ValueError(f"expected {len(self.network)} voltages, got shape {v.shape}")
        return self._unknowns_of(v)

    def alter(self, network: Network) -> None:
        """Go on with another problem that has the same unknowns. The judge will see that."""
        v = self._voltages()
        self.network, self._injection, self._point = network, network.injection, None
        self._set_up(v)

    def mismatch(self, x: Vector) -> Vector:
        self.largest_mismatch(x)
        return self._g.copy()

    def largest_mismatch(self, x: Vector) -> float:
        """‖g(x)‖∞, or inf if any entry is not finite."""
        if (point := x.tobytes()) != self._point:
            self._move_to(x, point)
        if not self._counted:
            self.workspace.tally.mismatch_evaluations += 1
            self._counted = True
        return self._largest

    def jacobian(self, x: Vector) -> BlockMatrix:
        """J(x). It offers `J @ v`, `J.transposed_times(v)`, `J.shifted(mu)` and `J.to_scipy()`."""
        if (point := x.tobytes()) != self._point:
            self._move_to(x, point)
        self.workspace.tally.jacobian_evaluations += 1
        values = self.workspace.arrays.take((len(self.pattern.indices), 4))
        self._fill_jacobian(values)
        return BlockMatrix(self.pattern, values, self.slots)

    def factorize(self, x: Vector) -> SignedFactors:
        """Factors of J(x), with a method `solve(b)`. They stay valid while others are made."""
        return self.workspace.factorize(self.jacobian(x))

    def factorize_normal(self, jacobian: BlockMatrix, damping: float) -> Factors:
        """Factors of JᵀJ + damping · I."""
        workspace = self.workspace
        return workspace.factorize(normal_matrix(jacobian, damping, workspace.normal_pattern))

    def factorize_matrix(self, matrix: Any) -> Factors:
        """Factors of what `jacobian` or `shifted` gave, or of any square SciPy sparse matrix."""
        if isinstance(matrix, BlockMatrix):
            return self.workspace.factorize(matrix)
        factors = self.workspace.factorize(self.workspace.placer.blocks(matrix, self.slots))
        return ForeignFactors(factors, matrix.dtype.kind == "c")

    def factorize_buses(self, values: Vector, kept: Mask) -> Factors:
        """Factors of the `kept` buses' part of a real matrix with the pattern of `network.ybus`."""
        return self.workspace.factorize(restricted(self.pattern, values, kept))

    def newton_step(self, x: Vector) -> Vector:
        """−J(x)⁻¹ g(x)"""
        self.largest_mismatch(x)
        return self.factorize(x).solve(-self._g)

    def voltages(self, x: Vector) -> Phasors:
        """The complex voltage of every bus."""
        if (point := x.tobytes()) != self._point:
            self._move_to(x, point)
        return self._voltages()

    def count(
        self,
        *,
        factorizations: int | None = None,
        solves: int | None = None,
        mismatch_evaluations: int | None = None,
        jacobian_evaluations: int | None = None,
    ) -> None:
        """Declare work that the method has done outside `eq`, so that its counts can be shown.

        Each argument is a whole number from 0, and is added to the count of that name. Work done
        through `eq` is counted already, so do not declare it. A 0 says that the method did no such
        work outside `eq`. For example:

            step = splu(eq.jacobian(x).to_scipy()).solve(-eq.mismatch(x))
            eq.count(factorizations=1, solves=1)
        """
        given = {
            "factorizations": factorizations,
            "solves": solves,
            "mismatch_evaluations": mismatch_evaluations,
            "jacobian_evaluations": jacobian_evaluations,
        }
        numbers = {kind: number for kind, number in given.items() if number is not None}
        if not numbers:
            raise PluginMistakeError(
                "it called eq.count without saying what it did; write, for example, "
                "eq.count(factorizations=1, solves=1)"
            )
        for kind, number in numbers.items():
            if isinstance(number, bool) or not isinstance(number, int | np.integer) or number < 0:
                raise PluginMistakeError(
                    f"eq.count takes a whole number from 0 for {kind}, not {number!r}"
                )
        for kind, number in numbers.items():
            self.declared[kind] = self.declared.get(kind, 0) + int(number)

    def settles_at(self, x: Vector) -> bool:
        """Whether an iteration may end early at x, a half step, because the goal is met there."""
        self.note("half", x)
        return self._half_step_test is not None and self._half_step_test(self, x)

    def note(self, kind: TraceKind, x: Vector) -> None:
        if (trace := self.workspace.trace) is not None:
            trace.append((kind, self.network, self.voltages(x)))

    def _move_to(self, x: Vector, point: bytes) -> None:
        """A Jacobian needs the currents, so this finds g too; that counts once it is asked for."""
        self._largest = self._evaluate_at(as_vector(x, len(self._g)), self._g)
        self._point, self._counted = point, False

    @abstractmethod
    def _set_up(self, start: Phasors) -> None:
        """Set `slots` and `start`, and hold the slack angles of `start` and the set-points."""

    @abstractmethod
    def _evaluate_at(self, x: Vector, g: Vector) -> float:
        """Fill g and return its largest entry. The two methods below then refer to this x."""

    @abstractmethod
    def _unknowns_of(self, v: Phasors) -> Vector: ...

    @abstractmethod
    def _fill_jacobian(self, values: Vector) -> None: ...

    @abstractmethod
    def _voltages(self) -> Phasors: ...
