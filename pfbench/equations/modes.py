"""Tells from the eigenvalues of J whether a solution is less stable than the unloaded network."""

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.base import Equations
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.linalg.solvers import Factors

ALL_MODES_UP_TO = 60  # unknowns
_SLOWEST_MODES, _SCREENING_STEPS = 6, 5
_SLOW = 0.005  # a mode counts as slow if the slowest has at least this share of its speed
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
    network, size = eq.network, len(eq.slots)
    has_power = ((network.injection != 0) | (network.types != PQ))[eq.slots // 2]
    basis, images = np.empty((2, min(int(has_power.sum()), _SCREENING_STEPS), size))
    vector = has_power * (np.cos(np.arange(size) ** 2) + 1)
    for k in range(len(basis)):
        basis[k] = vector / np.linalg.norm(vector)
        images[k] = has_power * factors.solve(basis[k])
        vector = images[k] - basis[: k + 1] @ images[k] @ basis[: k + 1]
    eq.count(vector_operations=2 * len(basis) ** 2)
    if not np.isfinite(projected := basis @ images.T).all():
        return True
    values = np.linalg.eigvals(projected)
    return bool(values.real.min(initial=0) < -_SLOW * np.abs(values).max(initial=0))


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
