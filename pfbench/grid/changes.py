"""Copies of a case with branches opened, zones shifted in phase, or generators added.

Whatever is drawn comes from RandomState, whose stream NumPy guarantees, and depends on no solution.
So a seed gives the same case on any machine.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Mask
from pfbench.errors import InputError
from pfbench.grid import device_rows, model_fields
from pfbench.grid.case import PQ, PV, SLACK, Case, Generators
from pfbench.grid.islands import bridges, first_of_type, label_islands
from pfbench.grid.network import Network, build_network

_OUTAGES, _ZONES, _GENERATORS = 1, 2, 3  # each has random numbers of its own
_SET_POINT_SPREAD_PU = 0.03


def with_open_branches(case: Case, numbers: Sequence[int]) -> Case:
    """Open the branches in these rows of the file, counted from 1. They may not split the grid."""
    network = build_network(case)
    own = network.branches
    position_of = {row + 1: position for position, row in enumerate(own.rows.tolist())}
    for number in numbers:
        if number > len(case.branches):
            raise InputError(f"{case.name} has no branch {number}, but only {len(case.branches)}")
        if number not in position_of:
            raise InputError(f"branch {number} of {case.name} is already out of service")
    opened = np.array([position_of[number] for number in numbers], np.int64)

    def splits(last: int) -> bool:
        ends = (np.delete(buses, opened[: last + 1]) for buses in (own.start, own.end))
        return bool(label_islands(len(network), *ends).max() > network.island.max())

    if (first := bisect_left(range(len(opened)), True, key=splits)) < len(opened):
        raise InputError(f"opening branch {numbers[first]} would split {case.name}")
    return _without(network, opened)


def with_random_outages(case: Case, count: int, seed: int) -> Case:
    """Open `count` branches, each drawn from those whose outage then does not split the grid."""
    network, random = build_network(case), np.random.RandomState([seed, _OUTAGES])
    check_outage_count(network, count)
    closed = np.ones(len(network.branches.rows), bool)
    for _ in range(count):
        candidates = _openable(network, closed)
        closed[candidates[random.randint(len(candidates))]] = False
    return _without(network, np.flatnonzero(~closed))


def check_outage_count(network: Network, count: int) -> None:
    """Refuse more outages than the grid has loops. Whichever branches are drawn, each opens one."""
    loops = len(network.branches.rows) - len(network) + network.island.max() + 1
    if count > loops:
        raise InputError(
            f"{network.case.name} can lose only {loops} of its branches without splitting, "
            f"not {count}"
        )


def _openable(network: Network, closed: Mask) -> Integers:
    """Return the positions of the closed branches whose outage would not split the grid."""
    own = network.branches
    return np.flatnonzero(closed)[~bridges(len(network), own.start[closed], own.end[closed])]


def _without(network: Network, opened: Integers) -> Case:
    case, status = network.case, network.case.branches.status.copy()
    status[network.branches.rows[opened]] = 0
    return replace(case, branches=replace(case.branches, status=status))


def with_shifted_zones(case: Case, count: int, degrees: float, seed: int) -> Case:
    """Turn `count` zones, each by an angle drawn from within ±`degrees`.

    A zone is the set of buses that are nearer to a drawn bus than to any other drawn or slack bus.
    Every branch between two zones gets the difference of their angles as a further phase shift, as
    from a transformer's vector group. No loop gains a net shift, so no flow changes.
    """
    network, random = build_network(case), np.random.RandomState([seed, _ZONES])
    centres = _drawn_buses(network, network.types != SLACK, count, random, "non-slack buses")
    turns = np.append(0, degrees * (2 * random.random_sample(count) - 1))
    turn, own = turns[_zones(network, centres)], network.branches
    shift = case.branches.shift.copy()
    shift[own.rows] += turn[own.start] - turn[own.end]
    return replace(case, branches=replace(case.branches, shift=shift))


def _zones(network: Network, centres: Integers) -> Integers:
    """Number each bus by its nearest centre, from 1, or 0 for a slack. The lowest wins a tie."""
    own, unreached = network.branches, len(centres) + 1
    near, far = np.append(own.start, own.end), np.append(own.end, own.start)
    zone = np.where(network.types == SLACK, 0, unreached)
    zone[centres] = 1 + np.arange(len(centres))
    while (frontier := (zone[near] < unreached) & (zone[far] == unreached)).any():
        np.minimum.at(zone, far[frontier], zone[near[frontier]])
    return zone


def with_added_generators(case: Case, count: int, p: float, q: float, seed: int) -> Case:
    """Add `count` equal generators at drawn PQ buses, which become PV buses.

    Together they produce `p` times the case's active load, and their Q limits add up to ±`q` times
    that load. Each set-point is drawn from within 0.03 p.u. of that of its island's slack bus.
    """
    network, random = build_network(case), np.random.RandomState([seed, _GENERATORS])
    if not (load_mw := round(float(case.buses.pd[network.rows].sum()), 9)) > 0:
        raise InputError(f"{case.name} has no net load, by which added generators are sized")
    vacant = (network.types == PQ) & ~np.isin(np.arange(len(network)), network.generator_buses)
    buses = _drawn_buses(network, vacant, count, random, "PQ buses without a generator")
    slacks = first_of_type(network.types, network.island, SLACK)[network.island[buses]]
    set_points = network.v_set[slacks] + _SET_POINT_SPREAD_PU * (
        2 * random.random_sample(count) - 1
    )
    p_mw, q_mvar = p * load_mw / count, q * load_mw / count
    if not np.isfinite(p_mw):
        raise InputError(f"{p:g} times the load of {case.name} is too large a number")
    columns: dict[str, Any] = {
        **{"bus": network.ids[buses], "pg": p_mw, "qmax": q_mvar, "qmin": -q_mvar},
        **{"vg": set_points, "mbase": case.base_mva, "status": 1, "pmax": p_mw},
    }
    present = case.generators.to_matrix()
    added = np.zeros((count, present.shape[1]))
    for name, values in columns.items():
        added[:, Generators.columns().index(name)] = values
    types = case.buses.type.copy()
    types[network.rows[buses]] = PV
    # Costs and names have a row for each generator, and no power flow reads them.
    other_fields = {k: v for k, v in case.other_fields.items() if not k.startswith("gen")}
    if (devices := device_rows.are_devices(case)).any():
        other_fields[device_rows.FIELD] = np.append(devices, np.zeros(count))
    if len(weights := case.model_field(model_fields.SLACK_WEIGHTS)):
        other_fields[model_fields.SLACK_WEIGHTS] = np.pad(weights, ((0, count), (0, 0)))
    return replace(
        case,
        buses=replace(case.buses, type=types),
        generators=Generators.from_matrix(np.vstack([present, added])),
        other_fields=other_fields,
    )


def _drawn_buses(
    network: Network, eligible: Mask, count: int, random: np.random.RandomState, kind: str
) -> Integers:
    """Draw different buses in order of their numbers, so that the file's order does not matter."""
    buses = np.flatnonzero(eligible)
    if count > len(buses):
        raise InputError(f"{network.case.name} has only {len(buses)} {kind}, not {count}")
    return buses[np.argsort(network.ids[buses])][random.permutation(len(buses))[:count]]
