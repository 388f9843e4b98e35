"""Builds a case an element at a time, for the formats that do not hold MATPOWER's tables."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.formats.controls import Plants, remote_control, settle_control
from pfbench.formats.devices import Device, idle_machines, take_from_solved_state
from pfbench.formats.elements import Branch, Bus, Generator, Place
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.ties import TIE, give_ties_reactance, share_set_points
from pfbench.grid import device_rows, model_fields
from pfbench.grid.case import ISOLATED, PQ, PV, Case
from pfbench.grid.network import Network, build_network
from pfbench.grid.shifts import with_shifted_angles

_TRACE = 1e-9  # in MW or MVAr; it stands for a load whose parts cancel at 1 p.u.


@dataclass
class Draft:
    """The buses, generators and branches read so far, which `case` turns into a `Case`."""

    source: str
    base_mva: float
    jumper: float = TIE
    """The largest impedance that makes two buses one node."""
    buses: dict[float, Bus] = field(default_factory=dict)
    generators: list[Generator] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    counted: Counter[str] = field(default_factory=Counter)
    """Notes, each with how many elements it is about."""
    left_out: dict[str, list[Place]] = field(default_factory=lambda: defaultdict(list))
    """The places of each kind of thing that would change the flow, but cannot be modelled."""
    follows_psse: bool = False
    """Whether the rules of PSS/E decide what each machine and device does."""

    def error(self, place: Place, cause: str) -> InputError:
        return InputError(f"{self.source}, {_worded(place)}: {cause}")

    def add_bus(self, number: float, bus: Bus) -> None:
        if self.buses.setdefault(number, bus) is not bus:
            raise self.error(bus.place, f"bus number {number:.15g} is used twice")

    def bus(self, number: float, place: Place) -> Bus:
        if number not in self.buses:
            raise self.error(place, f"bus {number:.15g} is not in the bus table")
        return self.buses[number]

    def is_orphan(self, status: float, *numbers: float) -> bool:
        """Return whether an element is out of service at a missing bus, and so is left out."""
        spare = not status and any(number not in self.buses for number in numbers)
        self.counted["elements out of service at unknown buses are left out"] += spare
        return spare

    def are_energised(self, place: Place, *numbers: float) -> bool:
        return all(self.bus(number, place).type != ISOLATED for number in numbers)

    def case(self, name: str) -> Case:
        counts, flat = self.counted, len({bus.va for bus in self.buses.values()}) == 1
        ties = give_ties_reactance(self.buses, self.branches, self.jumper)
        counts[f"branches with no impedance get a reactance of {TIE:g} p.u."] += ties
        if self.follows_psse:
            self._settle_machines_at_load_buses(name)
            self._settle_devices(name)
            settle_control(self._plants(), self.buses, counts)
        remote = remote_control(self._plants(), self.buses, counts)
        share_set_points(self.buses, self.branches, self.generators, self.jumper, counts)
        counted = (f"{what} ({count} in the file)" for what, count in counts.items() if count)
        left_out = (
            f"{_worded(first)}: {what}" + f" (and {len(more)} more)" * bool(more)
            for what, (first, *more) in self.left_out.items()
        )
        case = self._built(name, {model_fields.REMOTE: remote} if remote else {})
        case = replace(case, notes=(*self.notes, *counted), left_out=(*case.left_out, *left_out))
        return with_shifted_angles(case) if flat and case.branches.shift.any() else case

    def _plants(self) -> Plants:
        plants = defaultdict(list)
        for generator in self.generators:
            if generator.status > 0 and generator.bus in self.buses:
                plants[generator.bus].append(generator)
        return plants

    def _settle_devices(self, name: str) -> None:
        devices = [g for g in self.generators if isinstance(g, Device)]
        if devices and (network := self._network_with_devices(name)):
            take_from_solved_state(devices, network, self.counted)
        for what, place in dict.fromkeys((d.unknown, d.place) for d in devices if d.unknown):
            self.left_out[f"{what}, which no solved state gives"].append(place)

    def _network_with_devices(self, name: str) -> Network | None:
        """Return the network so far, on which the stored voltages can be tried, if there is one."""
        held = {g.bus for g in self.generators if isinstance(g, Device) and g.regulates_voltage}
        buses = {
            n: replace(b, type=max(b.type, PV)) if n in held else b for n, b in self.buses.items()
        }
        case = replace(self, buses=buses)._built(name, {})
        try:
            return build_network(case)
        except InputError:
            return None

    def _settle_machines_at_load_buses(self, name: str) -> None:
        """Keep each as a fixed injection, unless the solved state balances only without it."""
        machines = [
            g
            for g in self.generators
            if g.status > 0 and not isinstance(g, Device) and self.bus(g.bus, g.place).type == PQ
        ]
        if machines and (network := self._network_with_devices(name)):
            for machine in idle_machines(machines, network):
                machine.status = 0
        for machine in machines:
            fate = "inject their stored P and Q, as in MATPOWER; some tools leave them out"
            if not machine.status:
                fate = "are left out, as the solved state shows; some tools count their output"
            self.counted[f"machines in service at a load bus (type 1) {fate}"] += 1

    def _built(self, name: str, others: dict[str, Any]) -> Case:
        if shares := [[n, *_load_shares(b)] for n, b in self.buses.items() if _varies(b)]:
            others = others | {model_fields.LOADS: shares}
        bus = [
            [
                number,
                b.type,
                *_whole_load(b),
                *_parts(b.shunt),
                b.area,
                b.vm,
                b.va,
                b.base_kv,
                b.zone,
                b.vmax,
                b.vmin,
            ]
            for number, b in self.buses.items()
        ]
        gen = [
            [
                g.bus,
                *_parts(g.power),
                g.qmax,
                g.qmin,
                g.vg,
                g.mbase or self.base_mva,
                g.status,
                g.pmax,
                g.pmin,
            ]
            for g in self.generators
        ]
        branch = [
            [*b[:2], *_parts(b.z), b.charging, *b.ratings, b.tap, b.shift, b.status, -360, 360]
            for b in self.branches
        ]
        if any(names := [b.name for b in self.buses.values()]):
            others = {"bus_name": names} | others
        if any(marks := [isinstance(g, Device) for g in self.generators]):
            others = others | {device_rows.FIELD: np.array(marks, float)[:, None]}
        rows: dict[str, Sequence[Bus | Generator | Branch]] = {"gen": self.generators}
        rows |= {"bus": list(self.buses.values()), "branch": self.branches}
        ppc = {"baseMVA": self.base_mva, "bus": bus, "gen": gen, "branch": branch} | others
        case = case_from_ppc(ppc, name, self.source, lambda table, row: rows[table][row].place)
        shunts = np.array([b.end_shunts for b in self.branches], complex)
        if not np.isfinite(shunts).all():
            place = self.branches[np.argwhere(~np.isfinite(shunts))[0, 0]].place
            raise self.error(place, "its shunt admittance is not finite")
        return (
            replace(case, branches=replace(case.branches, end_shunts=shunts))
            if shunts.any()
            else case
        )


def _worded(place: Place) -> str:
    return f"line {place}" if isinstance(place, int) else place


def _varies(bus: Bus) -> bool:
    return bool(bus.current_load or bus.impedance_load)


def _whole_load(bus: Bus) -> list[float]:
    wholes, *parts = map(_parts, (bus.load, bus.current_load, bus.impedance_load))
    return [whole or _TRACE * any(varying) for whole, *varying in zip(wholes, *parts, strict=True)]


def _load_shares(bus: Bus) -> list[float]:
    parts = *_parts(bus.current_load), *_parts(bus.impedance_load)
    return [part and part / whole for part, whole in zip(parts, 2 * _whole_load(bus), strict=True)]


def _parts(value: complex) -> tuple[float, float]:
    return value.real, value.imag
