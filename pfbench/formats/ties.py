"""Bus ties: branches with almost no impedance, where any voltage drop drives a vast current."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.grid.case import ISOLATED, PQ

TIE = 1e-6
"""The reactance in p.u. that replaces a zero impedance. With much less, rounding exceeds 1e-8."""
JUMPER = 1e-4
"""The impedance in p.u. that RAW and CDF files give a breaker or a jumper."""


def give_ties_reactance(buses: dict[float, Bus], branches: list[Branch], jumper: float) -> int:
    """Give each tie the reactance `TIE` and its ends one stored voltage. Return their number."""
    ties = [k for k, b in enumerate(branches) if abs(b.z) < (TIE if b.z.imag else 1.001 * jumper)]
    for k in ties:
        branches[k] = branches[k]._replace(z=TIE * 1j)
    for near, far, ratio, turn in _traverse_ties(buses, [branches[k] for k in ties], {}):
        buses[far].vm, buses[far].va = buses[near].vm * ratio, buses[near].va + turn
    return len(ties)


def share_set_points(
    buses: dict[float, Bus],
    branches: list[Branch],
    generators: list[Generator],
    jumper: float,
    counted: Counter[str],
) -> None:
    """Give tied buses one set-point: a slack's, or that of the widest range of Q."""
    held: dict[float, list[Generator]] = defaultdict(list)
    for g in generators:
        if g.status > 0 and g.bus in buses and buses[g.bus].type != PQ:
            held[g.bus].append(g)
    ranges = {bus: sum(g.qmax - g.qmin for g in units) for bus, units in held.items()}
    shared = {bus: units[-1].vg for bus, units in held.items()}
    ties = [branch for branch in branches if abs(branch.z) <= jumper]
    for near, far, ratio, _ in _traverse_ties(buses, ties, ranges):
        shared[far] = shared.get(near, 1) * ratio
        for unit in held.get(far, ()):
            moved = not math.isclose(unit.vg, shared[far])
            counted["generators take the set-point of a bus tied to theirs"] += moved
            unit.vg = shared[far] if moved else unit.vg


def _traverse_ties(
    buses: dict[float, Bus], ties: list[Branch], leading: dict[float, float]
) -> Iterator[tuple[float, float, float, float]]:
    """Traverse the ties, and yield (near bus, far bus, voltage ratio, angle) for each.

    Each group of tied buses is entered at a `leading` bus if it has one. A slack is preferred to a
    PV bus, and then the bus with the greater value in `leading`.
    """
    around: dict[float, list[tuple[float, float, float]]] = defaultdict(list)
    for tie in ties:
        if tie.status and all(n in buses and buses[n].type != ISOLATED for n in tie[:2]):
            around[tie.from_bus].append((tie.to_bus, 1 / (tie.tap or 1), -tie.shift))
            around[tie.to_bus].append((tie.from_bus, tie.tap or 1, tie.shift))
    seen: set[float] = set()
    for root in sorted(
        around, key=lambda n: (n not in leading, -buses[n].type, -leading.get(n, 0))
    ):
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
