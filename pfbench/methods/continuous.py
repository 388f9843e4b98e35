"""The continuous Newton family: integrate dx/dt = −J(x)⁻¹ g(x) until it settles.

Equation numbers are those of Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.driver.options import Positive
from pfbench.equations.base import Equations
from pfbench.methods.newton import nr
from pfbench.methods.tableau import NAMED, Tableau, TableauOption, advanced

Slope = Callable[[Vector], Vector]
StepRule = Literal["max", "min", "fixed"]
StepError = Literal["state", "step"]


@dataclass
class Integrator:
    """Runge-Kutta steps (Eq. 14), with the step size h adapted by Eq. 15:

        ζ > 0.01:  h ← max(0.985 h, 0.75)        otherwise:  h ← max(1.015 h, 0.75)

    `rule` is the function in the second formula, which other papers print as `min`. As printed,
    ζ = ‖k₂ − x⁺‖∞ compares a slope with a state, so h nearly always decays; `error="step"` compares
    it with x⁺ − x. An embedded tableau uses its own estimate of the error.
    """

    slope: Slope
    h: float
    tableau: Tableau = NAMED["rk4"]
    rule: StepRule = "max"
    error: StepError = "state"

    def step(self, x: Vector) -> Vector:
        h, tableau = self.h, self.tableau
        slopes = tableau.stages(self.slope, x, h)
        following = advanced(x, h, tableau.b, slopes)
        if self.rule == "fixed":
            return following
        if tableau.b_star:
            zeta = advanced(np.zeros_like(x), h, tableau.correction, slopes)
        else:
            zeta = slopes[:2][-1] - (following if self.error == "state" else following - x)
        if np.abs(zeta).max() > 0.01:
            self.h = max(0.985 * h, 0.75)
        else:
            self.h = (max if self.rule == "max" else min)(1.015 * h, 0.75)
        return following


def broyden_slope(eq: Equations, x: Vector) -> Slope:
    """Return the slope −A·g. A starts as J(x)⁻¹ and is updated at every evaluation (Eqs. 16-22)."""
    inverse = eq.broyden_inverse(x)
    return lambda point: -inverse.update_and_apply(point, eq.mismatch(point))


@method("rk4", label="RK4")
def rk4(
    eq: Equations,
    x: Vector,
    *,
    step: Positive = 1.0,
    step_rule: StepRule = "max",
    step_error: StepError = "state",
) -> Iterator[Vector]:
    """Fourth-order Runge-Kutta on the Newton flow: four factorisations an iteration."""
    return continuous(eq, x, step=step, step_rule=step_rule, step_error=step_error)


@method("rk4b", label="RK4B")
def rk4b(
    eq: Equations,
    x: Vector,
    *,
    step: Positive = 1.0,
    step_rule: StepRule = "max",
    step_error: StepError = "state",
) -> Iterator[Vector]:
    """RK4 with Broyden's inverse: one factorisation in all."""
    return continuous(eq, x, broyden=True, step=step, step_rule=step_rule, step_error=step_error)


@method("scheme1", label="Scheme 1")
def scheme1(
    eq: Equations, x: Vector, *, step: Positive = 1.0, switch_below: Positive = 0.1
) -> Iterator[Vector]:
    """RK4B until a step is shorter than 0.1, then Newton."""
    for following in rk4b(eq, x, step=step):
        yield following
        moved, x = np.abs(following - x).max(), following
        if moved < switch_below:
            break
    yield from nr(eq, x)


@method("scheme2", label="Scheme 2")
def scheme2(
    eq: Equations, x: Vector, *, step: Positive = 1.0, restart: bool = True
) -> Iterator[Vector]:
    """RK4B with a Newton step before each of its steps but the first (Eq. 25).

    The paper does not say whether Broyden's inverse restarts from each new factorisation. Its
    counts on the IEEE systems allow both; that on the 11-bus system needs the restart.
    """
    integrator = Integrator(broyden_slope(eq, x), step)
    while True:
        x = integrator.step(x)
        yield x
        if restart:
            integrator.slope = broyden_slope(eq, x)
        x = x + (integrator.slope(x) if restart else eq.newton_step(x))


@method("continuous", label="Continuous Newton")
def continuous(
    eq: Equations,
    x: Vector,
    *,
    tableau: TableauOption = NAMED["rk4"],
    broyden: bool = False,
    step: Positive = 1.0,
    step_rule: StepRule = "max",
    step_error: StepError = "state",
) -> Iterator[Vector]:
    """Any tableau on the Newton flow, with or without Broyden's inverse."""
    slope = broyden_slope(eq, x) if broyden else eq.newton_step
    integrator = Integrator(slope, step, tableau, step_rule, step_error)
    while True:
        x = integrator.step(x)
        yield x
