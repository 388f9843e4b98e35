"""A network as pandapower's internal case, and the DC start that `runpp` makes from that."""

import warnings
from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.external import timed
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.islands import first_of_type
from pfbench.grid.network import Network
from pfbench.peers.optional import refuse_zero_reactances, require
from pfbench.peers.tables import tables_of

_TABLES = ("gen", "branch", "bus_dc", "branch_dc", "source_dc", "tcsc", "svc", "ssc", "vsc")
_WIDE = 64  # more columns than any of its tables has
_VA = 8


def internal_case(network: Network) -> dict[str, Any]:
    """Return the least that its `newtonpf` takes beside the matrices: a case with no devices."""
    return {name: np.zeros((0, _WIDE)) for name in _TABLES} | {
        "baseMVA": network.case.base_mva,
        "bus": np.zeros((len(network), _WIDE)),
        "internal": {},
    }


def flat_start(network: Network, given: Phasors, *, at_mean_set_point: bool) -> Phasors:
    """Return the set-points, with the PQ buses at 1 p.u. or at their mean, as `runpp` has them.

    Of the given voltages, only the slacks' angles are kept.
    """
    held, slack = network.types != PQ, first_of_type(network.types, network.island, SLACK)
    vm = np.where(held, network.v_set, network.v_set[held].mean() if at_mean_set_point else 1.0)
    va = np.angle(np.where(network.types == SLACK, given, given[slack[network.island]]))
    return vm * np.exp(1j * va)


def dc_start(network: Network, given: Phasors, *, at_mean_set_point: bool) -> tuple[Phasors, float]:
    """Return `flat_start` at the angles of its DC power flow, and the seconds that this took."""
    refuse_zero_reactances(network, "its DC start")
    flat = flat_start(network, given, at_mean_set_point=at_mean_set_point)
    case, tables = internal_case(network), tables_of(network, 0)
    for name in "bus", "gen", "branch":
        case[name] = np.pad(tables[name], [(0, 0), (0, _WIDE - tables[name].shape[1])])
    case["bus"][:, _VA] = np.angle(flat, deg=True)
    case["internal"]["ref_gens"] = np.flatnonzero(network.types[network.types != PQ] == SLACK)
    with warnings.catch_warnings(action="ignore"):  # a singular matrix shows in the result
        solved, seconds = timed(require("pandapower.pf.run_dc_pf")._run_dc_pf, case)
    if not np.isfinite(angles := np.deg2rad(solved["bus"][:, _VA])).all():
        raise NotApplicableError("its DC power flow has no solution, and so gives no start")
    return np.abs(flat) * np.exp(1j * angles), seconds
