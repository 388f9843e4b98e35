"""A network's terms, held at the values that they have at some voltages.

The result is an ordinary network. Voltages v solve a network with terms if they solve
`with_terms_held(network, v)`, and its `sharing_errors` at v are zero.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.grid import model_fields
from pfbench.grid.admittance import branch_ports
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.grid.terms import NOT_REMOTE, Terms


class Regulators(NamedTuple):
    """The buses that regulate another one or help to, and are not at a Q limit."""

    buses: Integers
    group: Integers
    """For each of them, a position in `regulated`."""
    regulated: Integers
    share: Vector
    """For each of them, its part in its group's Q."""


def regulators(network: Network) -> Regulators:
    terms = _terms(network)
    buses = np.flatnonzero((terms.regulated != NOT_REMOTE) & (network.types != PQ))
    regulated, group = np.unique(terms.regulated[buses], return_inverse=True)
    weights = terms.q_share[buses]
    return Regulators(buses, group, regulated, weights / np.bincount(group, weights)[group])


def sharing_slacks(network: Network) -> Mask:
    """Mark the slack buses whose P is prescribed, since their island shares the imbalance."""
    shared = np.bincount(network.island, _terms(network).slack_share) > 0
    return (network.types == SLACK) & shared[network.island]


def varying_loads(network: Network) -> tuple[Phasors, Phasors]:
    """Return the constant-current and constant-impedance parts of each load, at 1 p.u."""
    terms, load = _terms(network), network.load
    current, impedance = (
        load.real * share.real + 1j * load.imag * share.imag
        for share in (terms.current, terms.impedance)
    )
    return current, impedance


def with_terms_held(network: Network, v: Phasors) -> Network:
    """Return the network with the loads, dispatch and set-points that its terms give at v.

    A bus that regulates another gets its own voltage as a set-point, plus the other's error. At a
    Q limit, that shows on which side of its set-point it is.
    """
    if (terms := network.terms) is None:
        return network
    vm, (current, impedance) = np.abs(v), varying_loads(network)
    load = network.load + current * (vm - 1) + impedance * (vm * vm - 1)
    output = bus_injections(network, v) + load
    generation = shared_out(network, output.real - network.generation.real)
    remote = terms.regulated != NOT_REMOTE
    v_set = np.where(remote, vm + terms.target - vm[terms.regulated], network.v_set)
    lacking, is_helped = _lacking_q(network, output.imag)
    if len(limited := np.flatnonzero(is_helped & (network.types == PQ))):
        # While others hold the voltage, it is its share of their Q that would free a bus.
        v_set[limited] = vm[limited] + (lacking / np.abs(network.ybus.diagonal()))[limited]
    return replace(network, terms=None, load=load, generation=generation, v_set=v_set)


def sharing_errors(network: Network, held: Network, v: Phasors) -> Vector:
    """Return by how much each regulator misses its share of Q, and each slack its share of P."""
    output = bus_injections(held, v) + held.load
    in_p = (output.real - held.generation.real)[sharing_slacks(network)]
    return np.append(in_p, _lacking_q(network, output.imag)[0][regulators(network).buses])


def shared_out(network: Network, lacking: Vector) -> Phasors:
    """Return the generation once each island has shared what its buses lack in P."""
    total = np.bincount(network.island, lacking)[network.island]
    return network.generation + _terms(network).slack_share * total


def dispatched(network: Network, losses: float | Vector = 0.0) -> Network:
    """Return the network at 1 p.u. with no terms, if each island loses this share of its load."""
    if network.terms is None:
        return network
    lacking = (1 + losses) * network.load.real + network.bus_shunts.real - network.generation.real
    return replace(network, terms=None, generation=shared_out(network, lacking))


def plain_at(network: Network, v: Phasors) -> Network:
    """Return the network for a method: it has the same mismatch at v, and the same loads near v.

    Its shunts take the constant-impedance loads and half of the constant-current ones, and each
    branch has the impedance of its from end. What that draws in error is made up in the loads.
    """
    if network.terms is None:
        return network
    case, own, ybus, held = (
        network.case,
        network.branches,
        network.ybus,
        with_terms_held(network, v),
    )
    current, impedance = varying_loads(network)
    shunts = np.conj(impedance + current / (2 * np.abs(v)))
    table = replace(case.branches, asymmetry=None)
    ports = own.ports if case.branches.asymmetry is None else branch_ports(table, own.rows)
    added = np.zeros_like(ybus.data)
    np.add.at(added, own.entries, np.append(ports - own.ports, shunts))
    gs, bs = case.buses.gs.copy(), case.buses.bs.copy()
    gs[network.rows] += case.base_mva * shunts.real
    bs[network.rows] += case.base_mva * shunts.imag
    fields = {k: x for k, x in case.other_fields.items() if k not in model_fields.WIDTHS}
    buses = replace(case.buses, gs=gs, bs=bs)

    def matrix(values: Phasors) -> sparse.csr_array:
        return sparse.csr_array((values, ybus.indices, ybus.indptr), shape=ybus.shape)

    return replace(
        held,
        case=replace(case, buses=buses, branches=table, other_fields=fields),
        branches=replace(own, ports=ports),
        ybus=matrix(ybus.data + added),
        load=held.load - v * np.conj(matrix(added) @ v),
    )


def plain_guess(network: Network, losses: float | Vector = 0.0) -> Network:
    """Return a network for a method where no voltages are known, as `dispatched` has it."""
    plain = plain_at(network, np.ones(len(network), complex))
    load = network.load - np.conj(plain.bus_shunts - network.bus_shunts)
    generation = dispatched(network, losses).generation
    return replace(plain, load=load, generation=generation, v_set=network.v_set)


def with_types_of(original: Network, solved: Network) -> Network:
    """Return a network that has terms, with the bus types and generation of a round of Q limits."""
    return replace(
        original, types=solved.types, generation=solved.generation, at_limit=solved.at_limit
    )


def _lacking_q(network: Network, q: Vector) -> tuple[Vector, Mask]:
    """Return by how much each bus's Q is under its share, and mark those whose group regulates."""
    terms, buses = _terms(network), regulators(network).buses
    movable, size = q - terms.fixed_q, len(network) + 1  # `NOT_REMOTE` reads the last entry
    total, weight = (
        np.bincount(terms.regulated[buses], values[buses], size)[terms.regulated]
        for values in (movable, terms.q_share)
    )
    share = np.divide(terms.q_share, weight, np.zeros(len(q)), where=weight > 0)
    return share * total - movable, weight > 0


def _terms(network: Network) -> Terms:
    assert network.terms is not None
    return network.terms
