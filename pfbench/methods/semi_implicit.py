"""The semi-implicit continuous Newton method of Yu, Gu, Lu and Xu (2023), arXiv:2312.02809.

We have not read that paper. The formulas, coefficients and settings are second-hand, from the
authors' code in the GitHub repository rzyu45/MATPOWER-SICNM.

The Newton flow is written as x′ = z, 0 = J(x) z + g(x), and integrated by the Rosenbrock formula
RODAS3D. With A = J + (the derivative of J along z), a stage with the right side (r, s) solves

    p − hγ q = r,   −hγ (A p + J q) = s,        so        (J + hγ A) q = −s / (hγ) − A r
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.driver.options import Positive
from pfbench.equations.base import Equations
from pfbench.equations.jacobian import Jacobian

GAMMA = 0.57281606
B = np.array([0.69775271462407906, 0.056490613592447572, -0.32705938821652658, GAMMA])
B_EMBEDDED = np.array([0.32630307266483527, 0.10088086733516474, GAMMA, 0])
ALPHA = np.array([[0, 0, 0, 0], [1.2451051999132263, 0, 0, 0], [1, 0, 0, 0], B_EMBEDDED])
BETA = np.tril([[0, 0, 0, 0], [-3.1474142698552949, 0, 0, 0], B_EMBEDDED, B], -1)
_SHORTEST_STEP, _LONGEST_STEP = 1e-11, 1e7


@method("sicnm", label="SICNM", coordinates=("polar", "rectangular"))
def sicnm(
    eq: Equations, x: Vector, *, step: Positive = 5.0, accuracy: Positive = 0.1
) -> Iterator[Vector]:
    """Semi-implicit continuous Newton: adaptive Rosenbrock steps; from the authors' code.

    `accuracy` is the absolute and relative tolerance of a step. A rejected step is no iteration.
    """
    g, jacobian, h = eq.mismatch(x), eq.jacobian(x), step
    state = np.array([x, -eq.factorize_matrix(jacobian).solve(g)])
    while True:
        a, residual = jacobian + eq.jacobian_derivative(*state), jacobian @ state[1] + g
        error = np.inf
        while error > 1:
            if h < _SHORTEST_STEP:
                return
            stages = _stages(eq, state, residual, jacobian, a, h)
            following = state + h * _sum(B, stages)
            errors = h * _sum(B - B_EMBEDDED, stages) / (accuracy * (1 + np.abs(following)))
            error = np.nan_to_num(np.abs(errors).max(), nan=np.inf)
            h = min(h * np.clip(0.9 / np.cbrt(error), 0.2, 6), _LONGEST_STEP)
        x, _ = state = following
        yield x
        g, jacobian = eq.mismatch(x), eq.jacobian(x)


def _stages(
    eq: Equations, state: Vector, residual: Vector, jacobian: Jacobian, a: Jacobian, h: float
) -> Vector:
    """Return the four slopes of (x, z), for one factorisation. `residual` is J z + g at `state`."""
    factors, stages = eq.factorize_matrix(jacobian + h * GAMMA * a), np.zeros((4, *state.shape))
    for i in range(4):
        x, z = state + h * _sum(ALPHA[i], stages)
        s = eq.mismatch(x) + eq.jacobian(x) @ z if i else residual
        earlier = _sum((BETA[i] - ALPHA[i]) / GAMMA, stages)
        r = z + earlier[0]
        q = -factors.solve(s / (h * GAMMA) + a @ r)
        stages[i] = (r + h * GAMMA * q, q) - earlier
    eq.count(vector_operations=60)  # the sums of the stages, and the error
    return stages


def _sum(weights: Vector, stages: Vector) -> Vector:
    return (weights @ stages.reshape(len(stages), -1)).reshape(stages.shape[1:])
