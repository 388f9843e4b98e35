"""The operating solution: the one joined to the unloaded network without passing a fold.

The judge, `robust` and contingency analysis all take their definition from here.
"""

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.equations.continuation import Continuation, Steps, run_to_end, towards
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.modes import has_lost_stability
from pfbench.equations.polar import PolarEquations
from pfbench.equations.weak_spots import WeakSpot, weak_spot
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

# A fold that is only to be avoided need not be located as well as one that ends the search.
_MARGIN_ON_THE_WAY, _MARGIN_AT_THE_END = 2e-2, 2e-4
# Before the search gives up, it looks closer still, since a very sharp bend can pass for a fold.
_MARGIN_TO_GIVE_UP = 1e-6
WELL_BEFORE_THE_FOLD = 0.7
# Any number of ties may be weak, but voltages that collapse again and again show an overload.
_MOST_COLLAPSES = 2
# No grid could run with a higher voltage, in p.u. The first leaves room for taps or scaled
# impedances that raise a few buses. Q limits often allow a far higher state beside a normal one.
_HIGHEST, _HIGHEST_AT_Q_LIMITS = 2.0, 1.5
_HIGHEST_SET_POINT = 1.2  # a case whose slack is held higher is not in p.u. of its rated voltages
_ODD_TAP = 0.2

Legs = list[Continuation]
"""The continuations of one search, in order. It has succeeded if `solution` finds voltages."""


def operating_solution(network: Network, workspace: Workspace) -> Phasors | None:
    """Return the operating solution, or None if continuation from no load does not reach it.

    No method's answer influences it. Of the stored voltages, only the slacks' angles are read.
    """
    with np.errstate(all="ignore"):
        v = solution(run_to_end(from_no_load(network, np.angle(network.stored), workspace)))
    return None if v is None or is_too_high(network, v) else v


def highest_allowed(network: Network) -> float:
    """Return the voltage in p.u. above which no solution is an operating state."""
    slack = float(network.v_set[network.types == SLACK].max())
    rated = slack if slack > _HIGHEST_SET_POINT else 1.0
    return rated * (_HIGHEST_AT_Q_LIMITS if network.at_limit.any() else _HIGHEST)


def is_too_high(network: Network, v: Phasors) -> bool:
    high = np.abs(v) > highest_allowed(network)
    return bool(high.any() and (high & ~_internal_nodes(network)).any())


def _internal_nodes(network: Network) -> Mask:
    """Mark the empty buses inside equipment, whose voltage may be of any size.

    They are dead ends behind an odd tap, and points between a series capacitor and its line.
    """
    own, table, size = network.branches, network.case.branches, len(network)
    ends = np.append(own.start, own.end)

    def count_of(branches: Mask) -> Vector:
        return np.bincount(ends, np.tile(branches, 2), size)

    degree = np.bincount(ends, minlength=size)
    is_open_winding = (degree == 1) & (count_of(np.abs(table.ratio[own.rows] - 1) > _ODD_TAP) > 0)
    is_within_a_line = (degree == 2) & (count_of(table.x[own.rows] < 0) == 1)
    return (is_open_winding | is_within_a_line) & (network.types == PQ) & (network.injection == 0)


def solution(legs: Legs) -> Phasors | None:
    return legs[-1].v if legs and legs[-1].arrived and not legs[-1].held else None


def relieved_solution(legs: Legs) -> Phasors | None:
    """Return the voltages at full load with the weak ties relieved, if the search got that far."""
    relieved = (leg for leg in legs if leg.arrived and any(spot.is_tie for spot in leg.held))
    return next((leg.v for leg in relieved), None)


def from_no_load(network: Network, slack_angles: Vector, workspace: Workspace) -> Steps[Legs]:
    """Raise all injections together from no load, and go round any fold that is only on the way.

    Such a fold is common at a weak tie. Losses grow as t², but what is generated for them grows as
    t, and the tie cannot carry the difference, although it has little to carry at t = 1.

    So the search steps back from a fold, holds the weak spot still, and goes on. Once it has
    reached full load, it withdraws the relief that the weak spots needed.
    """
    legs: Legs = []
    try:
        v = unloaded_voltages(network, slack_angles, workspace)
        legs.append(straight := ramp(network, v, workspace, margin=_MARGIN_ON_THE_WAY))
        yield from straight
        if not straight.arrived:
            yield from _round_the_fold(network, legs, workspace, at_the_tie=False)
        if solution(legs) is None and any(spot.is_tie for leg in legs for spot in leg.held):
            yield from _round_the_fold(network, legs, workspace, at_the_tie=True)
        if solution(legs) is None and straight.t > 0:
            yield from straight.closer(_MARGIN_TO_GIVE_UP, _MARGIN_AT_THE_END)
            legs += [straight] if straight.arrived else []
    except (SingularMatrixError, FloatingPointError):
        pass
    return legs


def _round_the_fold(
    network: Network, legs: Legs, workspace: Workspace, *, at_the_tie: bool
) -> Steps[None]:
    """Go round the fold at which the first leg ends, and add the further legs to the list.

    The relief of a tie is shared by the buses behind it, or else given `at_the_tie`, as if that
    were rigid from the start. Sharing suits a large grid, but may lead a small area to other flows
    than its own.
    """
    leg = legs[0]
    while not leg.arrived:
        if leg.t == 0:
            return
        v = leg.earlier(0 if at_the_tie else WELL_BEFORE_THE_FOLD)
        spot = weak_spot(PolarEquations(network, v, workspace), leg.previous, leg.v)
        spots = *leg.held, spot._replace(relief=spot.gauge) if at_the_tie and spot.is_tie else spot
        if sum(not spot.is_tie for spot in spots) > _MOST_COLLAPSES:
            return
        legs.append(leg := ramp(network, v, workspace, spots, _MARGIN_ON_THE_WAY))
        yield from leg
    yield from (leg := ramp(network, leg.v, workspace))
    if not (leg.arrived and has_lost_stability(network, leg.v, workspace)):
        legs.append(leg)


def ramp(
    network: Network,
    v: Phasors,
    workspace: Workspace,
    held: tuple[WeakSpot, ...] = (),
    margin: float = _MARGIN_AT_THE_END,
) -> Continuation:
    """Return the continuation from the injections that v draws to those of the network."""
    return Continuation(towards(network, v), v, workspace, margin=margin, held=held)


def negative_pivots(network: Network, v: Phasors, workspace: Workspace) -> int:
    """Count the negative pivots of J at v. This raises an `ArithmeticError` if J is singular."""
    eq = PolarEquations(network, v, workspace)
    return eq.factorize(eq.start).negative_pivots()


def has_the_unloaded_sign(
    network: Network, v: Phasors, negative: int, workspace: Workspace
) -> bool:
    """Return whether det J at v, with this many negative pivots, has the sign that it has unloaded.

    The operating solution always has.
    """
    try:
        unloaded = unloaded_voltages(network, np.angle(v), workspace)
        return (negative - negative_pivots(network, unloaded, workspace)) % 2 == 0
    except (SingularMatrixError, FloatingPointError):
        return False


def keeps_the_unloaded_sign(network: Network, v: Phasors, workspace: Workspace) -> bool:
    """Return whether det J at v has the sign that it has in the unloaded network, as it must.

    Beside a series capacitor, an outage can take the network through a resonance. That changes the
    sign, although the voltages hardly move.
    """
    try:
        negative = negative_pivots(network, v, workspace)
    except (SingularMatrixError, FloatingPointError):
        return False
    return has_the_unloaded_sign(network, v, negative, workspace)
