"""Compiles or loads a solver's kernels, so that this never counts against a cell's timeout."""

from functools import cache

import numpy as np

from pfbench.formats.ppc import case_from_ppc
from pfbench.grid.network import Network, build_network
from pfbench.grid.starts import named_start
from pfbench.methods.q_limits import QRule
from pfbench.methods.settings import Limits, Solver
from pfbench.methods.solve import solve_network


def warm_up(solver: Solver) -> None:
    network = _toy_network()
    solve_network(network, named_start(network, "flat"), solver, Limits(1e-4, 30), QRule())


@cache
def _toy_network() -> Network:
    """A slack, a PV and a PQ bus in a ring. Nothing measured on it is ever reported."""
    ppc = {
        "baseMVA": 100,
        "bus": np.array([[k, 4 - k, 20, 5, 0, 0, 1, 1, 0, 1, 1, 2, 0] for k in (1, 2, 3)]),
        "gen": np.array([[k, 30, 0, 99, -99, 1, 100, 1, 99, 0] for k in (1, 2)]),
        "branch": np.array([[k, k % 3 + 1, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1] for k in (1, 2, 3)]),
    }
    return build_network(case_from_ppc(ppc, "warm-up", "the warm-up network"))
