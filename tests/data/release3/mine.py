"""A user's method, as it was given to `pfbench rank`."""

import numpy as np

import pfbench


@pfbench.method("clipped", label="Clipped Newton")
def clipped(eq, x):
    while True:
        step = eq.newton_step(x)
        yield (x := x + step / max(1.0, 2 * np.abs(step).max()))
