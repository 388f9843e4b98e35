"""Jarratt's fourth-order method, in its form for systems. With u = J(x)⁻¹ g(x) and y = x − 2u/3,

    x⁺ = x − ½ (3 J(y) − J(x))⁻¹ (3 J(y) + J(x)) u

Since J(x) u = g, that is x − u/2 − (3 J(y) − J(x))⁻¹ g, which needs no product.

We have not read Jarratt's paper. The formula is second-hand, and the tests confirm its order.
"""

from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations


@method("jarratt", label="Jarratt", order=4)
def jarratt(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Jarratt's method: fourth order from one mismatch, two Jacobians and two factorisations."""
    while True:
        g, jacobian = eq.mismatch(x), eq.jacobian(x)
        u = eq.factorize_matrix(jacobian).solve(g)
        x = x - u / 2 - eq.factorize_matrix(3 * eq.jacobian(x - 2 / 3 * u) - jacobian).solve(g)
        yield x
