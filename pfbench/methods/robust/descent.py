"""Newton steps that are anchored when they must be, each followed by cheap Broyden steps.

With g the mismatch and J the Jacobian, a step is

    d = −(J + μW)⁻¹ g,

where the diagonal W has the size of each bus's injection at its angle. For μ > 0 every bus takes up
a part of any imbalance, as under a shared slack, where Newton's method would send it all to the
slack in one wild step. An empty bus has no anchor, so a series capacitor acts as part of its line.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pfbench.arrays import Indices, Vector
from pfbench.equations.base import Equations
from pfbench.linalg.compiled import compiled, reordered
from pfbench.searches.operating_check import looks_operating

# A step has the size 1 if it turns a branch by these radians, or changes a magnitude by this share.
_ANGLE, _MAGNITUDE = 0.7, 0.3
_ROUNDING, _SHORT, _WILD, _HOPELESS = 1e-9, 0.5, 2.0, 8.0
_RAISE, _RELEASE, _SLACKEST = 10.0, 30.0, 1e-4  # factors on μ, which is 1 at the most
_MOST_FACTORIZATIONS, _MOST_BROYDEN_STEPS = 20, 15
# A Broyden step must be at most this share of the one before. If all are under the second share,
# J has changed too little for its determinant to have changed sign.
_CONTRACTING, _CONTRACTING_FAST = 0.6, 0.5
_WORTH_A_FACTORIZATION = 4  # Broyden steps


def descend(eq: Equations, x: Vector, *, may_anchor: bool, strict: bool) -> Iterator[Vector]:
    """Yield an iterate for each factorisation, and return on failing or at another solution."""
    mu, last_mu, before, jacobian = 0.0, 1.0, np.inf, None
    for _ in range(_MOST_FACTORIZATIONS):
        if jacobian is None:
            g, jacobian = eq.mismatch(x), eq.jacobian(x)
        factors, step, size = _step(eq, x, g, jacobian, mu)
        if size > _WILD and may_anchor and mu < 1:
            mu = min(1.0, _RAISE * mu) if mu else last_mu
            continue
        if size > (_HOPELESS if may_anchor else _WILD):
            return
        if size < _ROUNDING and not size < before / 2 and not mu:
            floor = f"rounding keeps the mismatch near {eq.largest_mismatch(x):.0e}"
            eq.give_up(f"{floor}; ask for a coarser tolerance")
        x, before, jacobian, contraction = x - (step / size if size > 1 else step), size, None, 1.0
        if size < _SHORT:
            x, contraction = _broyden_steps(eq, x, factors, step)
        if eq.largest_mismatch(x) <= eq.tolerance and not eq.accepted:
            are_fresh = contraction < _CONTRACTING_FAST and not mu
            eq.accepted = looks_operating(eq, x, factors if are_fresh else None, strict=strict)
            if not eq.accepted:
                return
        yield x
        if mu and size < 1:
            last_mu, mu = mu, mu / _RELEASE if mu > _SLACKEST else 0.0


def _step(
    eq: Equations, x: Vector, g: Vector, jacobian: Any, mu: float
) -> tuple[Any, Vector, float]:
    """Return the factors, −d, and its size: infinite beyond a fold, unless μ can rise no more."""
    try:
        if mu:
            weights = np.abs(eq.sbus)[eq.slots >> 1] * (eq.slots % 2 == 0)
            jacobian = jacobian.shifted(mu * weights)
        factors = eq.factorize_matrix(jacobian)
        if mu < 1 and factors.negative_pivots() % 2:
            return factors, g, np.inf
        step = factors.solve(g)
    except ArithmeticError:
        return None, g, np.inf
    size, has_swept = _size(eq.pattern.rows, eq.pattern.indices, eq.slots, x, step)
    if has_swept:
        eq.count(sweeps=1)
    return factors, step, size


def _broyden_steps(eq: Equations, x: Vector, factors: Any, first: Vector) -> tuple[Vector, float]:
    """Go on from a full step, until a new factorisation would be the cheaper way to the tolerance.

    Return x, and the worst contraction.
    """
    steps, worst, count = np.empty((_MOST_BROYDEN_STEPS + 1, len(x))), 0.0, 0
    steps[0], began = first, eq.largest_mismatch(x)
    while (left := eq.largest_mismatch(x)) > eq.tolerance and worst < _CONTRACTING:
        rate = (left / began) ** (1 / count) if count else 0.0
        if count == _MOST_BROYDEN_STEPS or left * rate**_WORTH_A_FACTORIZATION > eq.tolerance:
            break
        count += 1
        worst = max(worst, _broyden_step(steps, count, factors.solve(eq.mismatch(x)), x))
    if count:
        eq.count(vector_operations=count * (count + 4))
    return x, worst


@reordered
def _broyden_step(steps: Vector, count: int, z: Vector, x: Vector) -> float:
    """Make Broyden's next step from z = J⁻¹g and those before. Take it if it contracts.

    This is the form that needs only the steps (Deuflhard's QNERR). Return the ratio of its length
    to that of the last.
    """
    along = length = 0.0
    for k in range(count):
        along = length = 0.0
        for i in range(len(z)):
            along += steps[k, i] * z[i]
            length += steps[k, i] * steps[k, i]
        along /= length
        if k < count - 1:
            for i in range(len(z)):
                z[i] += along * steps[k + 1, i]
    own = 0.0
    for i in range(len(z)):
        steps[count, i] = z[i] / (1 - along)
        own += steps[count, i] * steps[count, i]
    contraction = np.sqrt(own / length)
    if not (along < 1 and contraction < _CONTRACTING):
        return 1.0
    for i in range(len(z)):
        x[i] -= steps[count, i]
    return float(contraction)


@compiled
def _size(
    rows: Indices, columns: Indices, slots: Indices, x: Vector, step: Vector
) -> tuple[float, bool]:
    """Return a step's size, and whether that took a sweep over the branches.

    A whole region may turn by any angle without harm, so only the angles across branches count.
    """
    turn, size, total = np.zeros(rows[-1] + 1), 0.0, 0.0
    lowest = highest = 0.0
    for k in range(len(slots)):
        total += abs(step[k])
        if slots[k] & 1:
            size = max(size, abs(step[k] / x[k]) / _MAGNITUDE)
        else:
            turn[slots[k] >> 1] = step[k]
            lowest, highest = min(lowest, step[k]), max(highest, step[k])
    if not total < np.inf:
        return np.inf, False
    if highest - lowest < _SHORT * _ANGLE:
        return max(size, (highest - lowest) / _ANGLE), False
    for e in range(len(rows)):
        size = max(size, (turn[rows[e]] - turn[columns[e]]) / _ANGLE)
    return size, True
