"""Generator reactive limits: finding the buses that must change type, and changing them.

A bus whose generators are beyond their summed limits becomes a PQ bus held at that limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.power import currents, power_errors
from pfbench.grid import model_fields
from pfbench.grid.case import NO_LIMIT_MVAR, PQ, PV, SLACK, Case
from pfbench.grid.islands import first_of_type, replacement_slacks
from pfbench.grid.network import Network
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import Pattern

MARGIN_MVAR = 5e-6  # how far past a limit still counts as within it; MATPOWER's opf.violation
RELEASE_MARGIN_PU = 1e-7
FAR_PU = 0.2  # on MATPOWER's own cases, its rule ends at most 0.09 p.u. on the wrong side


@dataclass(frozen=True)
class QRule:
    """How Q limits are enforced. The defaults are MATPOWER's."""

    restart: bool = False
    """Begin each round from the first start again, not from the last solution."""
    slack: bool = True
    """Limit the slack's generators too. The island's first PV bus then takes over."""
    every_iteration: bool = False
    """Check after every iteration, not only at a solution. Early iterates convert too many."""
    release: bool = False
    """Give a bus its set-point back once its voltage is on the wrong side of it."""

    @property
    def until_settled(self) -> "QRule":
        """The rule for as long as other buses are still being switched.

        A slack that hands over keeps its P for good. So under `release`, where other switches can
        be undone, it hands over only if it is beyond a limit once all other buses have settled.
        """
        return replace(self, slack=False) if self.release else self

    def __str__(self) -> str:
        rounds = "rounds restart" if self.restart else "rounds continue"
        when = "checked every iteration" if self.every_iteration else rounds
        words = f"{when}, slack {'limited' if self.slack else 'free'}"
        return f"{words}, released" if self.release else words


def own_q_rule(case: Case) -> QRule | None:
    """Return the rule by which the file's own tool enforces Q limits, or None if it does not."""
    if not case.has_set(model_fields.ENFORCE):
        return None
    return QRule(slack=False, release=case.has_set(model_fields.RELEASE))


def unenforced_q_limits(case: Case) -> list[str]:
    """Return a note for results without Q limits, if `solve` would enforce them."""
    note = "Q limits are not enforced here, although `solve` and the file's own tool enforce them"
    return [note] if own_q_rule(case) else []


class InfeasibleError(Exception):
    """Every generator of an island is at a limit, so none is left to hold its voltage."""


class Excess(NamedTuple):
    """The generators' outputs at one set of voltages, and how far they violate their Q limits."""

    beyond: Vector
    """How far each bus's Q is above its upper limit (positive) or below its lower (negative)."""
    output: Vector
    """The output of each bus's generators, as P and Q in turn."""


def excess(network: Network, pattern: Pattern, v: Phasors, rule: QRule) -> Excess:
    currents(pattern.rows, pattern.indices, network.ybus.data, v, current := np.empty_like(v))
    output = power_errors(v, current, -network.load)
    limits = network.q_min, network.q_max, MARGIN_MVAR / network.case.base_mva
    beyond = beyond_limits(network.types, network.generation, output, *limits, rule.slack)
    return Excess(beyond, output)


def any_beyond_limits(rule: QRule, eq: Equations, x: Vector) -> bool:
    return bool(excess(eq.network, eq.pattern, eq.voltages(x), rule).beyond.any())


def can_move(original: Network) -> Mask:
    """Mark the buses that hold a voltage before any round, and have a range of Q to do it with."""
    return (original.types != PQ) & (original.q_max > original.q_min)


def regulates(network: Network) -> Mask:
    """Mark the buses that hold a voltage in the case file, and have a range of Q to do it with."""
    return (network.case.buses.type[network.rows] != PQ) & (network.q_max > network.q_min)


def releasable(original: Network, network: Network, v: Phasors) -> Integers:
    """Return the buses at a Q limit whose voltage is on the wrong side of the set-point.

    Moving back into its range of Q would bring such a bus towards its set-point. The worst comes
    first.
    """
    wrong_way = network.at_limit * (np.abs(v) - network.v_set)
    buses = np.flatnonzero(can_move(original) & (wrong_way > RELEASE_MARGIN_PU))
    return buses[np.argsort(-wrong_way[buses], kind="stable")]


def far_on_the_wrong_side(network: Network, v: Phasors) -> Integers:
    """Return the buses at a Q limit that a regulator would have left long before these voltages.

    MATPOWER's rule never frees a bus, so it can end there although a normal state exists.
    """
    wrong_way = network.at_limit * (np.abs(v) - network.v_set)
    return np.flatnonzero(regulates(network) & (wrong_way > FAR_PU))


def switched(network: Network, buses: Integers, state: Excess) -> Network:
    """Return the network with these buses switched between PV and PQ.

    A free bus is held at the limit that it violates, and a held bus is released.
    """
    types, generation = network.types.copy(), network.generation.copy()
    at_limit = network.at_limit.copy()
    if switch(buses, *state, network.q_min, network.q_max, types, generation, at_limit):
        successors = replacement_slacks(types, network.island, network.has_machine)
        if (successors < 0).any():
            raise InfeasibleError
        types[successors] = SLACK
    return replace(network, types=types, generation=generation, at_limit=at_limit)


def shrinking_subsets(buses: Integers) -> Iterator[Integers]:
    """Yield all the buses, then their first half, and so on; and at last each bus alone."""
    count = len(buses)
    while count > 1:
        yield buses[:count]
        count //= 2
    yield from buses[:, None]


def held_at(original: Network, at_limit: Integers) -> Network:
    """Return the network with each bus held at its upper Q limit (+1), its lower (−1) or none."""
    q = np.where(at_limit > 0, np.maximum(original.q_max, original.q_min), original.q_min)
    generation = original.generation.copy()
    generation.imag[at_limit != 0] = q[at_limit != 0]
    types = np.where(at_limit != 0, PQ, original.types)
    return replace(original, types=types, generation=generation, at_limit=at_limit)


def has_limit(network: Network, sides: Integers | int) -> Mask:
    """Mark the buses whose upper Q limit (+1) or lower Q limit (−1) is a real one.

    No search puts a bus at any other on trial.
    """
    limits = np.where(np.greater(sides, 0), network.q_max, network.q_min)
    return np.abs(limits) < NO_LIMIT_MVAR / network.case.base_mva


def with_original_angles(original: Network, v: Phasors) -> Phasors:
    """Rotate each island so that its first slack has the file's angle again. v may have rows."""
    slack = first_of_type(original.types, original.island, SLACK)
    turn = np.exp(1j * (np.angle(original.stored[slack]) - np.angle(v[..., slack])))
    return v * turn[..., original.island]


@compiled
def beyond_limits(
    types: Integers,
    generation: Phasors,
    output: Vector,
    q_min: Vector,
    q_max: Vector,
    margin: float,
    limit_slack: bool,
) -> Vector:
    """Return `Excess.beyond`."""
    beyond = np.zeros(len(types))
    for i in range(len(types)):
        q = generation[i].imag if types[i] == PQ else output[2 * i + 1]
        over = q - max(min(q, q_max[i]), q_min[i])
        if abs(over) > margin and (limit_slack or types[i] != SLACK):
            beyond[i] = over
    return beyond


@compiled
def switch(
    buses: Integers,
    beyond: Vector,
    output: Vector,
    q_min: Vector,
    q_max: Vector,
    types: Integers,
    generation: Phasors,
    at_limit: Integers,
) -> bool:
    """Switch the buses in place, and return whether a slack was among them.

    A slack that becomes a PQ bus keeps the P that it was supplying.
    """
    lost_a_slack = False
    for i in buses:
        if at_limit[i]:
            types[i], at_limit[i] = PV, 0
            continue
        lost_a_slack |= types[i] == SLACK
        p = output[2 * i] if types[i] == SLACK else generation[i].real
        types[i], at_limit[i] = PQ, 1 if beyond[i] > 0 else -1
        generation[i] = complex(p, max(q_max[i], q_min[i]) if beyond[i] > 0 else q_min[i])
    return lost_a_slack
