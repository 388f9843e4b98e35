"""Two methods that shorten Newton's step d(x) while its largest entry ‖d‖∞ is large.

We have read the papers of neither. The formulas are second-hand, from `alg1_2s4.m` and
`alg3_mann.m` in the GitHub repository rzyu45/MATPOWER-SICNM.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.driver.options import Positive
from pfbench.equations.base import Equations


@method("rk2s4", label="2S4", order=1, coordinates=("polar",))
def rk2s4(eq: Equations, x: Vector, *, step: Positive = 0.44) -> Iterator[Vector]:
    """2S4, a two-stage Runge-Kutta formula on the Newton flow; from second-hand code.

    Its weights add up to 7/3, so near a solution a step of 0.44 leaves 0.005 of the error.
    """
    while True:
        k1 = eq.newton_step(x)
        h = 1 / max(np.abs(k1).max(), 1 / step)
        x = x + h * (2 * k1 + eq.newton_step(x + h * k1 / 3) / 3)
        yield x


@method("mann", label="Mann", order=2, coordinates=("polar",))
def mann(eq: Equations, x: Vector, *, step: Positive = 0.5) -> Iterator[Vector]:
    """Mann's iteration: Newton's step over the size of the one before; from second-hand code.

    The first step is scaled by `step`, and none is lengthened.
    """
    while True:
        d = eq.newton_step(x)
        x, step = x + step * d, 1 / max(np.abs(d).max(), 1)
        yield x
