"""The continuous Newton family: integrate dx/dt = −J(x)⁻¹ g(x) until it settles.

Equation numbers are those of Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
"""

from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np
from annotated_types import Gt

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.linalg.broyden import BroydenInverse
from pfbench.methods.newton import nr
from pfbench.methods.registry import method

Positive = Annotated[float, Gt(0)]
Slope = Callable[[Vector], Vector]


class RungeKutta:
    """Classical fourth-order steps (Eq. 14), with the step size h adapted by Eq. 15."""

    def __init__(self, slope: Slope, h: float) -> None:
        self.slope, self._h = slope, h

    def step(self, x: Vector) -> Vector:
        f, h = self.slope, self._h
        k1 = f(x)
        k2 = f(x + h / 2 * k1)
        k3 = f(x + h / 2 * k2)
        k4 = f(x + h * k3)
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        # As printed, this compares a slope with a state, so h nearly always decays towards 0.75.
        zeta = np.abs(k2 - x).max()
        self._h = max((0.985 if zeta > 0.01 else 1.015) * h, 0.75)
        return x


def broyden_slope(eq: Equations, x: Vector) -> Slope:
    """−A·g, where A starts as J(x)⁻¹ and is updated at every evaluation (Eqs. 16-22)."""
    inverse = BroydenInverse(eq.factorize(x))
    return lambda point: -inverse.update_and_apply(point, eq.mismatch(point))


@method("rk4", label="RK4")
def rk4(eq: Equations, x: Vector, *, step: Positive = 1.0) -> Iterator[Vector]:
    """Fourth-order Runge-Kutta on the Newton flow: four factorisations an iteration."""
    integrator = RungeKutta(eq.newton_step, step)
    while True:
        x = integrator.step(x)
        yield x


@method("rk4b", label="RK4B")
def rk4b(eq: Equations, x: Vector, *, step: Positive = 1.0) -> Iterator[Vector]:
    """RK4 with Broyden's inverse: one factorisation in all."""
    integrator = RungeKutta(broyden_slope(eq, x), step)
    while True:
        x = integrator.step(x)
        yield x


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
    integrator = RungeKutta(broyden_slope(eq, x), step)
    while True:
        x = integrator.step(x)
        yield x
        if restart:
            integrator.slope = broyden_slope(eq, x)
        x = x + (integrator.slope(x) if restart else eq.newton_step(x))
