"""Trust-region methods. The gain ratio ρ is the fall in ‖g‖² over the fall that J predicts.

A step with ρ under 1e-4 is rejected. That is no iteration, though its work is counted.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.driver.options import Positive
from pfbench.equations.base import Equations

_ACCEPTED, _POOR, _GOOD = 1e-4, 0.25, 0.75
_MOST_REJECTIONS = 50


@method("dogleg", label="Dogleg")
def dogleg(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Powell's dogleg: d if it is within the radius, else towards d from the Cauchy point."""
    radius = float(np.linalg.norm(x)) or 1.0
    while True:
        g, jacobian = eq.mismatch(x), eq.jacobian(x)
        newton, gradient = -eq.factorize_matrix(jacobian).solve(g), jacobian.transposed_times(g)
        cauchy = -(gradient @ gradient) / np.sum((jacobian @ gradient) ** 2) * gradient
        for _ in range(_MOST_REJECTIONS):
            step = _dogleg_step(radius, cauchy, newton)
            gain, length = (
                _gain(g, eq.mismatch(x + step), g + jacobian @ step),
                np.linalg.norm(step),
            )
            if gain < _POOR:
                radius = float(length / 4)
            elif gain > _GOOD:
                radius = max(radius, float(2 * length))
            if gain >= _ACCEPTED:
                break
        else:
            return
        yield (x := x + step)


@method("lm_adaptive", label="LM (adaptive)")
def lm_adaptive(eq: Equations, x: Vector, *, mu: Positive = 1e-5) -> Iterator[Vector]:
    """Levenberg-Marquardt with λ = μ‖g‖₂, where μ follows the gain ratio. Nothing is fitted."""
    while True:
        g, jacobian = eq.mismatch(x), eq.jacobian(x)
        for _ in range(_MOST_REJECTIONS):
            factors = eq.factorize_normal(jacobian, mu * float(np.linalg.norm(g)))
            step = -factors.solve(jacobian.transposed_times(g))
            gain = _gain(g, eq.mismatch(x + step), g + jacobian @ step)
            mu *= 4 if gain < _POOR else 1 / 4 if gain > _GOOD else 1
            if gain >= _ACCEPTED:
                break
        else:
            return
        yield (x := x + step)


def _gain(before: Vector, after: Vector, predicted: Vector) -> float:
    predicted_fall = before @ before - predicted @ predicted
    gain = float((before @ before - after @ after) / predicted_fall) if predicted_fall > 0 else 0.0
    return gain if np.isfinite(gain) else 0.0


def _dogleg_step(radius: float, cauchy: Vector, newton: Vector) -> Vector:
    """Return the point at which the dogleg path leaves the trust region, or else its end."""
    if newton @ newton <= radius**2:
        return newton
    if (room := radius**2 - cauchy @ cauchy) <= 0:
        return cauchy * radius / np.linalg.norm(cauchy)
    leg = newton - cauchy
    return cauchy + room / (cauchy @ leg + np.sqrt((cauchy @ leg) ** 2 + room * (leg @ leg))) * leg
