"""A solved state as an engineer reads it: generator outputs, branch flows and violated limits."""

import math
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import branch_flows, bus_injections
from pfbench.grid.held_terms import dispatched, with_terms_held
from pfbench.grid.network import Network
from pfbench.grid.susceptance import dc_flows, dc_mismatch

Rows = list[dict[str, Any]]
Columns = dict[str, Any]
"""Arrays of one length, by name. NaN stands for a value that is not defined."""
MARGIN = 1e-6  # in p.u. or as a share of a rating; a smaller violation is rounding
_MARGIN_MVA = 1e-4


def generator_outputs(
    network: Network, v: Phasors, dc_angles: Vector | None, limited: bool
) -> Columns:
    """Return the outputs of each generator in service.

    `network` has the bus types of the file, and not those of the Q-limit rounds.

    As in MATPOWER, a bus's first generator takes up any balance of P, and Q is shared so that all
    stand at the same point of their ranges.
    """
    case, gens = network.case, network.case.generators
    rows, at, terms = network.generator_rows, network.generator_buses, network.terms
    scheduled = network.generation
    network = with_terms_held(network, v) if dc_angles is None else dispatched(network)
    if dc_angles is None:
        solved = (bus_injections(network, v) + network.load) * case.base_mva
    else:
        solved = (dc_mismatch(network, dc_angles) + network.generation.real + 0j) * case.base_mva
    balance = solved.real - network.generation.real * case.base_mva
    # Under Q limits the slack's role may have passed to a PV bus.
    balancing = network.types != PQ if limited else network.types == SLACK
    p, (buses, first) = gens.pg[rows], np.unique(at, return_index=True)
    if terms is not None:
        imbalance = np.bincount(network.island, (network.generation - scheduled).real)
        p += terms.unit_shares * imbalance[network.island[at]] * case.base_mva
    p[first] += np.where(balancing, balance, 0)[buses]

    low, high = gens.qmin[rows], gens.qmax[rows]
    given = np.clip(gens.qg[rows], low, high) if limited else gens.qg[rows]
    q = np.where(network.types[at] == PQ, given, _share_reactive_power(solved.imag, at, low, high))
    reactive = q if dc_angles is None else np.full(len(q), np.nan)
    return {"generator": rows + 1, "bus": gens.bus[rows], "p_mw": p, "q_mvar": reactive}


def _share_reactive_power(total: Vector, at: Integers, low: Vector, high: Vector) -> Vector:
    """Share each bus's total Q among its generators, in proportion to their ranges."""

    def summed(values: Vector) -> Vector:
        return np.bincount(at, values, len(total))[at]

    finite = np.abs(np.nan_to_num(low, neginf=0, posinf=0)) + np.abs(np.nan_to_num(high, posinf=0))
    reach = np.abs(total[at]) + summed(finite)  # stands in for an infinite limit
    low, high = np.clip(low, -reach, reach), np.clip(high, -reach, reach)
    span = np.where(np.abs(summed(high - low)) < 1e-12, 1.0, high - low)
    return low + (total[at] - summed(low)) * span / summed(span)


def branch_loadings(network: Network, v: Phasors, dc_angles: Vector | None) -> Columns:
    """Return the flows of each branch in service.

    A current is given only where there is a base voltage, and a loading only where there is a
    rating.
    """
    case, ports = network.case, network.branches
    if dc_angles is None:
        at_from, at_to = (flow * case.base_mva for flow in branch_flows(network, v))
    else:
        at_from = np.asarray(dc_flows(network, dc_angles) * case.base_mva, dtype=complex)
        at_to = -at_from
    ac_only = 1.0 if dc_angles is None else np.nan
    base_kv = case.buses.base_kv[network.rows]
    line_kv = np.where(base_kv > 0, base_kv, np.nan) * np.abs(v) * ac_only
    rating = case.branches.rate_a[ports.rows]
    return dict(  # noqa: C408
        branch=ports.rows + 1,
        from_bus=network.ids[ports.start],
        to_bus=network.ids[ports.end],
        p_from_mw=at_from.real,
        q_from_mvar=at_from.imag * ac_only,
        p_to_mw=at_to.real,
        q_to_mvar=at_to.imag * ac_only,
        i_from_ka=np.abs(at_from) / (math.sqrt(3) * line_kv[ports.start]),
        i_to_ka=np.abs(at_to) / (math.sqrt(3) * line_kv[ports.end]),
        loss_mw=(at_from + at_to).real * ac_only,
        loading_pct=100
        * np.maximum(abs(at_from), abs(at_to))
        / np.where(rating > 0, rating, np.nan),
    )


def violations(
    network: Network, vm: Vector | None, generators: Columns, branches: Columns
) -> Columns:
    """Return the overloads, then voltage violations, then generator limits, each worst first."""
    buses, gens, units = network.case.buses, network.case.generators, generators["generator"]
    loadings = branches["branch"], branches["loading_pct"], -math.inf, 100.0
    found = [_beyond("loading_pct", "branch", *loadings, 100 * MARGIN)]
    if vm is not None:
        band = buses.vmin[network.rows], buses.vmax[network.rows]
        found.append(_beyond("vm", "bus", network.ids, vm, *band, MARGIN))
    for key, low, high in ("q_mvar", gens.qmin, gens.qmax), ("p_mw", gens.pmin, gens.pmax):
        outputs = units, generators[key], low[units - 1], high[units - 1]
        found.append(_beyond(key, "generator", *outputs, _MARGIN_MVA))
    return {name: np.concatenate([each[name] for each in found]) for name in found[0]}


def _beyond(
    quantity: str, element: str, ids: Integers, values: Vector, low: Any, high: Any, margin: float
) -> Columns:
    limits = np.fmin(np.fmax(values, low), high)
    excess = np.abs(values - limits)
    beyond = np.flatnonzero(excess > margin)
    worst_first = beyond[np.argsort(-excess[beyond], kind="stable")]
    return {
        "element": np.full(len(beyond), element, object),
        "id": ids[worst_first],
        "quantity": np.full(len(beyond), quantity, object),
        "value": values[worst_first],
        "limit": limits[worst_first],
    }


def as_rows(columns: Columns) -> Rows:
    """Turn columns into a dict for each row, with None for NaN."""
    lists = ([x if x == x else None for x in column.tolist()] for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
