"""Continuation, to the operating solution or to the load that can be served."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.continuation import Continuation, Steps
from pfbench.equations.insolvability import has_no_solution
from pfbench.equations.loadability import distinct_rules, solved_level, solved_middle_level
from pfbench.equations.operating import Legs, from_no_load, solution
from pfbench.grid.scaling import scale_loading
from pfbench.searches.newton import newton
from pfbench.searches.operating_check import require_polar
from pfbench.searches.shortfall import Shortfall, weakest_buses

_RESOLUTION = 1e-6  # of the served share, relative to the solved level that the search starts from
_LIMIT_WITHIN = 1e-4  # a share is the limit if this much more is proved to have no solution
_Result = TypeVar("_Result")


def raise_the_load(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Follow the solution up from no load. If that fails, report how much load can be served.

    This is the last resort of `robust`, and any method with `checks_answer` may use it. It takes
    tens to hundreds of Newton steps, and ends the run. No share is sought if this solve is one
    round of several, since its failure proves nothing.

    Args:
        eq: The method's equations, in polar form.
        x: Any unknowns. The search does not start from them.

    Returns:
        A generator of its Newton iterates.

    Raises:
        NotApplicableError: The equations are not in polar form.

    Example:
        >>> @pfbench.method("mine", coordinates=("polar",), checks_answer=True)
        ... def mine(eq, x):
        ...     yield from pfbench.raise_the_load(eq, x)
        >>> round(pfbench.solve("case11_ill", mine).findings["served"], 3)
        0.998
    """
    require_polar(eq, "raise_the_load")
    slack_angles = np.angle(eq.voltages(x))
    legs = yield from as_iterates(eq, from_no_load(eq.network, slack_angles, eq.workspace))
    v, shortfall = solution(legs), None
    if v is None and not eq.in_rounds:
        v, shortfall = yield from as_iterates(eq, _from_lighter_loads(eq, legs, slack_angles))
    if v is not None:
        eq.accepted = True
        eq.report(no_solution="")
        yield from newton(eq, eq.unknowns(v))
    if not shortfall:
        eq.give_up("it gave up, having found no solution and no fold")


def as_iterates(eq: Equations, steps: Steps[_Result]) -> Steps[_Result]:
    """Yield the voltages of a search as the unknowns of `eq`, and return the search's result."""
    while True:
        try:
            v = next(steps)
        except StopIteration as end:
            return end.value
        yield eq.unknowns(v)


def _from_lighter_loads(
    eq: Equations, failed: Legs, slack_angles: Vector
) -> Steps[tuple[Phasors | None, Shortfall | None]]:
    """Raise the load under each loading rule. Return the solution at level 1, or what is known."""
    network, workspace, known = eq.network, eq.workspace, None
    if failed and (first := failed[0]).folded:
        known = Shortfall(weakest_buses(network, first.previous, first.v)).reported_to(eq)
    for search, rule in product((solved_level, solved_middle_level), distinct_rules(network)):
        to_beat = reached = (known and known.served) or 0
        if to_beat and search is solved_middle_level:
            break
        if not (start := (yield from search(network, rule, failed, slack_angles, workspace))):
            continue
        path, resolution = partial(scale_loading, network, rule=rule), _RESOLUTION * start.level
        walk = Continuation(path, start.v, workspace, start.level, resolution=resolution)
        for v in walk:
            if 1 > walk.t > reached:  # in case the iterations run out
                Shortfall("", reached := walk.t, rule).reported_to(eq)
            yield v
        if walk.arrived:
            return walk.v, None
        if walk.t > to_beat:
            beyond = path(min(1.0, walk.t * (1 + _LIMIT_WITHIN)))
            is_limit = has_no_solution([beyond, network], walk.v, walk.previous, workspace)
            weakest = weakest_buses(network, walk.previous, walk.v)
            known = Shortfall(weakest, walk.t, rule, is_limit).reported_to(eq)
    return None, known
