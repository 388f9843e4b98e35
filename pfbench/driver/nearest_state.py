"""Finds the state within the Q limits that is nearest to the generators' set-points.

Narrow ranges of Q leave few generators to hold a voltage, so a search that enforces the limits at
once can drift to a far state or to none. Here each PV bus is first tied to its set-point by an
*anchor*: a source that gives more Q the lower the voltage is. The limits are enforced while the
anchors are stiff, and the anchors are then weakened to nothing.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.limited_continuation import COARSE, FREE_SLACK, LimitedContinuation
from pfbench.driver.q_limits import excess
from pfbench.driver.rounds import Choice
from pfbench.equations.continuation import Path, Steps
from pfbench.equations.held_buses import is_operating_state, stays_stable
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.operating import from_no_load, solution
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PV
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_FIRST_DRIFT_PU = 0.01  # a stiff anchor takes up the worst excess of Q within this of its aim
_MOST_TRIES = 12
_CORRECTION_PU = 0.01  # the most that an anchor's aim moves from one try to the next
_OVERLOAD_PU = 0.2  # if the first try falls this far below a set-point, no aim will help


def nearest_state(
    network: Network, slack_angles: Vector, workspace: Workspace
) -> Steps[Choice | None]:
    """Return the bus types and the voltages of that state, or None. The slack has no limits here.

    If the voltages collapse or run away as the anchors weaken, the next try aims the anchors
    against the walk's last move.
    """
    if (v := solution((yield from from_no_load(network, slack_angles, workspace)))) is None:
        try:
            v = unloaded_voltages(network, slack_angles, workspace)
        except (SingularMatrixError, FloatingPointError):
            return None
    beyond = excess(network, workspace.pattern, v, FREE_SLACK).beyond
    aim, stiffness = network.v_set, np.abs(beyond).max() / (2 * _FIRST_DRIFT_PU)
    regulates = network.types == PV
    for number in range(_MOST_TRIES):
        weakening = partial(_anchored, network, workspace, stiffness, aim)
        walk = yield from _walk(_from(v, weakening(0)), Choice(network.at_limit, v), workspace)
        if walk.arrived:
            walk = yield from _walk(weakening, walk.choice, workspace)
            if walk.arrived and (yield from is_operating_state(walk.network, walk.v, workspace)):
                return walk.choice
        else:
            stiffness /= 5  # set-points that are at odds may have no solution while they bind
        drift = (np.abs(walk.v) - np.abs(walk.previous)) * regulates
        fall = ((network.v_set - np.abs(walk.v)) * regulates).max()
        if not (beyond.any() and drift.any()) or (number == 0 and fall > _OVERLOAD_PU):
            break
        aim = aim - _CORRECTION_PU * drift / np.abs(drift).max()
    return None


def _walk(path: Path, start: Choice, workspace: Workspace) -> Steps[LimitedContinuation]:
    yield from (walk := LimitedContinuation(path, start, workspace, 0.0, COARSE, stays_stable))
    return walk


def _anchored(
    network: Network, workspace: Workspace, stiffness: float, aim: Vector, t: float
) -> Network:
    """Return the network with anchors that have this `stiffness` at t = 0, and none at t = 1.

    An anchor gives Q in proportion to aim² − |V|², so it is a reactor beside a fixed source.
    """
    reactors, ybus = stiffness * (1 - t) ** 5 * (network.types == PV), network.ybus.copy()
    ybus.data[workspace.pattern.diagonal] -= 1j * reactors
    return replace(network, ybus=ybus, load=network.load - 1j * reactors * aim**2)


def _from(v: Phasors, network: Network) -> Path:
    """Return the path that withdraws a false load, with which v is a solution within the limits."""
    output, generation = bus_injections(network, v) + network.load, network.generation.copy()
    regulates = network.types == PV
    generation.imag[regulates] = output.imag.clip(network.q_min, network.q_max)[regulates]
    return lambda t: replace(network, load=network.load - (1 - t) * (output - generation))
