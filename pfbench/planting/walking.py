"""Carries a solution along while its case changes, with the generators sharing the imbalance.

No step passes a fold. Every share of a way is rounded, so that machines agree on it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.continuation import Continuation
from pfbench.equations.operating import ramp
from pfbench.equations.polar import PolarEquations
from pfbench.equations.weak_spots import WeakSpot
from pfbench.equations.workspace import Workspace
from pfbench.errors import InputError
from pfbench.grid.admittance import admittance_matrix, branch_ports
from pfbench.grid.case import PV, SLACK, Case, Generators
from pfbench.grid.network import Network, build_network
from pfbench.grid.scaling import rounded_down
from pfbench.planting.edits import edited, empty_buses, new_branches, rows_of, with_rows
from pfbench.planting.state import State

Way = Callable[[float], Case]
"""The case at each point of a change, from the state's own at 0. Its branches keep their ends."""

SHORT_OF_A_FOLD = 0.8
_HIGHEST_PU = 1.4
_FURTHEST = 1e6
_MOST_TRIES = 12
_EXACT_PU = 1e-10
_STIFFNESS = 1e5
_IDLE_PU = 1e-9  # so that an island whose generators are all idle has shares too


def settled(guess: State) -> State:
    """Return the solution near voltages that are slightly off, as they are once buses are added."""
    tied, v = _tied(guess), _with_the_ties(guess)
    walk = ramp(tied, v, Workspace(tied), _sharing(guess, tied))
    if not walk.run().arrived:
        raise InputError(f"{guess.case.name} has no solution with the added equipment")
    return State(guess.case, walk.v[: len(guess.v)]).dispatched()


def polished(state: State) -> State:
    """Return the state without the small mismatch that a walk can leave beside a stiff branch."""
    return settled(state) if largest_mismatch(state.network, state.v) > _EXACT_PU else state


def arrived(state: State, way: Way, end: float = 1.0) -> State | None:
    """Return the state at the `end` of the way, or None if it cannot be reached."""
    return _reached(state, way, _walk(state, way, end, margin=0.01))


def as_far_as_it_goes(state: State, way: Way, end: float = 1.0) -> State:
    """Return the state at the `end` of the way, or else well short of what is in the way."""
    for _ in range(_MOST_TRIES):
        walk = _walk(state, way, end, margin=1e-4)
        if found := _reached(state, way, walk):
            return found
        if walk.t == 0:
            break
        end = rounded_down(SHORT_OF_A_FOLD * walk.t, 2)
    return state


def near_the_limit(state: State, way: Way, share: float) -> State:
    """Return the state at this share of the way to the first fold."""
    digits = 2 - int(np.floor(np.log10(1 - share)))
    walk = _walk(state, way, _FURTHEST, resolution=10.0 ** (-digits - 3))
    if walk.arrived or walk.t == 0:
        raise InputError(f"no limit was found for {state.case.name}")
    return as_far_as_it_goes(state, way, share * rounded_down(walk.t, digits))


def _walk(
    state: State, way: Way, end: float, *, margin: float = 0.0, resolution: float = 1e-8
) -> Continuation:
    first = _tied(state)
    return Continuation(
        lambda t: _changed(first, state, way(t)),
        _with_the_ties(state),
        Workspace(first),
        end=end,
        resolution=resolution,
        margin=margin,
        held=_sharing(state, first),
    ).run()


def _reached(state: State, way: Way, walk: Continuation) -> State | None:
    if not walk.arrived or np.abs(walk.v).max() > max(_HIGHEST_PU, np.abs(state.v).max()):
        return None
    found = State(way(walk.t), walk.v[: len(state.v)])
    return found.dispatched() if found.is_as_stable_as(state) else None


def _tied(state: State) -> Network:
    """Return the network in which each slack is a PV bus, stiffly tied to a new slack.

    While a tie's angle is held at zero it carries nothing, so the old slack keeps to its dispatch.
    """
    case, slacks, own = state.case, state.slacks, state.case.generators
    ids = case.buses.id.max() + 1 + np.arange(len(slacks))
    x = 1 / (_STIFFNESS * np.abs(state.network.ybus.diagonal()[slacks]))
    sources = replace(rows_of(own, np.flatnonzero(state.generator_types == SLACK)), bus=ids)
    freed = edited(case, buses={"type": np.minimum(case.buses.type, PV)})
    ties = new_branches(case.buses.id[slacks], ids, 1j * x)
    tied = with_rows(freed, [empty_buses(case, slacks, ids, SLACK)], [ties])
    generators = Generators.from_matrix(np.vstack([own.to_matrix(), sources.to_matrix()]))
    return build_network(replace(tied, generators=generators))


def _changed(tied: Network, state: State, case: Case) -> Network:
    """Give the state's tied network the data of a case, which is far quicker than building it."""
    load, generation, ybus = tied.load.copy(), tied.generation.copy(), tied.ybus
    load[: len(case.buses)] = (case.buses.pd + 1j * case.buses.qd) / case.base_mva
    generation.real[state.network.generator_buses] = case.generators.pg / case.base_mva
    if case.branches is not state.case.branches:
        own, count = tied.branches, len(case.branches)
        ports = np.concatenate([branch_ports(case.branches, own.rows[:count]), own.ports[count:]])
        ybus = admittance_matrix(own.start, own.end, ports, tied.bus_shunts)
    return replace(tied, load=load, generation=generation, ybus=ybus)


def _with_the_ties(state: State) -> Phasors:
    return np.append(state.v, state.v[state.slacks])


def _sharing(state: State, tied: Network) -> tuple[WeakSpot, ...]:
    """Return what holds each tie's angle: its island's generators, in proportion to their P."""
    slots = PolarEquations(tied, _with_the_ties(state), Workspace(tied)).slots
    bus, is_angle = slots // 2, slots % 2 == 0
    shares = (np.maximum(tied.generation.real, 0) + _IDLE_PU) * (tied.types == PV)
    return tuple(
        WeakSpot(
            1.0 * (slots == 2 * slack),
            (shares * (tied.island == tied.island[slack]))[bus] * is_angle,
            is_tie=True,
        )
        for slack in state.slacks
    )
