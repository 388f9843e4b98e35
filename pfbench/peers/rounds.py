"""What every adapter does alike from one round to the next."""

from typing import Literal, TypeVar

from pfbench.grid.network import Network

_Initializer = TypeVar("_Initializer", bound=str)


def initializer_for(network: Network, chosen: _Initializer) -> _Initializer | Literal["given"]:
    """Return the start to use in this round: a tool's own serves only in the first.

    A later round goes on from the voltages that it is given, as in the tools' own outer loops.
    """
    return "given" if network.at_limit.any() or network.goes_on else chosen


def key_of(network: Network) -> str:
    """Return the key under which an adapter keeps its model or analysis for this round.

    Two rounds with the same bus types still differ if they hold a bus at opposite limits.
    """
    return (network.types.tobytes() + network.at_limit.tobytes()).hex()
