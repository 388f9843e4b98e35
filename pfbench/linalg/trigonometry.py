"""Cosine and sine without a library call, so that loops over them use vector instructions."""

import math

import numpy as np

from pfbench.linalg.compiled import inlined

# π/2 in three parts. The first two have so few bits that their multiples are exact.
_HALF_PI = (1.5707963109016418, 1.5893254712295857e-08, 6.123233995736766e-17)
# Taylor's series, highest power first. On ±π/4 the first omitted term is below 1e-17.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))


@inlined
def small_cos_sin(r: float) -> tuple[float, float]:
    """Return the cosine and the sine of an angle within ±π/4."""
    z, s, c = r * r, _SINE, _COSINE
    sin = s[0] * z + s[1]
    sin = (((((sin * z + s[2]) * z + s[3]) * z + s[4]) * z + s[5]) * z + s[6]) * z + s[7]
    cos = c[0] * z + c[1]
    cos = (((((cos * z + c[2]) * z + c[3]) * z + c[4]) * z + c[5]) * z + c[6]) * z + c[7]
    return 1.0 + z * cos, r + r * z * sin


@inlined
def cos_sin(angle: float) -> tuple[float, float]:
    """Return the cosine and the sine, to within 2e-16 for angles up to 1e8 radians.

    Only a run that has diverged goes further.
    """
    quarters = np.rint(angle * (2 / math.pi))
    r = angle - quarters * _HALF_PI[0] - quarters * _HALF_PI[1] - quarters * _HALF_PI[2]
    cos, sin = small_cos_sin(r)
    turn = quarters - 4 * np.floor(quarters / 4)
    odd = (turn == 1) | (turn == 3)
    across, up = (sin if odd else cos), (cos if odd else sin)
    return (-across if (turn == 1) | (turn == 2) else across), (-up if turn >= 2 else up)
