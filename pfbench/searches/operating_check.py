"""A quick test for the operating solution. It seldom needs another solution, and is no proof."""

import numpy as np

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.continuation import run_to_end
from pfbench.equations.modes import (
    ALL_MODES_UP_TO,
    has_lost_stability,
    may_have_a_slow_mode_on_the_left,
)
from pfbench.equations.operating import from_no_load, has_the_unloaded_sign, is_too_high, solution
from pfbench.equations.polar import step_size
from pfbench.errors import NotApplicableError, PluginMistakeError
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts, zone_angles
from pfbench.linalg.compiled import compiled
from pfbench.linalg.solvers import SignedFactors

LOWEST_MAGNITUDE = 0.1
_PLAIN, _PLAIN_ANGLE = (0.8, 1.2), np.pi / 6  # in p.u. and radians
_NORMAL_BAND = 0.5  # in p.u., on either side of 1; some of MATPOWER's cases operate at 0.55
_SIZEABLE_DROP = 0.1  # in p.u., of the phasor across a branch
_WIDE_ANGLE = np.pi / 4
_LOWEST_NEAR_A_FOLD, _WIDEST_NEAR_A_FOLD = 0.3, np.radians(130)
_FAST_TURN = np.pi  # in radians per unit of λ; most grids stay under 1
_SAME_SOLUTION = 0.05  # in p.u.; it allows for an answer at a coarse tolerance


def looks_operating(
    eq: Equations, x: Vector, factors: SignedFactors | None = None, *, strict: bool = True
) -> bool:
    """Test whether a solution behaves as the operating solution does. This is no proof.

    docs/robust.md lists the tests. Their work counts as the method's, and is usually one sweep.

    Args:
        eq: The method's equations, in polar form.
        x: The unknowns.
        factors: Those of J at or very near x. By default, J is factorised anew.
        strict: False leaves out the tests that an operating solution near a fold may fail. That
            suits a solution that was reached by short steps from a normal start.

    Returns:
        True if x meets the tolerance and passes the tests.

    Raises:
        NotApplicableError: The equations are not in polar form.
        TypeError: `factors` are not those of a Jacobian on the compiled kernel.

    Example:
        >>> @pfbench.method("mine", coordinates=("polar",), checks_answer=True)
        ... def mine(eq, x):
        ...     while eq.largest_mismatch(x := x + eq.newton_step(x)) > eq.tolerance:
        ...         yield x
        ...     eq.accepted = pfbench.looks_operating(eq, x)
        ...     yield x
        >>> pfbench.solve("case9", mine).status
        'converged'
    """
    require_polar(eq, "looks_operating")
    if not (factors is None or hasattr(factors, "negative_pivots")):
        raise PluginMistakeError("looks_operating takes the factors that `eq.factorize` returns")
    if not eq.largest_mismatch(x := np.asarray(x, float)) <= eq.tolerance:
        return False
    network, v = eq.network, eq.voltages(x)
    own, table = network.branches, network.case.branches
    lowest, highest, widest, is_overturned, has_wraps, capacitors = _survey(
        eq.slots, x, v, own.start, own.end, own.rows, table.shift, table.tap, table.r, table.x
    )
    eq.count(sweeps=1 + 2 * has_wraps + capacitors)
    if lowest <= LOWEST_MAGNITUDE or (has_wraps and _winds_around_a_loop(network, v)):
        return False
    is_plain = _PLAIN[0] < lowest and highest < _PLAIN[1] and widest < _PLAIN_ANGLE
    if not is_plain and is_too_high(network, v):
        return False
    try:
        factors = factors or eq.factorize(x)
        negative = factors.negative_pivots()
        if not (_pivots_show_no_fold(eq, v, negative) if capacitors else negative == 0):
            return False
        if is_plain:
            return True
        if not strict:
            is_possible = lowest > _LOWEST_NEAR_A_FOLD and widest < _WIDEST_NEAR_A_FOLD
            return is_possible and (widest < _WIDE_ANGLE or _is_stable(eq, x, factors))
        is_normal = not capacitors or max(1 - lowest, highest - 1) < _NORMAL_BAND
        return is_normal and not is_overturned and _responds_normally(eq, x, factors, widest)
    except ArithmeticError:
        return False


def require_polar(eq: Equations, name: str) -> None:
    if eq.coordinates != "polar":
        raise NotApplicableError(f"pfbench.{name} needs polar coordinates")


def _responds_normally(eq: Equations, x: Vector, factors: SignedFactors, widest: float) -> bool:
    """Return whether raising every set-point together would raise every magnitude.

    On a lower branch some fall. By the equations' homogeneity, that sensitivity is
    1 − 2 d ln|V| / dλ, where λ scales all injections, so it takes one solve. It also shows a weak
    tie, as an angle that moves very fast with λ.
    """
    rise = factors.solve(eq.network.injection.view(float)[eq.slots])
    if not (2 * rise < x)[eq.slots % 2 == 1].all():
        return False
    eq.count(sweeps=1)
    is_weak = widest > _WIDE_ANGLE or step_size(eq, x, rise)[0] > _FAST_TURN
    return not is_weak or _is_stable(eq, x, factors)


def _is_stable(eq: Equations, x: Vector, factors: SignedFactors) -> bool:
    """Return whether no area behind a weak tie is unstable, in two modes that cancel in det J.

    A few solves show if the full test is needed. It always is for a small network with a capacitive
    tie, behind which the stable modes are the ones on the left.
    """
    has_such_a_tie = len(x) <= ALL_MODES_UP_TO and _between_powers(eq.network).any()
    is_doubtful = has_such_a_tie or may_have_a_slow_mode_on_the_left(eq, factors)
    return not (is_doubtful and has_lost_stability(eq.network, eq.voltages(x), eq.workspace))


def _pivots_show_no_fold(eq: Equations, v: Phasors, negative: int) -> bool:
    """Return whether det J has the sign that it has at no load, beside negative reactances.

    One that ends at an empty bus is a part of a compensated line or of a three-winding transformer.
    It acts on P and Q alike, and leaves that sign positive.
    """
    network = eq.network
    if not (negative % 2 or _between_powers(network).any()):
        return True
    return has_the_unloaded_sign(network, v, negative, eq.workspace) and not (
        _has_a_loaded_capacitor(network, v) and _leads_elsewhere(eq, v)
    )


def _between_powers(network: Network) -> Mask:
    """Mark the negative reactances that have a load or a generator at both ends."""
    own, has_power = network.branches, (network.types != PQ) | (network.injection != 0)
    return (network.case.branches.x[own.rows] < 0) & has_power[own.start] & has_power[own.end]


def _has_a_loaded_capacitor(network: Network, v: Phasors) -> bool:
    """Return whether a negative reactance has a sizeable drop between two buses with power.

    Two solutions can then look alike in every local test.
    """
    own, found = network.branches, _between_powers(network)
    ratios = np.abs(network.case.branches.ratio[own.rows[found]])
    taps = ratios * np.exp(1j * branch_shifts(network)[found])
    return bool((np.abs(v[own.start[found]] / taps - v[own.end[found]]) > _SIZEABLE_DROP).any())


def _leads_elsewhere(eq: Equations, v: Phasors) -> bool:
    """Return whether continuation from no load ends at a solution other than v."""
    found = solution(run_to_end(from_no_load(eq.network, np.angle(v), eq.workspace)))
    return found is not None and bool(np.abs(found - v).max() > _SAME_SOLUTION)


def _winds_around_a_loop(network: Network, v: Phasors) -> bool:
    """Return whether the angles across the branches add up to a whole turn around any loop."""
    start, end, shifts = network.branches.start, network.branches.end, branch_shifts(network)

    def wraps(angles: Vector) -> Integers:
        return np.rint((angles[start] - angles[end] - shifts) / (2 * np.pi)).astype(np.int64)

    turns = wraps(angles := np.angle(v))
    if _winds(start, end, turns, len(v)):  # the shifts of a loop may make whole turns by themselves
        return _winds(start, end, turns - wraps(zone_angles(network, angles)), len(v))
    return False


@compiled
def _survey(
    slots: Indices,
    x: Vector,
    v: Phasors,
    start: Integers,
    end: Integers,
    rows: Integers,
    shift: Vector,
    tap: Vector,
    resistance: Vector,
    reactance: Vector,
) -> tuple[float, float, float, bool, bool, bool]:
    """Return the range of the magnitudes, and the widest angle across an impedance.

    Also return whether any wide angle is beyond that of its impedance, where the power received
    begins to fall; whether a whole turn was taken off any; and whether any reactance is negative.
    """
    lowest, highest, angles = 1.0, 1.0, np.full(len(v), np.nan)
    for k in range(len(slots)):
        if slots[k] & 1:
            lowest, highest = min(lowest, x[k]), max(highest, x[k])
        else:
            angles[slots[k] >> 1] = x[k]
    for i in range(len(v)):
        if np.isnan(angles[i]):
            angles[i] = np.angle(v[i])
    widest, is_overturned, has_wraps, has_negative = 0.0, False, False, False
    for k, row in enumerate(rows):
        across = angles[start[k]] - angles[end[k]] - np.radians(shift[row]) - np.pi * (tap[row] < 0)
        wraps = np.rint(across / (2 * np.pi))
        span = abs(across - 2 * np.pi * wraps)
        widest = max(widest, span)
        if span > _PLAIN_ANGLE and span > np.arctan2(abs(reactance[row]), abs(resistance[row])):
            is_overturned = True
        has_wraps, has_negative = has_wraps or wraps != 0, has_negative or reactance[row] < 0
    return lowest, highest, widest, is_overturned, has_wraps, has_negative


@compiled
def _winds(start: Integers, end: Integers, wraps: Integers, size: int) -> bool:
    """Return whether the whole turns fail to cancel around a loop (union-find with offsets)."""
    if not wraps.any():
        return False
    parent, offset, members = np.arange(size), np.zeros(size, np.int64), np.ones(size, np.int64)
    for k in range(len(start)):
        a, b, gap = start[k], end[k], wraps[k]
        while parent[a] != a:
            a, gap = parent[a], gap - offset[a]
        while parent[b] != b:
            b, gap = parent[b], gap + offset[b]
        if a == b:
            if gap:
                return True
            continue
        if members[a] > members[b]:
            a, b, gap = b, a, -gap
        parent[a], offset[a] = b, gap
        members[b] += members[a]
    return False
