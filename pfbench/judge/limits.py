"""Checks an answer against the generators' Q limits, using only its voltages and the network."""

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.q_limits import MARGIN_MVAR, QRule
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network

_OFF_SET_POINT_PU = 1e-6


def broken_limit(network: Network, v: Phasors, rule: QRule, allowance: float) -> str:
    """Describe the worst violation of a Q limit by more than `allowance` p.u., or return ""."""
    q, base = _reactive_output(network, v), network.case.base_mva
    limited = (network.types != PQ) & (rule.slack | (network.types != SLACK))
    over = limited * np.abs(q - np.maximum(np.minimum(q, network.q_max), network.q_min))
    if over[bus := np.argmax(over)] <= allowance + MARGIN_MVAR / base:
        return ""
    return (
        f"the generators at bus {network.ids[bus]} are {over[bus] * base:.3g} MVAr beyond a Q limit"
    )


def wrong_side(network: Network, v: Phasors) -> Integers:
    """Return the buses above their set-point at their upper limit, or below it at the lower.

    A real regulator would back off there. A bus with no range of Q has nowhere to go.
    """
    q, rise = _reactive_output(network, v), np.abs(v) - network.v_set
    side = np.where(np.abs(q - network.q_max) < np.abs(q - network.q_min), 1, -1)
    regulates = (network.types != PQ) & (network.q_max > network.q_min)
    return np.flatnonzero(regulates & (side * rise > _OFF_SET_POINT_PU))


def _reactive_output(network: Network, v: Phasors) -> Vector:
    return (bus_injections(network, v) + network.load).imag
