"""The derivative of the Jacobian along a direction d: the limit of (J(x + t·d) − J(x)) / t.

The blocks that `power.fill_jacobian` makes are linear in (V, I), and in the chain-rule blocks C. So
by the product rule, their derivative is the sum of the blocks for (dV, dI, C) and for (V, I, dC).
In rectangular form, C is constant.
"""

import numpy as np

from pfbench.arrays import Indices, Phasors, Vector
from pfbench.equations.counts import Tally
from pfbench.equations.jacobian import Jacobian
from pfbench.equations.power import currents, fill_jacobian
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.arithmetic import padded
from pfbench.linalg.matrix import BlockMatrix, Pattern, as_vector


def jacobian_derivative(
    network: Network,
    pattern: Pattern,
    slots: Indices,
    tally: Tally,
    coordinates: str,
    x: Vector,
    v: Phasors,
    direction: Vector,
) -> Jacobian:
    """Return the derivative of J at x, whose voltages are v, and count the work."""
    moves, y, types = np.zeros(2 * len(v)), network.ybus.data, network.types
    moves[slots] = as_vector(direction, len(slots))
    free = (types != SLACK).astype(float)

    def blocks(v: Phasors, by_first: Phasors, by_second: Phasors) -> Vector:
        """`by_first` and `by_second` are the columns of C: how V moves with each bus's variable."""
        current, values = np.empty_like(v), np.empty((len(y), 4))
        currents(pattern.rows, pattern.indices, y, v, current)
        chain = np.column_stack([by_first.real, by_second.real, by_first.imag, by_second.imag])
        entries = pattern.rows, pattern.indices, pattern.diagonal, y
        fill_jacobian(*entries, types, v, current, chain, values)
        return values

    tally.jacobian_evaluations += 1
    if coordinates == "polar":
        unknown = np.ones(2 * len(v))
        unknown[slots] = x
        turn, rise = moves[::2], moves[1::2]
        unit = (types == PQ) * v / unknown[1::2]  # a magnitude may be negative
        dv = 1j * v * turn + unit * rise
        values = blocks(dv, 1j * v * free, unit)
        values += blocks(v, 1j * dv * free, 1j * unit * turn)
        tally.sweeps += 5  # the second set of blocks, the two currents and the sum
    else:
        dv, pv = moves.view(complex), types == PV
        values = blocks(dv, free + 0j, 1j * free)
        values[pattern.diagonal[pv], 2:] = 2 * moves.reshape(-1, 2)[pv]  # from e² + f²
        tally.sweeps += 1
    return Jacobian(pattern, padded(values, BlockMatrix(pattern, values, slots)), slots, tally)
