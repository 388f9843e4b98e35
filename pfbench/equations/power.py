"""The power mismatch and its Jacobian, in whatever two variables each bus has.

With V = e + jf and I = Y·V, S = V · conj(I). In 2x2 blocks on (P, Q) and (e, f),

    ∂S_i/∂V_j = | e_i   f_i | · | G_ij  −B_ij |  +  [i = j] · |  Re I_i   Im I_i |
                | f_i  −e_i |   | B_ij   G_ij |               | −Im I_i   Re I_i |

and the chain rule multiplies that by the block ∂(e_j, f_j) / ∂(bus j's variables).
"""

from typing import Any

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.linalg.blocks import block, load, plus_product, store, zero_of
from pfbench.linalg.compiled import inner, vectorised, vectorised_borrowing


@vectorised_borrowing
def currents(rows: Indices, indices: Indices, y: Phasors, v: Phasors, result: Phasors) -> None:
    """Compute Y·V in one flat loop over the entries, which has no branch to mispredict."""
    for i in range(len(v)):
        result[i] = 0
    for e in range(len(y)):
        result[rows[e]] += y[e] * v[indices[e]]


@vectorised
def power_errors(v: Phasors, current: Phasors, injection: Phasors) -> Vector:
    """Return V · conj(I) − S, as P and Q in turn for each bus."""
    errors = np.empty(2 * len(v))
    for i in range(len(v)):
        error = v[i] * current[i].conjugate() - injection[i]
        errors[2 * i], errors[2 * i + 1] = error.real, error.imag
    return errors


@inner
def pick(errors: Vector, slots: Indices, g: Vector) -> float:
    """Put the errors in `slots` into g. Return the largest in size: inf if any is not finite."""
    for k in range(len(slots)):
        g[k] = errors[slots[k]]
    # Sizes order as their bit patterns do, with NaN on top, and integer maxima vectorise.
    top = 0
    for k in range(len(g)):
        bits: Any = np.float64(g[k]).view(np.int64) & 0x7FFFFFFFFFFFFFFF
        top = bits if bits > top else top
    return np.int64(top).view(np.float64) if top < 0x7FF0000000000000 else np.inf


@vectorised_borrowing
def fill_jacobian(
    rows: Indices,
    indices: Indices,
    diagonal: Indices,
    y: Phasors,
    types: Integers,
    v: Phasors,
    current: Phasors,
    chain: Vector,
    values: Vector,
) -> None:
    """Fill the Jacobian's blocks, given each bus's chain-rule block in `chain`.

    A chain-rule block has a column of zeros for a known variable.

    The rows of P at a slack and of Q at any but a PQ bus come out as zeros, for the caller to fill.
    """
    zero = zero_of(values)
    for e in range(len(y)):
        i = rows[e]
        p_row, q_row = 1.0 * (types[i] != SLACK), 1.0 * (types[i] == PQ)
        t = v[i] * y[e].conjugate()
        by_v = block(p_row * t.real, p_row * t.imag, q_row * t.imag, -q_row * t.real)
        store(values, e, plus_product(zero, by_v, load(chain, indices[e])))
    for i in range(len(v)):
        p_row, q_row, own = 1.0 * (types[i] != SLACK), 1.0 * (types[i] == PQ), current[i]
        by_v = block(p_row * own.real, p_row * own.imag, -q_row * own.imag, q_row * own.real)
        store(values, diagonal[i], plus_product(load(values, diagonal[i]), by_v, load(chain, i)))
