"""Q limits and set-points under which a solved case's voltages are a state within the limits."""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from pfbench.arrays import Integers
from pfbench.equations.operating import negative_pivots
from pfbench.grid.case import NO_LIMIT_MVAR, PQ, PV
from pfbench.planting.edits import edited
from pfbench.planting.state import State

MOST_SET_POINT_GAP_PU = 0.04
_FEWER = 0.95  # after each unstable draw, the share that is held falls by this factor


def with_q_limits(
    state: State, held: float, narrow: bool, random: RandomState
) -> tuple[State, Integers]:
    """Put this share of the generators at a limit that equals their output.

    Their set-points move to the side that keeps them there. The other limits lie 2 to 20 % from
    each output, and unless they are `narrow` are widened to include zero.

    Returns:
        The state, and for each bus +1 at its upper limit, −1 at its lower, or else 0.
    """
    q, at = state.output.imag, state.network.generator_buses
    regulates = state.generator_types == PV
    while True:
        sides = random.choice([-1, 1], len(q)) if narrow else np.where(q < 0, -1, 1)
        sides *= regulates & (random.random_sample(len(q)) < held)
        at_limit = np.zeros(len(state.v), np.int64)
        at_limit[at] = sides
        network = replace(state.network, types=np.where(at_limit, PQ, state.network.types))
        if negative_pivots(network, state.v, state.workspace) == state.negative_pivots:
            break
        held *= _FEWER
    own = state.case.generators
    above, below = random.uniform(0.02, 0.2, (2, len(q))) * (np.abs(q) + 10)
    high, low, usual = q + above, q - below, 0.2 * np.abs(own.pg) + 2
    if not narrow:
        high, low = np.maximum(high, usual), np.minimum(low, -usual)
    columns = {
        "qmax": np.where(regulates, np.where(sides > 0, q, high), NO_LIMIT_MVAR),
        "qmin": np.where(regulates, np.where(sides < 0, q, low), -NO_LIMIT_MVAR),
        "vg": own.vg + sides * random.uniform(0, MOST_SET_POINT_GAP_PU, len(q)),
    }
    return State(edited(state.case, generators=columns), state.v), at_limit
