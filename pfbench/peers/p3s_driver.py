"""The Python class around p3s's solver, which makes its DC start and falls back on a flat one.

That class reads a pandapower network, and converting a case to one can change it. So it is given
what it would have read: the admittances, the injections, the DC model and the flat start.
"""

import warnings
from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.external import Answer, PowerFlow, timed
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.peers.optional import refuse_zero_reactances, require
from pfbench.peers.pandapower_start import flat_start
from pfbench.peers.tables import tables_of


class Driver:
    """p3s's `NewtonPowerflow` for one network. Its first solve is cold, and the others are warm."""

    def __init__(self, network: Network, given: Phasors) -> None:
        self._module, size = _module("NewtonPowerflowCpp"), len(network)
        refuse_zero_reactances(network, "its DC start")
        # Its DC model is pandapower's, without the shunts, and so is its flat start.
        tables, make_b = tables_of(network, 0), require("pandapower.pypower.makeBdc").makeBdc
        b, _, shifts, *_ = make_b(tables["bus"], tables["branch"])
        kinds = {"ref": SLACK, "pv": PV, "pq": PQ}
        self._tool = object.__new__(self._module.NewtonPowerflow)
        vars(self._tool).update(
            _YBus=network.ybus.copy(),
            _sBus=network.injection,
            _Bbus=b.tocsr(),
            _p_shift=-shifts,
            _initial_voltage=flat_start(network, given, at_mean_set_point=True),
            _topology=_module("topology").Topology(np.arange(size), size, None, identity=True),
            _cpp_solver=None,
            busses={name: np.flatnonzero(network.types == kind) for name, kind in kinds.items()},
        )

    def solve(self, problem: PowerFlow, *, line_search: bool, fallback: bool) -> Answer:
        """Call its `calculate`, which gives no count of iterations, and no voltages if it fails."""
        unchecked = {} if fallback else {"flat_fallback": False, "voltage_band": None}
        limits = problem.tolerance, problem.max_iterations

        def calculate() -> Phasors:
            try:
                return self._tool.calculate(None, *limits, line_search=line_search, **unchecked)
            except self._module.LoadflowNotConverged:
                return np.full_like(problem.v0, np.nan)

        with warnings.catch_warnings(action="ignore"):  # it starts flat if the DC model is singular
            voltages, seconds = timed(calculate)
        return Answer(voltages, seconds=seconds)

    def batch_start(self) -> tuple[Phasors, float]:
        """Return the DC start that all the rows of its batches share, and the seconds it took."""
        with warnings.catch_warnings(action="ignore"):
            return timed(_module("timeseries").dc_initial_voltage, self._tool)


def _module(name: str) -> Any:
    return require(f"p3s.{name}", "parallel-pandapower-solver")
