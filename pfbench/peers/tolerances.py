"""For a tool that tests a mismatch in current, where pfbench tests that in power."""

from pfbench.grid.case import PQ
from pfbench.grid.network import Network

_HIGH_VOLTAGE = 1.2


def highest_voltage(network: Network) -> float:
    """Return the |V| in p.u. up to which a converted tolerance must hold."""
    return float(network.v_set[network.types != PQ].max(initial=_HIGH_VOLTAGE))
