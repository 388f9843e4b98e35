"""A quick test for the operating solution. It seldom needs another solution, and is no proof."""

import numpy as np

from pfbench.arrays import Indices, Phasors, Vector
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
from pfbench.linalg.compiled import compiled
from pfbench.linalg.solvers import SignedFactors
from pfbench.searches.survey import PLAIN_ANGLE, Survey, survey, winds_around_a_loop

_LOWEST, _PLAIN = 0.1, (0.8, 1.2)  # in p.u.
_NORMAL_BAND = 0.5  # in p.u., on either side of 1; some of MATPOWER's cases operate at 0.55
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
    seen = survey(eq, x, v := eq.voltages(x))
    eq.count(sweeps=1 + 2 * seen.has_wraps)
    if (
        seen.lowest <= _LOWEST
        or (seen.highest > _PLAIN[1] and is_too_high(eq.network, v))
        or (seen.has_wraps and winds_around_a_loop(eq.network, v))
    ):
        return False
    try:
        factors = factors or eq.factorize(x)
        if not _pivots_show_no_fold(eq, v, factors.negative_pivots(), seen):
            return False
        if _PLAIN[0] < seen.lowest and seen.highest < _PLAIN[1] and seen.widest < PLAIN_ANGLE:
            return True
        return (_is_normal if strict else _is_possible)(eq, x, factors, seen)
    except ArithmeticError:
        return False


def require_polar(eq: Equations, name: str) -> None:
    if eq.coordinates != "polar":
        raise NotApplicableError(f"pfbench.{name} needs polar coordinates")


def _pivots_show_no_fold(eq: Equations, v: Phasors, negative: int, seen: Survey) -> bool:
    """Return whether J has no negative pivot, or else the determinant's sign at no load.

    A capacitor at an empty bus acts on P and Q alike, and so leaves that sign positive.
    """
    if not seen.has_capacitor:
        return negative == 0
    if not (negative % 2 or seen.has_capacitive_tie):
        return True
    return has_the_unloaded_sign(eq.network, v, negative, eq.workspace) and not (
        seen.has_loaded_tie and _leads_elsewhere(eq, v)
    )


def _leads_elsewhere(eq: Equations, v: Phasors) -> bool:
    """Return whether continuation from no load ends at a solution other than v."""
    found = solution(run_to_end(from_no_load(eq.network, np.angle(v), eq.workspace)))
    return found is not None and bool(np.abs(found - v).max() > _SAME_SOLUTION)


def _is_possible(eq: Equations, x: Vector, factors: SignedFactors, seen: Survey) -> bool:
    return (
        seen.lowest > _LOWEST_NEAR_A_FOLD
        and seen.widest < _WIDEST_NEAR_A_FOLD
        and (seen.widest < _WIDE_ANGLE or _is_stable(eq, x, factors, seen))
    )


def _is_normal(eq: Equations, x: Vector, factors: SignedFactors, seen: Survey) -> bool:
    """Return whether raising every set-point together would raise every magnitude.

    On a lower branch some fall. By the equations' homogeneity, that sensitivity is
    1 − 2 d ln|V| / dλ, where λ scales all injections, so it takes one solve. It also shows a weak
    tie, as an angle that moves very fast with λ.
    """
    is_far = max(1 - seen.lowest, seen.highest - 1) > _NORMAL_BAND
    if seen.is_overturned or (seen.has_capacitor and is_far):
        return False
    rise = factors.solve(eq.network.injection.view(float)[eq.slots])
    if not _magnitudes_follow_set_points(eq.slots, x, rise):
        return False
    eq.count(sweeps=1)
    is_weak = seen.widest > _WIDE_ANGLE or step_size(eq, x, rise)[0] > _FAST_TURN
    return not is_weak or _is_stable(eq, x, factors, seen)


def _is_stable(eq: Equations, x: Vector, factors: SignedFactors, seen: Survey) -> bool:
    """Return whether no area behind a weak tie is unstable, in two modes that cancel in det J.

    A few solves show if the full test is needed. It always is for a small network with a capacitive
    tie, behind which the stable modes are the ones on the left.
    """
    has_such_a_tie = seen.has_capacitive_tie and len(x) <= ALL_MODES_UP_TO
    is_doubtful = has_such_a_tie or may_have_a_slow_mode_on_the_left(eq, factors)
    return not (is_doubtful and has_lost_stability(eq.network, eq.voltages(x), eq.workspace))


@compiled
def _magnitudes_follow_set_points(slots: Indices, x: Vector, rise: Vector) -> bool:
    falling = 0
    for k in range(len(slots)):
        falling += slots[k] & 1 and not 2 * rise[k] < x[k]
    return falling == 0
