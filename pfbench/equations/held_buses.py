"""Recognises an operating state in which some generators are held at their Q limits.

The straight way from no load can mislead here. With few generators to hold a voltage, the unloaded
network may stand at several times its rated voltage, or beyond a resonance.
"""

from dataclasses import replace

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.continuation import Steps
from pfbench.equations.modes import modes_on_the_left
from pfbench.equations.operating import from_no_load, is_too_high, negative_pivots, solution
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PV
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_SAME_PU = 1e-6


def is_operating_state(network: Network, v: Phasors, workspace: Workspace) -> Steps[bool]:
    """Return whether the solution v is joined to no load by either way, and is not too high."""
    return not is_too_high(network, v) and (
        (yield from is_reached_while_regulating(network, v, workspace))
        or (yield from _is_reached(network, v, workspace))
    )


def is_reached_while_regulating(network: Network, v: Phasors, workspace: Workspace) -> Steps[bool]:
    """Return whether the solution v is joined to no load by a way on which no generator is held.

    On that way, each generator holds the voltage that it has in v. At its end, those at a limit let
    go of their voltages, and that must leave the state as stable as it was.
    """
    regulating = _regulating(network, v)
    try:
        return (
            stays_stable(network, v, workspace)
            and (yield from _is_reached(regulating, v, workspace))
            and modes_on_the_left(network, v, workspace)
            <= modes_on_the_left(regulating, v, workspace)
        )
    except (SingularMatrixError, FloatingPointError):
        return False


def stays_stable(network: Network, v: Phasors, workspace: Workspace) -> bool:
    """Return whether J at v has no more negative pivots than if all generators held a voltage."""
    if not network.at_limit.any():
        return True
    try:
        held = negative_pivots(network, v, workspace)
        return held == 0 or held <= negative_pivots(_regulating(network, v), v, workspace)
    except (SingularMatrixError, FloatingPointError):
        return False


def _regulating(network: Network, v: Phasors) -> Network:
    held = network.at_limit != 0
    return replace(
        network,
        types=np.where(held, PV, network.types),
        v_set=np.where(held, np.abs(v), network.v_set),
        at_limit=0 * network.at_limit,
    )


def _is_reached(network: Network, v: Phasors, workspace: Workspace) -> Steps[bool]:
    found = solution((yield from from_no_load(network, np.angle(v), workspace)))
    return found is not None and bool(np.abs(found - v).max() <= _SAME_PU)
