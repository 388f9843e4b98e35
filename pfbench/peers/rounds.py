"""What every adapter does alike from one round to the next."""

from typing import Literal, TypeVar

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.starts import named_start
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points

_Initializer = TypeVar("_Initializer", bound=str)


def initializer_for(
    network: Network, chosen: _Initializer, start: Phasors, keep_warm_start: bool
) -> _Initializer | Literal["given"]:
    """Return the start to use in this round: a tool's own serves only in the first.

    A later round goes on from the voltages that it is given, as in the tools' own outer loops.
    With `keep_warm_start`, so does the first, unless those are flat.
    """
    is_later = network.at_limit.any() or network.goes_on
    return "given" if is_later or (keep_warm_start and not _is_flat(network, start)) else chosen


def _is_flat(network: Network, start: Phasors) -> bool:
    flats = named_start(network, "flat"), named_start(network, "flat-zero")
    start = with_set_points(network, start)
    return any(np.allclose(start, with_set_points(network, v), 0, 1e-12) for v in flats)


def key_of(network: Network) -> str:
    """Return the key under which an adapter keeps its model or analysis for this round.

    Two rounds with the same bus types still differ if they hold a bus at opposite limits.
    """
    return (network.types.tobytes() + network.at_limit.tobytes()).hex()
