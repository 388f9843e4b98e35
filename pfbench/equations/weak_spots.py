"""Where a network gives way at a fold, and how continuation can hold that place still."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.linalg.solvers import SignedFactors

# A tie is weak if its angle moves this many times as fast as any voltage magnitude.
_TIE_DOMINANCE = 4.0


class WeakSpot(NamedTuple):
    """The angle across one branch, or one voltage magnitude, that moves fastest towards a fold."""

    gauge: Vector
    """The weights that read that angle or magnitude from the unknowns, as `gauge @ x`."""
    relief: Vector
    """The change of the injections that holds it still, up to a factor, ordered as the mismatch."""
    is_tie: bool
    """True if a branch is at the limit of its angle, and False if voltages are collapsing."""


def weak_spot(eq: PolarEquations, previous: Phasors, last: Phasors) -> WeakSpot:
    """Find the weak spot from the last two solutions before a fold.

    Its relief is found at `eq.start`, which must lie well before the fold. Each bus takes part by
    its influence on the spot and by the size of its injection. So behind a weak tie, all the buses
    on the far side share the imbalance, as they would share a distributed slack.
    """
    network, move = eq.network, last / previous
    start, end = network.branches.start, network.branches.end
    turns = np.abs(np.angle(move[start] / move[end]))
    changes = np.abs(np.abs(move) - 1) * (network.types == PQ)
    weights = np.zeros((len(network), 2))
    if turns.max() > changes.max():
        weights[[start[turns.argmax()], end[turns.argmax()]], 0] = 1, -1
    else:
        weights[changes.argmax(), 1] = 1
    gauge = weights.ravel()[eq.slots]
    sizes = np.abs(network.injection) * (network.types != SLACK)
    shares = (sizes + 1e-3 * sizes.mean() + 1e-12)[eq.slots // 2]
    # A branch that cannot carry one average bus's injection is weak, whatever the voltage behind it
    # does. That voltage moves nearly as fast as the angle if no generator holds it.
    is_feeble = abs(network.branches.ports[turns.argmax(), 0, 1]) < sizes.mean()
    is_tie = bool(turns.max() > (1 if is_feeble else _TIE_DOMINANCE) * changes.max())
    return WeakSpot(gauge, shares * _influence(eq, gauge), is_tie)


def fold_normal(
    network: Network, previous: Phasors, last: Phasors, workspace: Workspace
) -> Phasors:
    """Return the direction, among injections, that leads straight out through a fold.

    This is J's left null vector, as a weight for each bus's P plus j times one for its Q.
    `previous` and `last` are the last two solutions before the fold, on a path to this network.
    """
    eq, move = PolarEquations(network, last, workspace), last / previous
    mode = np.column_stack([np.angle(move), np.abs(move) - 1]).ravel()[eq.slots]
    normal = np.zeros(len(network), complex)
    normal.view(float)[eq.slots] = _influence(eq, mode)
    return normal * np.sign(np.vdot(normal, network.injection - bus_injections(network, last)).real)


def _influence(eq: PolarEquations, gauge: Vector) -> Vector:
    """Return J⁻ᵀ·gauge at `eq.start`: how much each injection moves the quantity `gauge @ x`."""
    return eq.workspace.factorize(eq.jacobian(eq.start).T).solve(gauge)


@dataclass(slots=True)
class HeldFactors:
    """Factors of J for Newton steps that leave the weak spots where they are.

    Each spot's relief is added to the injections in whatever amount that takes. This is J bordered
    by a row and a column for each spot, solved by the Schur complement.
    """

    _factors: SignedFactors
    _gauges: Vector
    _responses: Vector
    _coupling: Vector

    @classmethod
    def of(cls, factors: SignedFactors, spots: tuple[WeakSpot, ...]) -> "HeldFactors":
        gauges = np.array([spot.gauge for spot in spots])
        responses = np.array([factors.solve(spot.relief) for spot in spots]).T
        return cls(factors, gauges, responses, gauges @ responses)

    def solve(self, b: Vector) -> Vector:
        step = self._factors.solve(b)
        try:
            return step - self._responses @ np.linalg.solve(self._coupling, self._gauges @ step)
        except np.linalg.LinAlgError as error:
            raise SingularMatrixError(str(error)) from error

    def negative_pivots(self) -> int:
        return self._factors.negative_pivots()

    def border_is_negative(self) -> bool:
        """Return the sign of the Schur complement, which changes at a fold of the held system."""
        return bool(np.linalg.slogdet(self._coupling)[0] < 0)
