"""Converters, FACTS devices and the like, as generators with the injections that a file gives them.

A file gives their orders, but not what they inject. Its solved state, if it has one, does.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from pfbench.formats.elements import Generator
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.stored_state import StoredState

ROUGHLY = 0.02
"""The share of an order by which a solved state may differ from it, as its losses are estimated."""
_AT_A_LIMIT = 0.02  # as a share of the range of Q


@dataclass(kw_only=True)
class Device(Generator):
    """One terminal of a device. It holds its bus at `vg` if it has a range of Q.

    A solved state may correct its power, but only as far as the file's data leave that open. If
    the state asks for more, the file was edited after the solve, and the data count.
    """

    p_play: float = 0
    """By how many MW its P is open, in either direction."""
    q_play: tuple[float, float] = (0, 0)
    """The least and the greatest change of its Q, in MVAr."""
    unknown: str = ""
    """Its name, if its data leave out a part of its power that only a solved state can give."""

    @property
    def regulates_voltage(self) -> bool:
        return self.qmax > self.qmin

    def fix(self) -> None:
        self.qmax = self.qmin = self.power.imag
        self.regulates = 0


def take_from_solved_state(devices: list[Device], network: Network, counted: Counter[str]) -> None:
    """Give the devices the injections that balance the stored voltages, if those are a solution.

    In `network`, the devices are generators with the injections that they were ordered.
    """
    state, base = StoredState(network), network.case.base_mva
    node_of, at_node = dict(zip(network.ids.tolist(), state.node, strict=True)), defaultdict(list)
    for device in devices:
        if device.bus in node_of:
            at_node[node_of[device.bus]].append(device)
    if not state.was_solved(np.isin(np.arange(len(state.surplus)), list(at_node))):
        return
    is_held = state.summed(network.has_machine & (network.types != PQ)) > 0
    for node, here in at_node.items():
        surplus = base * complex(state.surplus[node])
        allowance = base * float(state.allowance[node])
        p = surplus.real * (abs(surplus.real) > allowance and not state.has_slack[node])
        regulated = any(device.regulates_voltage for device in here)
        q = surplus.imag * (regulated or abs(surplus.imag) > allowance)
        p_room = [device.p_play for device in here]
        q_room = [_room_for_q(device, rising=q > 0) for device in here]
        first = [room * d.regulates_voltage for d, room in zip(here, q_room, strict=True)]
        if regulated and abs(q) <= sum(first) + allowance:
            q_room = first
        p_fits, q_fits = (abs(x) <= sum(room) + allowance for x, room in ((p, p_room), (q, q_room)))
        if not p_fits or not (q_fits or is_held[node]):
            what = "terminals of devices follow the file's data, which its voltages do not fit"
            counted[what] += len(here)
            continue
        for device, p_share, q_share in zip(here, _shares(p_room), _shares(q_room), strict=True):
            device.power += complex(p_share * p, q_share * q * q_fits)
            device.unknown = ""
            if device.regulates_voltage:  # its limits are estimates
                device.qmax = max(device.qmax, device.power.imag)
                device.qmin = min(device.qmin, device.power.imag)
            else:
                device.fix()
        counted["terminals of devices take their injections from the solved state"] += len(here)


def _room_for_q(device: Device, rising: bool) -> float:
    """Return by how many MVAr a solved state may raise a device's Q, or lower it."""
    low, high = device.q_play
    if device.regulates_voltage:
        margin = _AT_A_LIMIT * (device.qmax - device.qmin)
        low, high = (q - device.power.imag for q in (device.qmin - margin, device.qmax + margin))
    return max(0, high if rising else -low)


def idle_machines(machines: list[Generator], network: Network) -> list[Generator]:
    """Return the machines at whose nodes a solved state balances only without their output."""
    state, base = StoredState(network), network.case.base_mva
    node_of = dict(zip(network.ids.tolist(), state.node, strict=True))
    output = np.zeros(len(state.surplus), complex)
    for machine in (machines := [m for m in machines if m.bus in node_of]):
        output[node_of[machine.bus]] += machine.power / base
    idle = state.unbalanced & (np.abs(state.surplus + output) <= state.allowance)
    solved = state.was_solved(output != 0)
    return [machine for machine in machines if solved and idle[node_of[machine.bus]]]


def _shares(weights: list[float]) -> list[float]:
    if math.inf in weights:
        weights = [weight == math.inf for weight in weights]
    total = sum(weights)
    return [weight / total if total else 1 / len(weights) for weight in weights]
