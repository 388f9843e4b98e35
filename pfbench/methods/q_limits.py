"""Generator reactive limits, enforced between solves as MATPOWER does.

After each solve, every bus whose generators are beyond their summed limits becomes a PQ bus held at
that limit. All violators convert at once, and none converts back.
"""

from dataclasses import dataclass, replace

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.islands import first_of_type, replacement_slacks
from pfbench.grid.network import Network

MARGIN_MVAR = 5e-6  # how far past a limit still counts as within it; MATPOWER's opf.violation


@dataclass(frozen=True)
class QRule:
    """The defaults are MATPOWER's."""

    restart: bool = False
    """Begin each round from the first start again, not from the last solution."""
    slack: bool = True
    """Limit the slack's generators too. The island's first PV bus then takes over."""

    def __str__(self) -> str:
        rounds = "rounds restart" if self.restart else "rounds continue"
        return f"{rounds}, slack {'limited' if self.slack else 'free'}"


class InfeasibleError(Exception):
    """Every generator of an island is at a limit, so none is left to hold its voltage."""


def violations(network: Network, v: Phasors, rule: QRule) -> tuple[Mask, Phasors]:
    """Which buses are beyond a limit, and the power that each bus's generators put out."""
    solved = bus_injections(network, v) + network.load
    p = np.where(network.types == SLACK, solved.real, network.generation.real)
    q = np.where(network.types == PQ, network.generation.imag, solved.imag)
    beyond = np.abs(q - _within_limits(network, q)) > MARGIN_MVAR / network.case.base_mva
    return beyond & (rule.slack | (network.types != SLACK)), p + 1j * q


def with_limits_enforced(network: Network, v: Phasors, rule: QRule) -> Network | None:
    """The next round's problem, or None if `v` keeps every limit."""
    beyond, output = violations(network, v, rule)
    if not beyond.any():
        return None
    types = np.where(beyond, PQ, network.types)
    successors = replacement_slacks(types, network.island)
    if (successors < 0).any():
        raise InfeasibleError("infeasible: every generator of an island is beyond its Q limits")
    types[successors] = SLACK
    held = output.real + 1j * _within_limits(network, output.imag)
    return replace(network, types=types, generation=np.where(beyond, held, network.generation))


def with_original_angles(original: Network, v: Phasors) -> Phasors:
    """Rotate each island so that its first slack has the file's angle again."""
    slack = first_of_type(original.types, original.island, SLACK)
    turn = np.exp(1j * (np.angle(original.stored[slack]) - np.angle(v[slack])))
    return v * turn[original.island]


def _within_limits(network: Network, q: Vector) -> Vector:
    return np.maximum(np.minimum(q, network.q_max), network.q_min)
