"""Which generators hold which voltage, by the rules of PSS/E."""

from collections import Counter, defaultdict

from pfbench.formats.devices import Device
from pfbench.formats.elements import Bus, Generator
from pfbench.grid.case import PQ, PV, SLACK

Plants = dict[float, list[Generator]]
"""The generators in service at each bus."""


def settle_control(plants: Plants, buses: dict[float, Bus], counted: Counter[str]) -> None:
    """Give each bus the control of its last machine with a range of Q, or else of a device."""
    for number, units in plants.items():
        bus, machines = buses[number], [g for g in units if not isinstance(g, Device)]
        holders: list[Generator] = [g for g in units if isinstance(g, Device) and g.qmax > g.qmin]
        for machine in machines:
            if bus.type == PQ and holders:
                machine.qmax = machine.qmin = machine.power.imag
            elif bus.type == PV and machine.qmax == machine.qmin:
                machine.power = complex(machine.power.real, machine.qmax)
                counted["machines with QT = QB are fixed injections"] += 1
        if bus.type in (PV, SLACK):
            holders[:0] = (g for g in machines[::-1] if g.qmax != g.qmin or bus.type == SLACK)
            bus.type = bus.type if holders else PQ
        if holders:
            bus.type, first = max(bus.type, PV), holders[0]
            overruled = sum(unit.vg != first.vg for unit in holders)
            counted["units take the set-point of another at their bus"] += overruled
            for unit in units:
                unit.vg, unit.regulates, unit.share = first.vg, first.regulates, first.share


def remote_control(
    plants: Plants, buses: dict[float, Bus], counted: Counter[str]
) -> list[list[float]]:
    """Return the rows of `model_fields.REMOTE`.

    A plant that names no bus of type 1 or 2 holds its own. One that holds another bus gets its own
    bus's stored voltage as `vg`, which is then only a first guess.
    """
    groups = defaultdict(list)
    for number, (*_, unit) in plants.items():
        is_pv = buses[number].type == PV
        named = is_pv and unit.regulates in buses and buses[unit.regulates].type in (PQ, PV)
        if is_pv:
            groups[unit.regulates if named else number].append(unit)
        if buses[number].type in (PV, SLACK) and not named and unit.regulates not in (0, number):
            cause = "being at a swing bus or naming none of type 1 or 2"
            counted[f"plants hold their own bus, {cause}"] += 1
    rows = []
    for regulated, units in groups.items():
        if any(unit.bus != regulated for unit in units):
            target = min(units, key=lambda unit: unit.bus != regulated).vg
            overruled = sum(unit.vg != target for unit in units)
            counted["plants take the set-point of another that holds the same bus"] += overruled
            rows += [[g.bus, regulated, target, g.share if g.share > 0 else 100] for g in units]
    for number, regulated, target, _ in rows:
        for unit in plants[number]:
            unit.vg = buses[number].vm if number != regulated and buses[number].vm > 0 else target
    return rows
