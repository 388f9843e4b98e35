"""The operating solution: the one joined to the unloaded network without passing a fold."""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.continuation import (
    RESOLUTION,
    Continuation,
    Path,
    injection_ramp,
    run_to_end,
)
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_STAGES = 8

ContinuationSteps = Generator[Vector, None, Continuation | None]
"""A generator that yields Newton iterates, and returns its last continuation if one began."""


def operating_solution(network: Network, workspace: Workspace) -> Phasors | None:
    """Return the operating solution, or None if continuation from no load does not reach it.

    No method's answer influences it. Of the stored voltages, only the slacks' angles are read.
    """
    with np.errstate(all="ignore"):
        continuation = run_to_end(from_no_load(network, np.angle(network.stored), workspace))
    return continuation.v if continuation and continuation.arrived else None


def from_no_load(
    network: Network, held: Vector, workspace: Workspace, resolution: float = RESOLUTION
) -> ContinuationSteps:
    """Raise all injections together from no load. If that fails, try again with shared losses."""
    try:
        v = unloaded_voltages(network, held, workspace)
    except (SingularMatrixError, FloatingPointError):
        return None
    begin = partial(Continuation, workspace=workspace, resolution=resolution)
    yield from (
        continuation := begin(
            injection_ramp(network, bus_injections(network, v), network.injection), v
        )
    )
    if continuation.arrived or not (network.injection.real[network.types != SLACK] > 0).any():
        return continuation
    return (yield from _sharing_losses(network, v, begin))


def _sharing_losses(
    network: Network, v: Phasors, begin: Callable[[Path, Phasors], Continuation]
) -> ContinuationSteps:
    """Raise the injections from no load without leaving all the imbalance to the slack.

    Losses grow as t², but what is generated for them grows as t, and a weak slack cannot take the
    difference.

    So t(1 − t) times each island's `spare` power is drawn off at all its buses on the way. After
    each stage, `spare` is corrected by what the slack still had to take.
    """
    island, slack, first = network.island, network.types == SLACK, bus_injections(network, v)
    change = np.where(slack, 0, network.injection - first)
    sizes = np.abs(change.real) + 1e-12 * ~slack
    shares = sizes / np.maximum(np.bincount(island, sizes), 1e-12)[island]
    spare, now = np.bincount(island, change.real), first
    for t in np.arange(1, _STAGES + 1) / _STAGES:
        target = first + t * change - t * (1 - t) * spare[island] * shares
        yield from (continuation := begin(injection_ramp(network, now, target), v))
        if not continuation.arrived or t == 1:
            break
        v, now = continuation.v, bus_injections(network, continuation.v)
        spare += np.bincount(island, slack * (first - now).real) / (t * (1 - t))
    return continuation
