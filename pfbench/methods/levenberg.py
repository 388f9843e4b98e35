"""Levenberg-Marquardt steps: x⁺ = x − (JᵀJ + λI)⁻¹ Jᵀg.

The default λ = ‖g‖₂^1.3 is a *fit* to the iteration counts of Tostado-Véliz et al. (2018), who do
not state theirs.
"""

from collections.abc import Iterator
from typing import Annotated, Literal

from annotated_types import Ge, Gt

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.methods.registry import method

Damping = Literal["norm", "constant"]
Scale = Annotated[float, Ge(0)]
Exponent = Annotated[float, Gt(0)]


@method("lm", label="LM")
def lm(
    eq: Equations,
    x: Vector,
    *,
    damping: Damping = "norm",
    scale: Scale = 1.0,
    exponent: Exponent = 1.3,
) -> Iterator[Vector]:
    """Levenberg-Marquardt: damped least squares, which tolerates a singular Jacobian."""
    return holm(eq, x, damping=damping, scale=scale, exponent=exponent, steps=1)


@method("holm", label="HOLM")
def holm(
    eq: Equations,
    x: Vector,
    *,
    damping: Damping = "norm",
    scale: Scale = 1.0,
    exponent: Exponent = 1.3,
    steps: Annotated[int, Gt(0)] = 3,
) -> Iterator[Vector]:
    """High-order Levenberg-Marquardt: three steps on one Jacobian and one factorisation."""
    while True:
        g = eq.mismatch(x)
        jacobian = eq.jacobian(x)
        weight = scale * float(g @ g) ** (exponent / 2) if damping == "norm" else scale
        factors = eq.factorize_normal(jacobian, weight)
        for _ in range(steps):
            x = x - factors.solve(jacobian.transposed_times(eq.mismatch(x)))
        yield x
