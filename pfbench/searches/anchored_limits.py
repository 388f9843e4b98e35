"""A quick search for a stable state within the Q limits, near the generators' set-points.

Narrow ranges of Q can put nearly every generator at a limit in one round, which leaves nothing to
hold the voltage. Here a generator at a limit is tied to its last voltage by an *anchor*, a source
of Q that weakens from step to step. Buses switch at every step, and the anchors stiffen again if
det J changes sign. So the voltages slide to a stable state, as they would in time.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.q_limits import held_at
from pfbench.driver.rounds import Choice
from pfbench.equations.continuation import Steps
from pfbench.equations.held_buses import stays_stable
from pfbench.equations.operating import negative_pivots
from pfbench.equations.polar import PolarEquations, step_size
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, PV
from pfbench.grid.network import Network

_FIRST_DRIFT_PU = 0.05  # a stiff anchor takes up the worst excess of Q within this of its aim
_WEAKEN, _STIFFEN, _WEAKEST, _RIGID = 2.0, 4.0, 1e-3, 1e12
_ANGLE_STEP, _MAGNITUDE_STEP, _SETTLED = 0.5, 0.02, 1e-5
_MOST_STEPS, _MOST_STIFFENINGS = 60, 6
_SHIFT_PU, _SCATTER_PU = 0.01, 0.025
_MARGIN = 1e-9


def anchored_state(
    network: Network, unlimited: Phasors, workspace: Workspace, furthest: float, tries: int
) -> Steps[Choice | None]:
    """Return a state in which no generator is further than this from its set-point, or None.

    `unlimited` is the solution without limits. The slack has none here.
    """
    try:
        slide = _Slide(network, unlimited, workspace)
        for aim in islice(_aims(slide.set_points), tries):
            state = yield from slide.towards(aim, furthest)
            if state and stays_stable(held_at(network, state.at_limit), state.start, workspace):
                return state
    except ArithmeticError:
        pass
    return None


def _aims(set_points: Vector) -> Iterator[Vector]:
    """Yield the voltages at which the anchors are first aimed, in one try after another."""
    yield from (set_points, set_points + _SHIFT_PU, set_points - _SHIFT_PU)
    random = np.random.RandomState(0)
    while True:
        yield set_points + random.uniform(-_SCATTER_PU, _SCATTER_PU, len(set_points))


class _Slide:
    """Equations in which each PV bus is PQ, so that its mismatch in Q is what it must generate."""

    def __init__(self, network: Network, unlimited: Phasors, workspace: Workspace) -> None:
        self._buses = buses = np.flatnonzero(network.types == PV)
        types, generation = network.types.copy(), network.generation.copy()
        types[buses], generation.imag[buses] = PQ, 0
        loose = replace(network, types=types, generation=generation)
        self._eq = eq = PolarEquations(loose, unlimited, workspace)
        self._at = np.flatnonzero(np.isin(eq.slots, 2 * buses + 1))
        self._low, self._high = (
            network.q_min[buses],
            np.maximum(network.q_max, network.q_min)[buses],
        )
        self.set_points = network.v_set[buses]
        self._pivots = negative_pivots(network, unlimited, workspace)
        q = eq.mismatch(eq.start)[self._at]
        self._stiff = np.abs(q - q.clip(self._low, self._high)).max(initial=1e-3) / _FIRST_DRIFT_PU

    def towards(self, aim: Vector, furthest: float) -> Steps[Choice | None]:
        eq, at, x = self._eq, self._at, self._eq.start
        sides, anchor, stiffenings = np.zeros(len(at), np.int64), self._stiff, 0
        size, shifts = np.inf, np.zeros(len(x))
        for _ in range(_MOST_STEPS):
            g, vm, before = eq.mismatch(x), x[at], sides
            if np.abs(vm - self.set_points).max(initial=0) > furthest:
                return None
            sides = self._switched(sides, g[at] - anchor * (aim - vm), vm)
            if not anchor and size < _SETTLED and (sides == before).all():
                at_limit = np.zeros(len(eq.network), np.int64)
                at_limit[self._buses] = sides
                return Choice(at_limit, eq.voltages(x))
            if size < 1:
                anchor, aim = anchor / _WEAKEN * (anchor > _WEAKEST * self._stiff), vm
            jacobian = eq.jacobian(x)
            while True:
                shifts[at] = np.where(sides, anchor, _RIGID)
                factors = eq.factorize_matrix(jacobian.shifted(shifts))
                if (factors.negative_pivots() - self._pivots) % 2 == 0:
                    break
                if (stiffenings := stiffenings + 1) > _MOST_STIFFENINGS:
                    return None
                anchor, aim = _STIFFEN * max(anchor, _WEAKEST * self._stiff), vm
            held = g[at] - anchor * (aim - vm) - np.where(sides > 0, self._high, self._low)
            g[at] = np.where(sides, held, _RIGID * (vm - self.set_points))
            angle, magnitude = step_size(eq, x, step := factors.solve(g))
            eq.count(sweeps=1)
            if (size := max(angle / _ANGLE_STEP, magnitude / _MAGNITUDE_STEP)) == np.inf:
                return None
            yield eq.voltages(x := x - step / max(1, size))
        return None

    def _switched(self, sides: Integers, q: Vector, vm: Vector) -> Integers:
        """Hold the free buses that are beyond a limit, and free those on the wrong side."""
        beyond = (q > self._high + _MARGIN).astype(np.int64) - (q < self._low - _MARGIN)
        return np.where(sides, sides * (sides * (vm - self.set_points) <= _MARGIN), beyond)
