"""A network as MATPOWER's tables, for the tools that build their models from those."""

from typing import Any

import numpy as np

from pfbench.grid.case import PQ
from pfbench.grid.network import Network


def tables_of(network: Network, first_bus: int) -> dict[str, Any]:
    """Return the same problem as a PYPOWER dict, with buses numbered in order from `first_bus`.

    A bus's whole injection is in its load. Each PV or slack bus has one generator, with no output.
    """
    case, own, whole = network.case, network.branches, network.case.to_ppc()
    numbers, held = first_bus + np.arange(len(network)), np.flatnonzero(network.types != PQ)
    demand = -network.injection * case.base_mva
    bus = whole["bus"][network.rows, :13]
    bus[:, :4] = np.column_stack([numbers, network.types, demand.real, demand.imag])
    bus[:, 9] = 100  # baseKV only scales a tool's reports, but may not be 0
    gen = np.tile([0, 0, 0, 1e9, -1e9, 1.0, 100, 1, 1e9, -1e9, *[0] * 11], (len(held), 1))
    gen[:, 0], gen[:, 5] = numbers[held], network.v_set[held]
    branch = whole["branch"][own.rows, :13]
    branch[:, 0], branch[:, 1], branch[:, 10] = numbers[own.start], numbers[own.end], 1
    return {"version": "2", "baseMVA": case.base_mva, "bus": bus, "gen": gen, "branch": branch}
