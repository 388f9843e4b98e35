"""The object through which a method sees its problem."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.equations.branch_data import Assembler, BranchData
from pfbench.equations.derivative import jacobian_derivative
from pfbench.equations.jacobian import Jacobian
from pfbench.equations.reporting import Report, Reporting
from pfbench.equations.variation import (
    bus_matrix,
    checked_injections,
    checked_like,
    on_the_pattern,
    with_other_buses,
)
from pfbench.equations.weights import NORMAL_MATRIX_SWEEPS
from pfbench.equations.workspace import TraceKind, Workspace
from pfbench.errors import NotApplicableError, PluginMistakeError
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.broyden import BroydenInverse
from pfbench.linalg.foreign import ForeignFactors
from pfbench.linalg.matrix import BlockMatrix, as_vector
from pfbench.linalg.normal import normal_matrix
from pfbench.linalg.solvers import Factors, SignedFactors


class Equations(Reporting, ABC):
    """The power-flow equations g(x) = 0, which a method receives as its argument `eq`.

    g is the computed less the prescribed value, in p.u., for one choice of bus types. In polar
    form, x is the angles (in radians) of all buses but the slack, followed by the magnitudes of the
    PQ buses, and g is ΔP and ΔQ in the same order. In rectangular form, x is the real and the
    imaginary part of each of those buses' voltages in turn.

    The members that docs/plugins.md lists are public, and count the work that they do. The others
    are internal. The last point is remembered, so asking twice for the mismatch there costs and
    counts once: the loop's convergence test adds nothing to a method's own evaluation.

    In the examples, `eq` and `x` are what a method receives for case9 in polar form from a flat
    start, and `np` is NumPy.

    Attributes:
        coordinates: The form of the equations, `polar` or `rectangular`.
        ybus: The bus admittance matrix in p.u., as a SciPy CSR array.
        sbus: The complex injection at each bus: generation less load, in p.u.
        slack: The indices of the slack buses, counted from 0.
        pv: The indices of the PV buses.
        pq: The indices of the PQ buses.
        branches: The branches in service, with the read-only arrays `from_bus`, `to_bus` (indices
            of buses), `r`, `x`, `charging`, `tap`, `shift` (in degrees) and `end_shunts`.
        shunts: The complex admittance from each bus to ground in p.u., as a read-only array.
        tolerance: The tolerance that the loop holds this run to.
        accepted: A method with `checks_answer` sets this once its iterates may end the run.
        in_rounds: True if this solve is one round of several, whose failure proves nothing.
        network: The problem's own arrays, not copies, without the file's stored voltages.
        pattern: The entries of `ybus`, as the arrays `indptr`, `indices`, `rows` and `diagonal`.
        slots: For each unknown, twice its bus's index, plus 1 for a magnitude or an imaginary part.
        workspace: The sparsity analysis and the counts, which `for_network` passes on.
    """

    coordinates: ClassVar[str]
    slots: Indices
    """The positions of the unknowns. Bus i has the variables and equations 2i and 2i + 1."""
    start: Vector
    """The unknowns at the initial voltages."""
    _working_arrays: ClassVar[tuple[str, ...]]
    """The names of the arrays, made by `_set_up`, in which a subclass keeps the last point."""
    _original: "Equations | None" = None
    """For varied equations, those of the problem itself."""

    def __init__(
        self,
        network: Network,
        start: Phasors,
        workspace: Workspace,
        report: Report | None = None,
    ) -> None:
        self._report = report or Report()
        self.network, self.workspace, self.pattern = network, workspace, workspace.pattern
        self._injection = network.injection
        self._point: bytes | None = None
        self._largest, self._counted = 0.0, False
        self.mismatch_was_used = False
        """Whether the method, and not only the loop, has asked for g at the last point."""
        self._set_up(start)
        self._g = np.empty(len(self.slots))
        workspace.attach(self)
        workspace.instrument(self)

    @cached_property
    def ybus(self) -> sparse.csr_array:
        """The method's own copy of the bus admittance matrix, in p.u."""
        return self.network.ybus.copy()

    @cached_property
    def sbus(self) -> Phasors:
        """The method's own copy of the complex injections: generation less load, in p.u."""
        return self._injection.copy()

    @cached_property
    def slack(self) -> Integers:
        """The method's own array of the indices of the slack buses, counted from 0."""
        return np.flatnonzero(self.network.types == SLACK)

    @cached_property
    def pv(self) -> Integers:
        """The method's own array of the indices of the PV buses, counted from 0."""
        return np.flatnonzero(self.network.types == PV)

    @cached_property
    def pq(self) -> Integers:
        """The method's own array of the indices of the PQ buses, counted from 0."""
        return np.flatnonzero(self.network.types == PQ)

    @property
    def branches(self) -> BranchData:
        """The problem's branches in service. Varied equations give the same ones."""
        return self._assembler.branches

    @property
    def shunts(self) -> Phasors:
        """The problem's admittance from each bus to ground. Varied equations give the same."""
        return self._assembler.shunts

    @property
    def in_rounds(self) -> bool:
        """True if this solve is one round of several, so its failure does not end the matter."""
        return self.workspace.in_rounds

    @cached_property
    def _assembler(self) -> Assembler:
        return Assembler(self.network) if self._original is None else self._original._assembler

    def ybus_with(
        self,
        *,
        r: Vector | float | None = None,
        x: Vector | float | None = None,
        charging: Vector | float | None = None,
        tap: Vector | float | None = None,
        shift: Vector | float | None = None,
        end_shunts: Phasors | complex | None = None,
        shunts: Phasors | complex | None = None,
    ) -> sparse.csr_array:
        """Assemble the admittance matrix that the network would have with other branch data.

        Each argument replaces the array of that name in `eq.branches`, or `eq.shunts`. It is an
        array of the same shape, or one number for all the entries.

        Args:
            r: The series resistances, in p.u.
            x: The series reactances, in p.u.
            charging: The total charging susceptances, in p.u.
            tap: The tap ratios, which are 1 for lines.
            shift: The phase shifts, in degrees.
            end_shunts: The complex admittances to ground at both ends of each branch, in p.u.
            shunts: The complex admittance from each bus to ground, in p.u.

        Returns:
            A new SciPy CSR array with the pattern of `eq.ybus`, which `eq.varied` takes.

        Raises:
            TypeError: An argument has the wrong shape or is not finite, or a tap or a branch's
                impedance is 0.

        Example:
            >>> lossless = eq.ybus_with(r=0, x=2 * eq.branches.x)
            >>> float(abs(lossless.real).max())
            0.0
        """
        self.workspace.tally.sweeps += 2
        return self._assembler.ybus(
            r=r, x=x, charging=charging, tap=tap, shift=shift, end_shunts=end_shunts, shunts=shunts
        )

    def varied(self, *, ybus: Any = None, sbus: Phasors | None = None) -> Self:
        """Return the equations of a network with other admittances or injections.

        They have the same unknowns, bus types and set-points, share the sparsity analysis, and add
        their work to the method's counts. `eq` itself does not change, and the method's iterates
        are still tested and judged on the original problem.

        Args:
            ybus: The admittance matrix in p.u., as any SciPy sparse matrix or dense array that is
                nonzero only where `eq.ybus` has entries. It is copied. By default it is unchanged.
            sbus: The complex injection at each bus, in p.u. It is copied. By default it is
                unchanged.

        Returns:
            New `Equations`, which can be varied in their turn.

        Raises:
            TypeError: An argument has the wrong shape or is not finite, or `ybus` joins two buses
                that no branch joins.

        Example:
            >>> light = eq.varied(sbus=0.5 * eq.sbus)
            >>> for _ in range(4):
            ...     x = x + light.newton_step(x)
            >>> [round(float(abs(each.mismatch(x)).max()), 3) for each in (light, eq)]
            [0.0, 0.815]
        """
        network, injection = self.network, self._injection
        changes: dict[str, Any] = {}
        if ybus is not None:
            changes["ybus"] = on_the_pattern(ybus, network.ybus, self.pattern)
        if sbus is not None:
            injection = checked_injections(sbus, len(network))
            changes["load"] = network.generation - injection
        other = object.__new__(type(self))  # `_set_up` would only find the same unknowns again
        other._original = self._original or self
        other.network, other._injection = replace(network, **changes), injection
        other.workspace, other.pattern, other._report = self.workspace, self.pattern, self._report
        other.slots, other.start, other._g = self.slots, self.start, np.empty(len(self.slots))
        other._point, other._largest, other._counted = None, 0.0, False
        other.mismatch_was_used = False
        for name in self._working_arrays:
            setattr(other, name, getattr(self, name).copy())
        self.workspace.instrument(other)
        return other

    def for_network(self, network: Network, v: Phasors) -> Self:
        """Return the equations of a copy of `eq.network` that may have other types or set-points.

        As with `varied`, they share the sparsity analysis, and add their work to the counts.

        Args:
            network: That copy, as made by `dataclasses.replace`. Its `ybus` keeps its entries.
            v: Complex voltages, of which the slacks' angles are held.

        Returns:
            New `Equations`, which have unknowns of their own.

        Raises:
            TypeError: An array of the network, or `v`, has another shape or type than the original.

        Example:
            >>> from dataclasses import replace
            >>> types = eq.network.types.copy()
            >>> types[eq.pv] = 1  # PQ
            >>> loose = eq.for_network(replace(eq.network, types=types), eq.voltages(x))
            >>> len(x), len(loose.unknowns(eq.voltages(x)))
            (14, 16)
        """
        v = checked_like(network, self.network, v)
        other = type(self)(network, v, self.workspace)
        other._original = self._original or self
        other._report = self._report
        return other

    def unknowns(self, v: Phasors) -> Vector:
        """Convert bus voltages to a vector of unknowns. This is the inverse of `voltages`.

        Args:
            v: The complex voltage of every bus. What is not an unknown, such as the slack's
                voltage, is ignored.

        Returns:
            The vector x of those voltages.

        Raises:
            ValueError: `v` does not have one entry for each bus.

        Example:
            >>> np.allclose(eq.unknowns(eq.voltages(x)), x)
            True
        """
        v = np.ascontiguousarray(v, complex)
        if v.shape != (len(self.network),):
            raise ValueError(f"expected {len(self.network)} voltages, got shape {v.shape}")
        return self._unknowns_of(v)

    def alter(
        self, *, v_set: Vector | None = None, fixed_q: Mapping[int, float] | None = None
    ) -> None:
        """Go on with another problem, as some published programs do to treat Q limits.

        The iterates are then tested on that problem, and the judge calls its solution wrong.

        Args:
            v_set: The set-point of each bus, in p.u.
            fixed_q: By index, PV buses that become PQ, with their net Q in p.u. Only rectangular
                equations take this, since their unknowns stay the same.

        Raises:
            TypeError: An argument does not fit the network or the coordinates.
            NotApplicableError: The solve is one round of several.

        Example:
            >>> eq.alter(v_set=eq.network.v_set + 0.01)
            >>> round(float(abs(eq.voltages(x))[0]), 2)
            1.05
        """
        if self.in_rounds:
            raise NotApplicableError("it changes the problem, so it cannot run in rounds")
        if fixed_q and self.coordinates == "polar":
            raise PluginMistakeError("eq.alter takes fixed_q only in rectangular coordinates")
        v, network = self._voltages(), with_other_buses(self.network, v_set, fixed_q or {})
        self.network, self._injection, self._point = network, network.injection, None
        self._set_up(v)
        for copy in "sbus", "pv", "pq":
            vars(self).pop(copy, None)

    def mismatch(self, x: Vector) -> Vector:
        """Evaluate the mismatch g(x): the computed less the prescribed values, in p.u.

        Args:
            x: The unknowns.

        Returns:
            A new real vector of the same length as x.

        Example:
            >>> round(float(abs(eq.mismatch(x)).max()), 2)
            1.63
        """
        self.largest_mismatch(x)
        return self._g.copy()

    def largest_mismatch(self, x: Vector) -> float:
        """Evaluate the mismatch, and give only its size.

        Args:
            x: The unknowns.

        Returns:
            ‖g(x)‖∞, or inf if any entry is not finite.

        Example:
            >>> round(eq.largest_mismatch(x), 2)
            1.63
        """
        largest = self.tested(x)
        if not self.mismatch_was_used:
            self.workspace.tally.mismatches_used += 1
            self.mismatch_was_used = True
        return largest

    def tested(self, x: Vector, scale: Phasors | None = None) -> float:
        """Return ‖g(x)‖∞, or ‖g(x) / scale‖∞, for the loop. It adds nothing to `work`."""
        if (point := x.tobytes()) != self._point:
            self._move_to(x, point)
        if not self._counted:
            self.workspace.tally.mismatch_evaluations += 1
            self._counted = True
        return self._largest if scale is None else float(np.abs(self._g / scale).max(initial=0))

    def jacobian(self, x: Vector) -> Jacobian:
        """Evaluate the Jacobian J(x) of the mismatch.

        Args:
            x: The unknowns.

        Returns:
            A sparse matrix J that offers `J @ v`, `J.transposed_times(v)`, `J.shifted(mu)` for
            J + μI, and `J.to_scipy()`. Sums and multiples of Jacobians, and `J.T`, are matrices of
            the same kind. SciPy's Krylov solvers, such as `gmres`, take it as it is.

        Example:
            >>> eq.jacobian(x).to_scipy().shape
            (14, 14)
        """
        return Jacobian(self.pattern, self._jacobian_values(x), self.slots, self.workspace.tally)

    def jacobian_derivative(self, x: Vector, direction: Vector) -> Jacobian:
        """Evaluate the derivative of J along a direction d: that of J(x + t·d) by t, at t = 0.

        Args:
            x: The unknowns.
            direction: The vector d, of the same length as x.

        Returns:
            A matrix of the same kind as `eq.jacobian` gives. It is exact, and its product with a
            vector u is the second derivative of g along d and u.

        Example:
            >>> d, t = eq.newton_step(x), 1e-6
            >>> change = (eq.jacobian(x + t * d) - eq.jacobian(x - t * d)) / (2 * t)
            >>> np.allclose(eq.jacobian_derivative(x, d) @ d, change @ d)
            True
        """
        given = self.network, self.pattern, self.slots, self.workspace.tally, self.coordinates
        return jacobian_derivative(*given, x, self.voltages(x), direction)

    def _jacobian_values(self, x: Vector) -> Vector:
        if (point := x.tobytes()) != self._point:
            self._move_to(x, point)
        self.workspace.tally.jacobian_evaluations += 1
        values = self.workspace.arrays.take((len(self.pattern.indices), 4))
        self._fill_jacobian(values)
        return values

    def factorize(self, x: Vector) -> SignedFactors:
        """Evaluate the Jacobian J(x) and factorise it.

        Args:
            x: The unknowns.

        Returns:
            The factors, whose `solve(b)` gives J(x)⁻¹b. They stay valid while others are made.

        Raises:
            ArithmeticError: The matrix is singular or not finite. If the method lets this pass,
                the solve ends as `singular` or `diverged`.

        Example:
            >>> factors = eq.factorize(x)
            >>> np.allclose(factors.solve(eq.jacobian(x) @ x), x)
            True
        """
        values = self._jacobian_values(x)
        return self.workspace.factorize(BlockMatrix(self.pattern, values, self.slots))

    def factorize_normal(self, jacobian: BlockMatrix, damping: float) -> Factors:
        """Factorise JᵀJ + damping · I, the matrix of a Levenberg-Marquardt step.

        Args:
            jacobian: The matrix J, as `eq.jacobian` returns it.
            damping: The number to add to the diagonal.

        Returns:
            The factors, with a method `solve(b)`.

        Raises:
            ArithmeticError: The matrix is singular or not finite, as for `factorize`.

        Example:
            >>> J, g = eq.jacobian(x), eq.mismatch(x)
            >>> step = -eq.factorize_normal(J, 1e-3).solve(J.transposed_times(g))
            >>> bool(abs(eq.mismatch(x + step)).max() < abs(g).max())
            True
        """
        workspace = self.workspace
        workspace.tally.sweeps += NORMAL_MATRIX_SWEEPS
        return workspace.factorize(normal_matrix(jacobian, damping, workspace.normal_pattern))

    def factorize_matrix(self, matrix: Any) -> Any:
        """Factorise a matrix of the method's own.

        A matrix with the pattern of J or of `ybus` reuses the network's sparsity analysis. Any
        other pattern is analysed once.

        Args:
            matrix: What `eq.jacobian` returned, a sum, multiple, shift or transpose of such
                matrices, or any square SciPy sparse matrix, real or complex.

        Returns:
            The factors, with a method `solve(b)`.

        Raises:
            TypeError: The matrix is not square.
            ArithmeticError: The matrix is singular or not finite, as for `factorize`.

        Example:
            >>> y = eq.ybus[eq.pq][:, eq.pq]
            >>> np.allclose(y @ eq.factorize_matrix(y).solve(np.ones(6)), 1)
            True
        """
        if isinstance(matrix, BlockMatrix):
            return self.workspace.factorize(matrix)
        factors = self.workspace.factorize(self.workspace.placer.blocks(matrix, self.slots))
        return ForeignFactors(factors, matrix.dtype.kind == "c")

    def factorize_buses(self, values: Any, kept: Mask | None = None) -> Factors:
        """Factorise a matrix that has the pattern of `ybus`, without the cost of building it.

        Args:
            values: For each stored entry of `ybus`, a real number, a complex one, or a row of four
                real numbers for the 2x2 block [[a, b], [c, d]].
            kept: True for each bus whose rows and columns are kept. By default all are.

        Returns:
            The factors, with a method `solve(b)`. For complex numbers and blocks, b and the result
            are real, with two entries in turn for each bus.

        Raises:
            TypeError: An argument has the wrong shape.
            ArithmeticError: The matrix is singular or not finite, as for `factorize`.

        Example:
            >>> b, loads = -eq.ybus.imag, eq.network.types == 1
            >>> rise = eq.factorize_buses(b.data, loads).solve(np.ones(6))
            >>> np.allclose(b[eq.pq][:, eq.pq] @ rise, 1)
            True
        """
        return self.workspace.factorize(bus_matrix(self.pattern, values, kept))

    def broyden_inverse(self, x: Vector) -> BroydenInverse:
        """Factorise J(x), as the first value of Broyden's approximation A of its inverse.

        Args:
            x: The unknowns.

        Returns:
            An object whose `update_and_apply(y, g)` updates A by the step from its last point to y,
            where the mismatch is g, and gives A·g. `measure: stability` reads the last one made.

        Example:
            >>> inverse = eq.broyden_inverse(x)
            >>> np.allclose(inverse.update_and_apply(x, eq.mismatch(x)), -eq.newton_step(x))
            True
        """
        return self.workspace.broyden_inverse(self.factorize(x))

    def newton_step(self, x: Vector) -> Vector:
        """Compute the Newton step, at the cost of one factorisation and one solve.

        Args:
            x: The unknowns.

        Returns:
            The step −J(x)⁻¹ g(x), which is to be added to x.

        Raises:
            ArithmeticError: The Jacobian is singular or not finite, as for `factorize`.

        Example:
            >>> for _ in range(4):
            ...     x = x + eq.newton_step(x)
            >>> bool(abs(eq.mismatch(x)).max() < 1e-8)
            True
        """
        self.largest_mismatch(x)
        return self.factorize(x).solve(-self._g)

    def voltages(self, x: Vector) -> Phasors:
        """Convert a vector of unknowns to bus voltages.

        Args:
            x: The unknowns.

        Returns:
            A new array with the complex voltage of every bus, in p.u.

        Example:
            >>> abs(eq.voltages(x))[:4].round(3).tolist()
            [1.04, 1.025, 1.025, 1.0]
        """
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
        jacobian_products: int | None = None,
        inner_iterations: int | None = None,
        sweeps: int | None = None,
        vector_operations: int | None = None,
    ) -> None:
        """Declare work that the method has done outside `eq`, so that its counts can be shown.

        Each number is added to the count of that name. Work done through `eq` is counted already,
        so do not declare it. A 0 says that the method did no such work outside `eq`.

        Args:
            factorizations: The number of matrix factorisations.
            solves: The number of linear solves.
            mismatch_evaluations: The number of times that the mismatch was computed.
            jacobian_evaluations: The number of times that a Jacobian was computed.
            jacobian_products: The number of products of a Jacobian or its transpose with a vector.
            inner_iterations: The number of iterations of an inner solver, such as GMRES.
            sweeps: The number of passes over the branches, such as a product with `ybus`.
            vector_operations: The number of passes over a vector as long as x, such as a dot
                product. The few that any iteration has need not be declared.

        Raises:
            TypeError: No number is given, or one is not a whole number from 0.

        Example:
            >>> from scipy.sparse.linalg import splu
            >>> step = splu(eq.jacobian(x).to_scipy()).solve(-eq.mismatch(x))
            >>> eq.count(factorizations=1, solves=1)
        """
        self.workspace.tally.declare(
            factorizations,
            solves,
            mismatch_evaluations,
            jacobian_evaluations,
            jacobian_products,
            inner_iterations,
            sweeps,
            vector_operations,
        )

    def settles_at(self, x: Vector) -> bool:
        """Apply the loop's convergence test within an iteration, as a decoupled method does.

        Args:
            x: The unknowns after a half step, which a trace records.

        Returns:
            True if the test is met, so the method may yield x at once.

        Example:
            >>> eq.settles_at(x)
            False
        """
        if self._original is not None:
            return self._original.settles_at(x)
        self.note("half", x)
        test = self._report.half_step_test
        return test is not None and test(self, x)

    def trace(self, **values: float) -> None:
        """Add figures of the method's own to the trace, in the row of the iterate being made.

        Args:
            values: A number for each series, whose name gets the prefix `own_`.

        Example:
            >>> eq.trace(damping=0.5)
        """
        if (trace := self.workspace.trace) is not None:
            trace.append(("own", self.network, values))

    def note(self, kind: TraceKind, x: Vector) -> None:
        """Add the voltages at x to the trace, if one is being recorded."""
        if (trace := self.workspace.trace) is not None:
            trace.append((kind, self.network, self.voltages(x)))

    def _move_to(self, x: Vector, point: bytes) -> None:
        """Evaluate the equations at a new point.

        A Jacobian needs the currents, so this finds g too. That evaluation is counted only when the
        mismatch is asked for.
        """
        self._largest = self._evaluate_at(as_vector(x, len(self._g)), self._g)
        self._point, self._counted, self.mismatch_was_used = point, False, False

    @abstractmethod
    def _set_up(self, start: Phasors) -> None:
        """Set `slots` and `start`, and hold the slack angles of `start` and the set-points."""

    @abstractmethod
    def _evaluate_at(self, x: Vector, g: Vector) -> float:
        """Fill g and return its largest entry. `_fill_jacobian` and `_voltages` then use this x."""

    @abstractmethod
    def _unknowns_of(self, v: Phasors) -> Vector: ...

    @abstractmethod
    def _fill_jacobian(self, values: Vector) -> None: ...

    @abstractmethod
    def _voltages(self) -> Phasors: ...
