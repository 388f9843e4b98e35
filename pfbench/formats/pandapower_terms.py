"""Voltage-dependent loads, a shared slack and Q limits, exactly as `runpp` has them."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.formats.extensions import PANDAPOWER_WEIGHT as _WEIGHT
from pfbench.formats.extensions import grouped
from pfbench.formats.pandapower_indices import TableError
from pfbench.formats.pandapower_options import model_options
from pfbench.grid import device_rows, model_fields

# The column of pandapower's bus table for each share of a load.
_SHARES = {f"const_{k}_percent": c for k, c in (("i_p", 13), ("z_p", 14), ("i_q", 16), ("z_q", 17))}
_FIXING_LOADS = ("gs", "fdbx", "fdxb", "helm")  # the algorithms that ignore those shares


def add_terms(ppc: dict[str, Any], net: Any, own: Integers, saved: Mapping[str, Any]) -> list[str]:
    """Add load shares, slack weights and the rule for Q limits to `ppc`. Name what is left out.

    `own` are the buses' numbers in the file.
    """
    shared, left_out = bool(saved.get("distributed_slack")), []
    if saved.get("voltage_depend_loads", True) and saved.get("algorithm") not in _FIXING_LOADS:
        _add_load_shares(ppc["bus"], net, np.sort(own))
    weights, usual = ppc["gen"][:, _WEIGHT], np.zeros(len(ppc["gen"]))
    usual[slice(*net._gen_order.get("ext_grid", (0, 0)))] = 1
    weights[:] = np.where(np.isnan(weights), usual, weights)
    if shared:
        if weights.sum() <= 0:
            raise TableError(
                "distributed_slack is saved, but the sum of slack_weight is not positive"
            )
        left_out += grouped("generator", np.flatnonzero(weights < 0) + 1, "a negative slack_weight")
        ppc[model_fields.SHARED_SLACK] = 1
    if shared or (weights != usual).any():
        _move_ward_weights(ppc, net)
        ppc[model_fields.SLACK_WEIGHTS] = ppc["gen"][:, _WEIGHT].clip(min=0)
    if saved.get("enforce_q_lims"):
        ppc[model_fields.ENFORCE] = 1
        if shared:  # a slack that has become a PV bus is still free of limits
            ppc["gen"][ppc["internal"]["ref_gens"], 3:5] = np.inf, -np.inf
        at_odds = np.isin(net._pd2ppc_lookups["bus"][net.bus.index], _at_odds(ppc, net, saved))
        what = "a generator that runpp mixes up with a voltage-dependent load once Q limits bind"
        left_out += grouped("bus", own[at_odds], what)
    return left_out


def _add_load_shares(bus: Vector, net: Any, numbers: Integers) -> None:
    """Give each bus the plain mean of its loads' shares, for all its demand, net of `sgen`.

    Of buses that switches join, the last in a Python set of their numbers decides.
    """
    loads = net.load[net._is_elements["load"]]
    shares = loads[list(_SHARES)].astype(float)
    if shares.isna().any(axis=None):
        row, column = np.argwhere(shares.isna())[0]
        place = f"a load at bus {numbers[loads.bus.iloc[row]]}"
        raise TableError(f"{place}: {shares.columns[column]} must be a number")
    means = shares.groupby(numbers[loads.bus]).mean() / 100
    means = means.loc[[n for n in set(numbers[net.load.bus].tolist()) if n in means.index]]
    rows = net._pd2ppc_lookups["bus"][np.searchsorted(numbers, means.index)]
    bus[np.ix_(rows, list(_SHARES.values()))] = means


def _move_ward_weights(ppc: dict[str, Any], net: Any) -> None:
    """Move the weights of extended wards from their sources to new generators at their buses.

    `runpp` deals them out in the order of the buses, whichever ward each belongs to.
    """
    sources = ppc["gen"][slice(*net._gen_order.get("xward", (0, 0)))]
    at = np.sort(net._pd2ppc_lookups["bus"][net.xward.bus[net._is_elements["xward"]]])
    units = np.zeros_like(sources)
    units[:, 0], units[:, 5], units[:, 7] = at, ppc["bus"][at, 7], 1
    units[:, _WEIGHT], sources[:, _WEIGHT] = sources[:, _WEIGHT], 0
    ppc["gen"] = np.vstack([ppc["gen"], units := units[units[:, _WEIGHT] > 0]])
    if device_rows.FIELD in ppc:
        ppc[device_rows.FIELD] = np.pad(ppc[device_rows.FIELD], ((0, len(units)), (0, 0)))


def _at_odds(ppc: dict[str, Any], net: Any, saved: Mapping[str, Any]) -> Integers:
    """Return the buses at which `runpp`'s answer under Q limits does not balance the power.

    It adds a generator at its limit to the bus's load, and takes that load at 1 p.u. to find the
    generator's output. Whether this matters depends on which limits bind, so `runpp` is asked.
    """
    from pandapower import runpp

    gen, shared = ppc["gen"], model_fields.SHARED_SLACK in ppc
    at, has_limits = gen[:, 0].astype(int), np.isfinite(gen[:, 3:5]).any(axis=1)
    has_limits[ppc["internal"]["ref_gens"]] = False
    shares = ppc["bus"][np.ix_(at, list(_SHARES.values()))]
    moves = gen[:, _WEIGHT] > 0
    moves[ppc["internal"]["ref_gens"]] = True  # its output is found anew, whatever its weight
    varies, takes_part = shares.any(axis=1), shared & moves & shares[:, :2].any(axis=1)
    if not (has_limits.any() and (varies & has_limits | takes_part).any()):
        return at[:0]
    twin = copy.deepcopy(net)
    twin.dcline, twin.user_pf_options = net.dcline[:0], model_options(saved, [])
    try:
        runpp(twin, enforce_q_lims=True, distributed_slack=shared, numba=False, max_iteration=100)
    except Exception:  # it fails in many ways, and then has no answer to differ from
        return at[:0]
    solved, v = twin._ppc["gen"][:, 2], twin._ppc["bus"][at, 7]
    has_limits[len(solved) :], q = False, np.pad(solved, (0, len(gen) - len(solved)))  # for wards
    total, high, low = (np.bincount(at, values)[at] for values in (q, gen[:, 3], gen[:, 4]))
    total += ppc["bus"][at, 3] * (shares[:, 2] * (v - 1) + shares[:, 3] * (v * v - 1))
    binds = has_limits & ((q >= gen[:, 3]) | (q <= gen[:, 4]) | (total > high) | (total < low))
    return at[varies & binds | takes_part & binds.any()]
