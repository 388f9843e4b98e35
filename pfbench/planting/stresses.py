"""Changes to the branches, loads and dispatch of a solved case, which add no bus."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import RandomState
from scipy.sparse.csgraph import shortest_path

from pfbench.arrays import Integers, Vector
from pfbench.errors import InputError
from pfbench.grid.case import PQ, PV, SLACK, Case
from pfbench.grid.islands import bridges
from pfbench.grid.scaling import scale_impedances
from pfbench.planting.edits import edited, rows_of
from pfbench.planting.state import State
from pfbench.planting.walking import Way, arrived, as_far_as_it_goes, near_the_limit, settled

_NEARLY_OPEN = 1e-4  # what is left of a branch's admittance when it is taken out
_WEAKEST_SHARE = 0.1
_MOST_DRAWS = 30


def with_phase_shifters(state: State, count: int, degrees: float, random: RandomState) -> State:
    """Add shifts within ±`degrees` to branches in loops, drawn from the half of most impedance."""
    table, in_loops = state.case.branches, _in_loops(state)
    longest = in_loops[np.argsort(-np.hypot(table.r, table.x)[in_loops], kind="stable")]
    shifts = np.zeros(len(table))
    rows = random.permutation(longest[: (len(longest) + 1) // 2])[:count]
    shifts[rows] = random.uniform(-degrees, degrees, len(rows))
    return as_far_as_it_goes(
        state, lambda t: edited(state.case, branches={"shift": table.shift + t * shifts})
    )


def with_rx(state: State, factor: float) -> State:
    """Multiply R/X by this factor, half by raising R and half by lowering X."""
    return as_far_as_it_goes(
        state, lambda t: scale_impedances(state.case, factor ** (t / 2), factor ** (-t / 2))
    )


def redispatched(state: State, spread: float, random: RandomState) -> State:
    """Change each load and each generator's P by its own share, drawn from within ±`spread`."""
    case = state.case
    loads, outputs = (
        random.uniform(-spread, spread, len(t)) for t in (case.buses, case.generators)
    )
    return as_far_as_it_goes(state, _growing(state, loads, outputs * case.generators.pg))


def after_a_load_step(state: State, share: float, random: RandomState) -> State:
    """Raise each load by its own share, which is `share` on average."""
    growth = random.uniform(0, 2 * share, len(state.case.buses))
    return as_far_as_it_goes(state, _growing(state, growth))


def heavily_loaded(state: State, share: float, random: RandomState) -> State:
    """Raise the loads unevenly, to this share of the way to their limit."""
    growth = random.uniform(0.5, 1.5, len(state.case.buses))
    return near_the_limit(state, _growing(state, growth), share)


def with_a_transfer(state: State, share: float, random: RandomState) -> State:
    """Move generation across the grid, to this share of the way to the limit.

    The third of the generators that is nearest to a drawn one goes up, and the furthest third down.
    """
    network, power = state.network, state.case.generators.pg
    running = _running(state)
    if len(running) < 2:
        raise InputError(f"a transfer needs two running generators; {state.case.name} lacks them")
    at = network.generator_buses[running]
    hops = shortest_path(abs(network.ybus), unweighted=True, indices=random.choice(at))[at]
    by_distance = running[np.argsort(hops, kind="stable")][: np.isfinite(hops).sum()]
    third, moved = max(1, len(by_distance) // 3), np.zeros(len(power))
    for side, sign in (by_distance[:third], 1), (by_distance[-third:], -1):
        moved[side] += sign * power[side] / power[side].sum() * power[by_distance].sum() / 10
    return near_the_limit(state, _growing(state, 0.0, moved), share)


def _growing(state: State, loads: Vector | float, outputs_mw: Vector | float = 0.0) -> Way:
    """Return the way on which each load grows by a share of itself, and each output by some MW."""
    case = state.case
    outputs_mw = outputs_mw * (state.generator_types != PQ)

    def way(t: float) -> Case:
        level = 1 + t * loads
        return edited(
            case,
            buses={"pd": level * case.buses.pd, "qd": level * case.buses.qd},
            generators={"pg": case.generators.pg + t * outputs_mw},
        )

    return way


def with_a_moved_slack(state: State, weak: bool, random: RandomState) -> State:
    """Make a drawn generator the slack. A `weak` one is among the tenth with the weakest ties."""
    network = state.network
    buses = network.generator_buses[_running(state)]
    if not len(buses := buses[network.types[buses] == PV]):
        raise InputError(f"{state.case.name} has no other running generator to be the slack")
    if weak:
        buses = buses[np.argsort(np.abs(network.ybus.diagonal()[buses]), kind="stable")]
        buses = buses[: int(np.ceil(_WEAKEST_SHARE * len(buses)))]
    for bus in random.permutation(buses)[:_MOST_DRAWS]:
        types = network.types.copy()
        types[(types == SLACK) & (network.island == network.island[bus])] = PV
        types[bus] = SLACK
        moved = State(edited(state.case, buses={"type": types}), state.v)
        if moved.is_as_stable_as(state):
            return moved
    return state


def after_outages(state: State, count: int, random: RandomState) -> State:
    """Open branches in turn, each drawn from the most loaded quarter of those in loops.

    A branch is passed over if the solution does not survive its outage.
    """
    for _ in range(count):
        ends, in_loops = state.network.branches, _in_loops(state)
        near, far = state.v[ends.start], state.v[ends.end]
        current = np.abs(ends.ports[:, 0, 0] * near + ends.ports[:, 0, 1] * far).round(7)
        busiest = in_loops[np.argsort(-current[in_loops], kind="stable")]
        for row in random.permutation(busiest[: (len(busiest) + 3) // 4])[:_MOST_DRAWS]:
            if faded := arrived(state, partial(_faded, state.case, row)):
                others = np.delete(np.arange(len(current)), row)
                left = replace(faded.case, branches=rows_of(state.case.branches, others))
                state = settled(State(left, faded.v))
                break
    return state


def _faded(case: Case, row: int, t: float) -> Case:
    table, left = case.branches, np.ones(len(case.branches))
    left[row] = 1 - t * (1 - _NEARLY_OPEN)
    return edited(case, branches={"r": table.r / left, "x": table.x / left, "b": table.b * left})


def _in_loops(state: State) -> Integers:
    ends = state.network.branches
    if not len(rows := np.flatnonzero(~bridges(len(state.v), ends.start, ends.end))):
        raise InputError(f"{state.case.name} has no branch in a loop left")
    return rows


def _running(state: State) -> Integers:
    """Return the generators that hold a voltage and supply power."""
    return np.flatnonzero((state.generator_types != PQ) & (state.case.generators.pg > 1e-6))
