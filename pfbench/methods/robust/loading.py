"""The last stage: continuation, to a solution or to the fold that shows that there is none."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.equations.base import Equations
from pfbench.equations.continuation import Continuation
from pfbench.equations.operating import ContinuationSteps, from_no_load
from pfbench.equations.polar import PolarEquations
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadingRule, scale_loading
from pfbench.methods.robust.operating_check import RobustState
from pfbench.methods.robust.stages import newton

_RULES: dict[LoadingRule, str] = {"loads_and_generation": "scaled alike", "loads": "held"}
_COARSE_RESOLUTION = (
    1e-2  # the resolution for a fold that only shows that a lighter load is still too heavy
)
_WEAKEST = 5


def by_raising_the_load(eq: Equations, own: Vector, state: RobustState) -> Iterator[Vector]:
    """Follow the solution up from no load.

    If that fails, follow it from a lighter load under each loading rule, to see how much of the
    load can be served.
    """
    network, held = eq.network, np.angle(eq.voltages(own))
    continuation = first = yield from from_no_load(network, held, eq.workspace)
    if first and first.folded:
        why = ": the way from no load ends at a fold"
        if network.at_limit.any():
            why = " once the generators beyond their Q limits are held there"
        state.no_solution = f"no solution{why}{_weakest_buses(network, first)}"
    for rule, levels in _lighter_loads(network, first) if first and not first.arrived else ():
        if (
            continuation := (yield from _raise_load(eq, held, rule, levels))
        ) and continuation.arrived:
            break
        if continuation and continuation.folded and continuation.t > (state.served or 0):
            state.served = continuation.t
            percent = np.floor(1e4 * continuation.t) / 100
            state.no_solution = (
                f"no solution: {percent:.2f} % of the load can be served, "
                f"with generation {_RULES[rule]}{_weakest_buses(network, continuation)}"
            )
    if continuation and continuation.arrived:
        state.on_operating_branch, state.no_solution, state.served = True, "", None
        yield from newton(eq, PolarEquations(network, continuation.v, eq.workspace).start, state)
    if state.no_solution:
        raise CannotRunError(Status.SINGULAR, state.no_solution)
    raise CannotRunError(Status.MAX_ITERATIONS, "it gave up, having found no solution and no fold")


def _lighter_loads(
    network: Network, failed: Continuation
) -> Iterator[tuple[LoadingRule, list[float]]]:
    """Yield each loading rule, with the levels at which it is likely to have a solution."""
    if network.at_limit.any():  # at a lighter load, other generators would be at a limit
        return
    yield "loads_and_generation", [0.01, 1e-5]
    load, generation = network.load.real.sum(), network.generation.real
    if load > 0 and generation[network.types != SLACK].any():
        losses = bus_injections(network, failed.v).real.sum()
        balanced = [0.98 * generation.sum() / load, (generation.sum() - losses) / load]
        yield "loads", [*balanced, 0.8 * failed.t]


def _raise_load(
    eq: Equations, held: Vector, rule: LoadingRule, levels: Iterable[float]
) -> ContinuationSteps:
    """Raise the load from the first of these levels that has a solution."""
    path = partial(scale_loading, eq.network, rule=rule)
    for level in (level for level in levels if 0 < level < 1):
        lighter = yield from from_no_load(path(level), held, eq.workspace, _COARSE_RESOLUTION)
        if lighter and lighter.arrived:
            yield from (
                continuation := Continuation(path, lighter.v, eq.workspace, level, resolution=1e-7)
            )
            return continuation
    return None


def _weakest_buses(network: Network, continuation: Continuation) -> str:
    """Name the weakest buses, for a message.

    Near a fold, the last move of the voltages points along the mode of collapse.
    """
    v, move = continuation.v, continuation.v / continuation.previous
    fall = np.where(network.types == PQ, 1 - np.abs(move), 0)
    weakness = fall if fall.any() else np.abs(np.angle(move))
    weakest = np.argsort(-weakness)[: min(_WEAKEST, np.count_nonzero(weakness > 0))]
    buses = ", ".join(f"{network.ids[k]} ({abs(v[k]):.3f} p.u.)" for k in weakest)
    return f"; the weakest buses there are {buses}" if buses else ""
