"""Tells from the eigenvalues of J whether a solution is less stable than the unloaded network."""

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.linalg.compiled import reordered
from pfbench.linalg.solvers import Factors

ALL_MODES_UP_TO = 60  # unknowns
_SLOWEST_MODES, _SCREENING_STEPS = 6, 5
_SLOW = 0.005  # a mode is slow if its eigenvalue of J⁻¹ is this share of the largest
_ARNOLDI_PASSES = 20  # over a vector, to orthogonalise the result of one solve


def has_lost_stability(network: Network, v: Phasors, workspace: Workspace) -> bool:
    """Return whether a pair of J's eigenvalues has crossed the imaginary axis since no load.

    One eigenvalue cannot change sides without a fold, but a complex pair can. That happens where
    the voltages collapse in an area behind a weak tie. If the tie is capacitive, the pair starts on
    the left, and crosses to the right. On a large network, that can go unnoticed.
    """
    on_the_left = modes_on_the_left(network, v, workspace)
    if on_the_left < 2 and len(PolarEquations(network, v, workspace).start) > ALL_MODES_UP_TO:
        return False
    unloaded = unloaded_voltages(network, np.angle(v), workspace)
    return abs(on_the_left - modes_on_the_left(network, unloaded, workspace)) >= 2


def may_have_a_slow_mode_on_the_left(eq: Equations, factors: Factors) -> bool:
    """Return whether a few Arnoldi steps on J⁻¹ suggest an eigenvalue near zero on the left.

    They leave out the empty buses, and so the modes of series capacitors within lines.
    """
    network = eq.network
    has_power = ((network.generation != network.load) | (network.types != PQ))[eq.slots >> 1]
    steps = min(int(np.count_nonzero(has_power)), _SCREENING_STEPS)
    basis, projected = np.zeros((steps + 1, len(has_power))), np.zeros((steps + 1, steps + 1))
    _extend(basis, 0, np.cos(np.arange(len(has_power)) ** 2) + 1, has_power, projected[steps])
    for k in range(steps):
        _extend(basis, k + 1, factors.solve(basis[k]), has_power, projected[k])
    eq.count(vector_operations=steps * (steps + 4))
    if not np.isfinite(projected := projected[:steps, :steps]).all():
        return True
    values = np.linalg.eigvals(projected)
    return bool(values.real.min(initial=0) < -_SLOW * np.abs(values).max(initial=0))


@reordered
def _extend(basis: Vector, count: int, vector: Vector, kept: Mask, parts: Vector) -> None:
    """Add what is new in the kept part of a vector to an orthonormal basis, and note its parts."""
    for i in range(len(vector)):
        basis[count, i] = vector[i] * kept[i]
    for k in range(count + 1):
        along = 0.0
        for i in range(len(vector)):
            along += basis[k, i] * basis[count, i]
        parts[k] = along if k < count else np.sqrt(along)
        for i in range(len(vector)):
            if k < count:
                basis[count, i] -= along * basis[k, i]
            else:
                basis[count, i] /= parts[k]


def modes_on_the_left(network: Network, v: Phasors, workspace: Workspace) -> int:
    """Count J's eigenvalues on the left. On a large network, only those nearest zero are seen."""
    eq = PolarEquations(network, v, workspace)
    if (size := len(eq.start)) <= ALL_MODES_UP_TO:
        values = np.linalg.eigvals(eq.jacobian(eq.start).to_scipy().toarray())
        workspace.tally.vector_operations += 3 * size**2  # the QR algorithm
        return int(np.count_nonzero(values.real < 0))

    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs  # slow to import

    inverse = LinearOperator((size, size), eq.factorize(eq.start).solve, dtype=float)
    first, before = np.random.RandomState(0).normal(size=size), workspace.tally.solves
    try:
        values = eigs(inverse, _SLOWEST_MODES, v0=first, tol=1e-2, return_eigenvectors=False)
    except ArpackNoConvergence as partly:
        values = partly.eigenvalues
    workspace.tally.vector_operations += _ARNOLDI_PASSES * (workspace.tally.solves - before)
    return int(np.count_nonzero(values.real < 0))
