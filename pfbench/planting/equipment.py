"""Equipment that adds buses to a solved case: breakers, series capacitors and feeders."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.random import RandomState

from pfbench.arrays import Integers, Vector
from pfbench.errors import InputError
from pfbench.formats.load import load_case
from pfbench.grid.case import PQ, Case
from pfbench.grid.network import build_network
from pfbench.planting.edits import edited, empty_buses, new_branches, with_rows
from pfbench.planting.state import State
from pfbench.planting.walking import as_far_as_it_goes, settled

BREAKER_PU = 1e-6, 1e-4
COMPENSATION = 0.3, 0.75
FEEDERS = "case33bw", "case51ga", "case69", "case85", "case94pi", "case118zh", "case136ma"
VECTOR_GROUPS_DEG = 30.0, 150.0
_BARELY = 1e-3  # the share of its reactance with which a capacitor is put in
_TRANSFORMER = 0.003 + 0.04j  # in p.u. of the feeder's load
_TAP_STEP, _SECONDARY_PU = 0.0125, 1.03


def with_breakers(state: State, share: float, random: RandomState) -> State:
    """Put a tiny reactance in series with this share of the branches."""
    count = len(state.case.branches)
    rows = np.sort(random.permutation(count)[: max(1, round(share * count))])
    low, high = np.log(BREAKER_PU)
    return _in_series(state, rows, np.exp(random.uniform(low, high, len(rows))))


def with_capacitors(state: State, share: float, random: RandomState) -> State:
    """Put a series capacitor on this share of the lines, taking those with the widest angles."""
    table, ends = state.case.branches, state.network.branches
    lines = np.flatnonzero((table.ratio == 1) & (table.shift == 0) & (table.x > 0))
    if not len(lines):
        raise InputError(f"{state.case.name} has no line to put a capacitor on")
    angles = np.abs(np.angle(state.v[ends.start] / state.v[ends.end])).round(7)
    rows = np.sort(
        lines[np.argsort(-angles[lines], kind="stable")][: max(1, round(share * len(lines)))]
    )
    full = -table.x[rows] * random.uniform(*COMPENSATION, len(rows))
    state = _in_series(state, rows, _BARELY * full)

    def way(t: float) -> Case:
        x = np.append(table.x, full * (_BARELY + t * (1 - _BARELY)))
        return edited(state.case, branches={"x": x})

    return as_far_as_it_goes(state, way)


def _in_series(state: State, rows: Integers, x: Vector) -> State:
    """Put a reactance and a new, empty bus at the from end of each of these branches."""
    case, at = state.case, state.network.branches.start[rows]
    ids = case.buses.id.max() + 1 + np.arange(len(rows))
    buses = empty_buses(case, at, ids, PQ)
    from_bus = case.branches.from_bus.copy()
    from_bus[rows] = ids
    moved = edited(case, branches={"from_bus": from_bus})
    added = new_branches(case.buses.id[at], ids, 1j * x)
    return settled(State(with_rows(moved, [buses], [added]), np.append(state.v, state.v[at])))


def with_feeders(state: State, count: int, random: RandomState) -> State:
    """Hang MATPOWER's feeders from drawn load buses, each behind a 30° or 150° transformer."""
    case, v = state.case, [state.v]
    if not len(loads := np.flatnonzero(case.buses.pd > 0)):
        raise InputError(f"{case.name} has no load bus to hang a feeder from")
    buses, branches, last = [], [], case.buses.id.max()
    for bus in loads[random.randint(len(loads), size=count)]:
        feeder = _feeder(FEEDERS[random.randint(len(FEEDERS))])
        own, lines, ratio = feeder.buses, feeder.branches, case.base_mva / feeder.base_mva
        shift = VECTOR_GROUPS_DEG[random.randint(len(VECTOR_GROUPS_DEG))]
        tap = _TAP_STEP * round(abs(state.v[bus]) / _SECONDARY_PU / _TAP_STEP + 1e-6)
        impedance = _TRANSFORMER * case.base_mva / np.hypot(own.pd.sum(), own.qd.sum())
        root = last + feeder.generators.bus
        buses.append(replace(own, id=last + own.id, type=np.full(len(own), PQ)))
        branches += [
            new_branches(case.buses.id[[bus]], root, np.array([impedance]), tap, shift),
            new_branches(
                last + lines.from_bus, last + lines.to_bus, (lines.r + 1j * lines.x) * ratio
            ),
        ]
        v.append(np.full(len(own), state.v[bus] / tap * np.exp(-1j * np.deg2rad(shift))))
        last += own.id.max()
    joined = with_rows(case, buses, branches)
    is_new = np.arange(len(joined.buses)) >= len(case.buses)

    def loaded(base: Case, t: float) -> Case:
        level = np.where(is_new, t, 1)
        return edited(base, buses={"pd": level * joined.buses.pd, "qd": level * joined.buses.qd})

    state = settled(State(loaded(joined, 0), np.concatenate(v)))
    return as_far_as_it_goes(state, lambda t: loaded(state.case, t))


@cache
def _feeder(name: str) -> Case:
    network = build_network(load_case(name))
    return State.of(network, network.stored).case
