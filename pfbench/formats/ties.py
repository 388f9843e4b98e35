"""Branches with next to no impedance. The least voltage across one would drive a vast current."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.grid.case import ISOLATED, PQ

TIE = 1e-6
"""The reactance in p.u. that stands for none. With much less, rounding would exceed 1e-8."""
JUMPER = 1e-4
"""What RAW and CDF files write for a breaker or a jumper."""


def mend_ties(buses: dict[float, Bus], branches: list[Branch], jumper: float) -> int:
    """Give each its reactance, and its ends one stored voltage. Return how many there were."""
    ties = [k for k, b in enumerate(branches) if abs(b.z) < (TIE if b.z.imag else 1.001 * jumper)]
    for k in ties:
        branches[k] = branches[k]._replace(z=TIE * 1j)
    for near, far, ratio, turn in _outwards(buses, [branches[k] for k in ties], {}):
        buses[far].vm, buses[far].va = buses[near].vm * ratio, buses[near].va + turn
    return len(ties)


def share_set_points(
    buses: dict[float, Bus], branches: list[Branch], generators: list[Generator], jumper: float
) -> int:
    """Buses that are one node hold one voltage. Return how many generators had another."""
    held = [g for g in generators if g.status > 0 and g.bus in buses and buses[g.bus].type != PQ]
    own = {g.bus: g.vg for g in held}
    shared: dict[float, float] = {}
    for near, far, ratio, _ in _outwards(buses, [b for b in branches if abs(b.z) <= jumper], own):
        shared[far] = shared.get(near, own.get(near, 1)) * ratio
    moved = [g for g in held if not math.isclose(g.vg, shared.get(g.bus, g.vg))]
    for generator in moved:
        generator.vg = shared[generator.bus]
    return len(moved)


def _outwards(
    buses: dict[float, Bus], ties: list[Branch], leading: dict[float, float]
) -> Iterator[tuple[float, float, float, float]]:
    """Each step with its ratio and angle: from a slack, or else a `leading` or a PV bus, first."""
    around: dict[float, list[tuple[float, float, float]]] = defaultdict(list)
    for tie in ties:
        if tie.status and all(n in buses and buses[n].type != ISOLATED for n in tie[:2]):
            around[tie.from_bus].append((tie.to_bus, 1 / (tie.tap or 1), -tie.shift))
            around[tie.to_bus].append((tie.from_bus, tie.tap or 1, tie.shift))
    seen: set[float] = set()
    for root in sorted(around, key=lambda n: (n not in leading, -buses[n].type)):
        if root in seen:
            continue
        node = [root]
        seen.add(root)
        for near in node:
            for far, ratio, turn in around[near]:
                if far not in seen:
                    seen.add(far)
                    node.append(far)
                    yield near, far, ratio, turn
