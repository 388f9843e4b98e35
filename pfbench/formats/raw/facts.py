"""A RAW file's FACTS devices and induction machines, as injections and set-points."""

import cmath
import math

from pfbench.formats.devices import ROUGHLY, Device
from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus
from pfbench.formats.raw.records import Line

_BYPASSED, _FIXED_IMPEDANCE = 2, 3
_FLOW_CONTROL, _SERIES_VOLTAGE = (1, 5, 6), (4, 7, 8)
_MOTOR_LOSSES = 0.2  # at most, as a share of a schedule that may be of the shaft's power


def add_facts_device(draft: Draft, line: Line, revision: int) -> None:
    """Add the shunt element at the sending bus, and the series element if there is one."""
    start, end, mode = abs(line(1, None)), abs(line(2)), line(3, 1)
    if not mode or not draft.are_energised(line.number, start, *([end] if end else [])):
        return
    bridged = _add_series_element(draft, line, start, end, mode) if end else 0
    if rating := line(7, 9999) * (draft.buses[start].vm or 1):  # its limit is one of current
        most = math.sqrt(max(0, rating * rating - bridged * bridged))
        shunt = Device(
            bus=start,
            place=line.number,
            power=0,
            vg=line(6, 1),
            qmax=most,
            qmin=-most,
            regulates=line(19) if revision > 30 else 0,
            share=line(14, 100),
        )
        draft.generators.append(shunt)
        draft.counted["shunt FACTS devices are generators of reactive power"] += 1


def _add_series_element(draft: Draft, line: Line, start: float, end: float, mode: float) -> float:
    """Return the active power that the shunt element must pass to the series element."""
    if mode in (_BYPASSED, _FIXED_IMPEDANCE):
        z = line.pair(16) if mode == _FIXED_IMPEDANCE else 0
        draft.branches.append(Branch(start, end, line.number, z))
        draft.counted["series FACTS devices that are bypassed or fixed became branches"] += 1
        return 0
    if mode not in (*_FLOW_CONTROL, *_SERIES_VOLTAGE):
        raise line.error(f"a FACTS device's mode must be from 0 to 8, not {mode:g}")
    arriving = line.pair(4) if mode in _FLOW_CONTROL else 0
    unknown = "the flow of a FACTS device with a fixed series voltage" * (mode in _SERIES_VOLTAGE)
    leaving = arriving * _voltage(draft.buses[start]) / _voltage(draft.buses[end])
    play = ROUGHLY * abs(arriving) if mode == 1 else math.inf
    for bus, power in (start, -complex(arriving.real, leaving.imag)), (end, arriving):
        _add_injection(draft, line, bus, power, play, (-play, play), unknown)
    draft.counted["series FACTS devices are injections of their flow"] += 1
    return (arriving - leaving).real


def add_induction_machine(draft: Draft, line: Line, revision: int) -> None:
    if line(2, 1) and draft.are_energised(line.number, line(0)):
        named = revision > 35
        rating = max(abs(power := -line(13 + named)), line(10 + named, draft.base_mva))
        play, unknown = _MOTOR_LOSSES * abs(power), "the Q of an induction machine"
        _add_injection(draft, line, line(0), power, play, (-rating, 0), unknown)
        draft.counted["induction machines are injections"] += 1


def _add_injection(
    draft: Draft,
    line: Line,
    bus: float,
    power: complex,
    p_play: float,
    q_play: tuple[float, float],
    unknown: str,
) -> None:
    device = Device(bus=bus, place=line.number, power=power, vg=1, p_play=p_play, q_play=q_play)
    device.unknown = unknown
    device.fix()
    draft.generators.append(device)


def _voltage(bus: Bus) -> complex:
    return cmath.rect(bus.vm or 1, math.radians(bus.va))
