"""A solver that enforces Q limits itself: the limits that it gets, and what its voltages say."""

from dataclasses import replace

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.q_limits import QRule, held_at
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.islands import replacement_slacks
from pfbench.grid.network import Network


def with_limits_in_force(network: Network, rule: QRule | None) -> Network:
    """Return the network without any Q limit that this rule does not enforce."""
    free = (
        np.full(len(network), True) if rule is None else (network.types == SLACK) & (not rule.slack)
    )
    q_min, q_max = np.where(free, -np.inf, network.q_min), np.where(free, np.inf, network.q_max)
    return replace(network, q_min=q_min, q_max=q_max)


def as_solved(network: Network, v: Phasors, rule: QRule, tolerance: float) -> Network:
    """Return the network with each bus held at a Q limit if that fits v better than its own type.

    The mismatch of the result shows a bus that is at neither. A slack at a limit keeps the P that
    it has at v, and so do the buses that took over from it in turn, until one could stay a slack.
    """
    output, types = bus_injections(network, v) + network.load, network.types
    given, least, most = network.generation.imag, network.q_min, network.q_max
    above, below = np.abs(output.imag - np.maximum(most, least)), np.abs(output.imag - least)
    as_given = np.where(types == PQ, np.abs(output.imag - given), np.abs(np.abs(v) - network.v_set))
    may_move = np.where(types == PQ, (given > most) | (given < least), rule.slack | (types == PV))
    is_held = may_move & (np.minimum(above, below) < as_given)
    is_upper = np.where(above == below, np.abs(v) < network.v_set, above < below)
    solved = held_at(network, is_held * np.where(is_upper, 1, -1))
    if (lost := is_held & (types == SLACK)).any():
        successors = replacement_slacks(solved.types, network.island, network.has_machine)
        if (successors < 0).any():  # nothing is left to hold the voltage, so this is no state
            return network
        solved.types[successors] = SLACK
        for successor in successors:
            passed = (network.island == network.island[successor]) & (types == PV) & is_held
            lost[:successor] |= passed[:successor]
        lost &= np.abs(output.real - network.generation.real) > tolerance
        solved.generation.real[lost] = output.real[lost]
    return solved


def stray_bus(solved: Network, v: Phasors, mismatch: float) -> str:
    """Name the bus that accounts for this mismatch, if it is neither at its set-point nor held."""
    errors = (solved.types != PQ) * np.abs(np.abs(v) - solved.v_set)
    if errors[bus := errors.argmax()] < 0.999 * mismatch:
        return ""
    return f"bus {solved.ids[bus]} is neither at its set-point nor at a Q limit"
