"""The last stage: continuation, to the operating solution or to the load that can be served."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.equations.base import Equations
from pfbench.equations.continuation import Continuation, Steps
from pfbench.equations.insolvability import has_no_solution
from pfbench.equations.loadability import distinct_rules, solved_level, solved_middle_level
from pfbench.equations.operating import Legs, from_no_load, solution
from pfbench.grid.scaling import scale_loading
from pfbench.methods.robust.shortfall import Shortfall, weakest_buses
from pfbench.methods.robust.stages import newton
from pfbench.methods.robust.state import RobustState

_RESOLUTION = 1e-6  # of the served share, relative to the solved level that the search starts from
_LIMIT_WITHIN = 1e-4  # a share is the limit if this much more is proved to have no solution
_Result = TypeVar("_Result")


def by_raising_the_load(eq: Equations, own: Vector, state: RobustState) -> Iterator[Vector]:
    """Follow the solution up from no load. If that fails, see how much load can be served.

    No share is sought if this solve is one round of several, since its failure proves nothing.
    Under Q limits, `after_rounds` finds the share afterwards.
    """
    slack_angles = np.angle(eq.voltages(own))
    legs = yield from as_iterates(eq, from_no_load(eq.network, slack_angles, eq.workspace))
    if (v := solution(legs)) is None and not eq.workspace.in_rounds:
        v = yield from as_iterates(eq, _from_lighter_loads(eq, legs, slack_angles, state))
    if v is not None:
        state.on_operating_branch, state.shortfall = True, None
        yield from newton(eq, eq.unknowns(v), state)
    if state.shortfall:
        raise CannotRunError(Status.SINGULAR, state.shortfall.in_words(eq.network))
    raise CannotRunError(Status.MAX_ITERATIONS, "it gave up, having found no solution and no fold")


def as_iterates(eq: Equations, steps: Steps[_Result]) -> Steps[_Result]:
    """Yield the voltages of a search as the unknowns of `eq`, and return the search's result."""
    while True:
        try:
            v = next(steps)
        except StopIteration as end:
            return end.value
        yield eq.unknowns(v)


def _from_lighter_loads(
    eq: Equations, failed: Legs, slack_angles: Vector, state: RobustState
) -> Steps[Phasors | None]:
    """Raise the load under each loading rule, and return the solution if it reaches level 1."""
    network, workspace = eq.network, eq.workspace
    if failed and (first := failed[0]).folded:
        state.shortfall = Shortfall(weakest_buses(network, first.previous, first.v))
    for search, rule in product((solved_level, solved_middle_level), distinct_rules(network)):
        to_beat = (state.shortfall and state.shortfall.served) or 0
        if to_beat and search is solved_middle_level:
            break
        if not (start := (yield from search(network, rule, failed, slack_angles, workspace))):
            continue
        path, resolution = partial(scale_loading, network, rule=rule), _RESOLUTION * start.level
        walk = Continuation(path, start.v, workspace, start.level, resolution=resolution)
        for v in walk:
            if walk.t > to_beat:  # in case the iterations run out
                state.shortfall = Shortfall("", walk.t, rule)
            yield v
        if walk.arrived:
            return walk.v
        if walk.t > to_beat:
            beyond = path(min(1.0, walk.t * (1 + _LIMIT_WITHIN)))
            is_limit = has_no_solution([beyond, network], walk.v, walk.previous, workspace)
            weakest = weakest_buses(network, walk.previous, walk.v)
            state.shortfall = Shortfall(weakest, walk.t, rule, is_limit)
    return None
