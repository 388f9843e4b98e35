"""Identifies the exact solution that an approximate answer belongs to."""

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.base import Equations
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.term_step import newton_with_terms
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

SAME_PU = 1e-6
# near a fold, Newton only halves the error until it is nearer than the other solution
_MOST_STEPS = 40
# An answer belongs to no solution further away than this, in p.u. and in radians across a branch.
_FURTHEST_MAGNITUDE, _FURTHEST_TURN = 0.5, 1.0


def same_solution(v: Phasors, other: Phasors) -> bool:
    return bool(np.abs(v - other).max() <= SAME_PU)


def nearby_exact_solution(network: Network, v: Phasors, workspace: Workspace) -> Phasors | None:
    """Return the exact solution that Newton's method reaches from v, or None if none is nearby.

    The polar form is singular where a bus has collapsed to zero, so the other is tried too.
    """
    if network.terms is not None:
        with np.errstate(all="ignore"):
            exact = newton_with_terms(network, v, _MOST_STEPS)[0]
        return exact if exact is not None and _near(network, v, exact) else None
    for form in PolarEquations, RectangularEquations:
        with np.errstate(all="ignore"):
            exact = _newton(form(network, v, workspace))
        if exact is not None and _near(network, v, exact):
            return exact
    return None


def _newton(eq: Equations) -> Phasors | None:
    x = eq.start
    for _ in range(_MOST_STEPS):
        try:
            x = x + (step := eq.newton_step(x))
        except (SingularMatrixError, FloatingPointError):
            break
        if np.abs(step).max(initial=0) < SAME_PU / 10:
            return eq.voltages(x)
    return None


def _near(network: Network, v: Phasors, exact: Phasors) -> bool:
    """Return whether v is close enough to an exact solution to belong to it.

    Angles are compared across branches, since a whole region may turn without harm. A bus near zero
    voltage has no meaningful angle.
    """
    start, end = network.branches.start, network.branches.end
    moved = exact * v.conj()
    across = moved[start] * moved[end].conj()
    turns = np.abs(np.angle(across[np.abs(across) > 0.01]))
    rises = np.abs(np.abs(exact) - np.abs(v))
    return bool(rises.max() < _FURTHEST_MAGNITUDE and turns.max(initial=0) < _FURTHEST_TURN)
