"""The attempts that `robust` makes. Each yields its iterates, and returns once it has failed.

No attempt accepts a solution that has not passed `is_operating`.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.equations.polar import step_size
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import net_outflow
from pfbench.grid.shifts import branch_shifts
from pfbench.grid.susceptance import series_only
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.linalg.solvers import SignedFactors
from pfbench.methods.robust.operating_check import is_operating

# The largest steps that the linearisation is trusted for: radians across a branch, and a share of
# a magnitude. Newton is abandoned at twice these.
MAX_ANGLE_STEP, MAX_MAGNITUDE_STEP = 0.7, 0.3
MOST_STEPS = 25
_SHORT_STEP = (
    0.01  # after a step longer than this share of those limits, the last J is too old to test x
)
RELEASE = 10.0  # how much the anchor weakens after each step that needed no shortening


def newton(eq: Equations, x: Vector, anchor: float = 0.0) -> Iterator[Vector]:
    """Take steps d = −(J + μI)⁻¹ g, starting with μ = `anchor` and ending with μ = 0.

    μ ties every bus to where it stands, as a spring would. The buses then share an imbalance,
    which plain Newton sends to the slack in one wild step. This is pseudo-transient continuation.
    With no anchor, a wild step ends the attempt.
    """
    full, before = anchor, np.inf
    for _ in range(MOST_STEPS):
        g, jacobian = eq.mismatch(x), eq.jacobian(x)
        try:
            factors = eq.factorize_matrix(jacobian.shifted(anchor) if anchor else jacobian)
        except (SingularMatrixError, FloatingPointError):
            return
        step = factors.solve(g)
        angle_step, magnitude_step = step_size(eq, x, step)
        eq.count(sweeps=1)
        size = max(angle_step / MAX_ANGLE_STEP, magnitude_step / MAX_MAGNITUDE_STEP)
        if size == np.inf or (size > 2 and not full):
            return
        if size < 1e-9 and not size < before / 2 and not anchor:
            floor = f"rounding keeps the mismatch near {eq.largest_mismatch(x):.0e}"
            eq.give_up(f"{floor}; ask for a coarser tolerance")
        x, before = x - (step / size if full and size > 1 else step), size
        if solved := eq.largest_mismatch(x) <= eq.tolerance and not eq.accepted:
            eq.accepted = _passes_operating_test(
                eq, x, None if anchor or size > _SHORT_STEP else factors
            )
        yield x
        if solved and not eq.accepted:
            return
        if full and size < 1:
            anchor = anchor / RELEASE if anchor > 1e-6 * full else 0.0


def anchored(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Smooth x, and run Newton's method from there with the diagonal shift μ."""
    yield from newton(eq, smoothed(eq, x), anchor_for(eq))


def _passes_operating_test(eq: Equations, x: Vector, factors: SignedFactors | None) -> bool:
    try:
        return is_operating(eq, x, factors or eq.factorize(x))
    except (SingularMatrixError, FloatingPointError):
        return False


def anchor_for(eq: Equations) -> float:
    """Return the first μ: the mean injection per radian, which suits a network on any base."""
    return float(np.abs(eq.network.injection).mean()) or 1.0


def smoothed(eq: Equations, x: Vector) -> Vector:
    """Return x with its roughness removed, but its regional angles and magnitudes kept.

    Across a stiff branch, a little noise is a huge false loss that no linearisation survives. One
    anchored step on a linear model of the network removes it, however large it is.
    """
    network, pattern, anchor = eq.network, eq.pattern, anchor_for(eq)
    own, table, size = network.branches, network.case.branches, len(network)
    weights = np.abs(own.ports[:, 0, 1])
    laplacian = series_only(weights, size).values(network)
    laplacian[pattern.diagonal] += anchor

    def correction(drop: Vector, wanted: Vector, kept: Vector) -> Vector:
        leaving = net_outflow(network, weights * drop)
        return eq.factorize_buses(laplacian, kept).solve((leaving - wanted)[kept])

    v = eq.voltages(x)
    across = v[own.start] * v[own.end].conj() * np.exp(-1j * branch_shifts(network))
    angle_step = correction(np.angle(across), network.injection.real, network.types != SLACK)
    logs = np.log(np.clip(np.abs(v), 0.2, 5))
    drop = logs[own.start] - logs[own.end] - np.log(np.abs(table.ratio[own.rows]))
    shrink = correction(drop, np.zeros(size), network.types == PQ)
    angles = np.angle(v)[network.types != SLACK] - angle_step
    eq.count(sweeps=6)  # the weights, the matrix, and a drop and an outflow for each correction
    return np.concatenate([angles, np.exp(logs[network.types == PQ] - shrink)])
