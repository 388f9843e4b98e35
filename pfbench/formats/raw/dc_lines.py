"""A RAW file's DC lines, each as a device at the bus of every converter.

Powers are in MW, voltages in kV, currents in kA and resistances in ohms.
"""

import math
from itertools import islice

from pfbench.formats.devices import ROUGHLY, Device
from pfbench.formats.draft import Draft
from pfbench.formats.raw.records import Line, RecordLines

_VOLTAGE_CONTROL, _POWER_CONTROL = 1, 2  # the types of a voltage-source converter
_MULTI_TERMINAL_LOSSES = 0.15  # at most, as a share of the orders


def add_two_terminal(draft: Draft, record: RecordLines) -> None:
    """Add a line-commutated link, with the losses of its line and its commutating resistances."""
    link, rectifier, inverter = record
    if not (mode := link(1)) or not draft.are_energised(link.number, rectifier(0), inverter(0)):
        return
    resistance, order, scheduled, compounding = link(2), link(3), link(4), link(6)
    # The scheduled voltage holds at the point that lies `compounding` ohms before the inverter.
    to_rectifier = resistance - compounding
    if mode == 2:
        current = abs(order) / 1000
    else:
        current = _current(link, abs(order), scheduled, to_rectifier if order > 0 else -compounding)
    sent = (scheduled + to_rectifier * current) * current if current else abs(order) * (mode != 2)
    own = [2 * line(1) * line(4) * current**2 for line in (rectifier, inverter)]
    _add_commutated(draft, rectifier, -sent - own[0], current, ROUGHLY * sent)
    _add_commutated(
        draft, inverter, sent - resistance * current**2 - own[1], current, ROUGHLY * sent
    )
    draft.counted["two-terminal DC lines are injections at their ends, less their losses"] += 1


def add_multi_terminal(draft: Draft, lines: list[Line]) -> None:
    """Add the multi-terminal lines. Each pole's voltage-controlling converter balances it."""
    remaining = iter(lines)
    for head in remaining:
        counts = [max(0, int(head(k, None))) for k in (1, 2, 3)]
        record = list(islice(remaining, min(sum(counts), len(lines))))
        if len(record) < sum(counts):
            raise head.error("this multi-terminal DC line has fewer records than it announces")
        converters = record[: counts[0]]
        if not head(4) or not draft.are_energised(head.number, *(line(0) for line in converters)):
            continue
        for negative, controlling in (False, head(5)), (True, head(7)):
            pole = [line for line in converters if (line(15, 1) < 0) == negative]
            if balancing := next((line for line in pole if line(0) == controlling), None):
                scale = abs(balancing(12)) / 1000 if head(4) == 2 else 1
                orders = [0 if line is balancing else scale * line(12) for line in pole]
                for line, order in zip(pole, orders, strict=True):
                    power = sum(orders) if line is balancing else -order
                    current = abs(power / balancing(12)) if balancing(12) else 0
                    play = _MULTI_TERMINAL_LOSSES * sum(map(abs, orders))
                    converter = _add_commutated(draft, line, power, current, play)
                    converter.place = head.number
                    converter.unknown = "the losses of a multi-terminal DC line"
            elif pole:
                raise head.error(
                    f"no converter is at bus {controlling:.0f}, to hold the DC voltage"
                )
        draft.counted["multi-terminal DC lines are injections at their converters"] += 1


def add_voltage_source(draft: Draft, record: RecordLines, revision: int) -> None:
    """Add a link of voltage-source converters, with the losses of its line and its converters."""
    link, *converters = record
    types = [line(1) for line in converters]
    if not (link(1, 1) and any(types)):
        return
    if not draft.are_energised(link.number, *(line(0) for line in converters if line(1))):
        return
    powers = [-_converter_loss(line, 0) for line in converters]
    if types == [_POWER_CONTROL] * 2:  # PSS/E does not allow it, but other tools write it
        powers = [line(3) for line in converters]
    elif all(types):
        if sorted(types) != [_VOLTAGE_CONTROL, _POWER_CONTROL]:
            raise link.error("one converter must control the DC voltage, and the other the power")
        powers = _voltage_source_powers(link, *sorted(converters, key=lambda line: line(1)))
        powers = powers if types[0] == _VOLTAGE_CONTROL else powers[::-1]
    for line, power in zip(converters, powers, strict=True):
        if line(1):
            _add_voltage_source_converter(draft, line, power, line(14 + (revision > 34), 100))
    draft.counted["VSC DC lines are injections at their ends, less their losses"] += 1


def _voltage_source_powers(link: Line, holding: Line, ordered: Line) -> list[float]:
    """Return what the two converters inject. The current is that towards the ordered one."""
    voltage, order, current = holding(3), ordered(3), 0.0
    for _ in range(5):  # the converter's loss hardly depends on the current
        delivered = order + _converter_loss(ordered, current)
        current = _current(link, delivered, voltage, -link(2))
    sent = voltage * current if current else order
    return [-sent - _converter_loss(holding, current), order]


def _converter_loss(converter: Line, current: float) -> float:
    return max(converter(5) / 1000 + converter(6) * abs(current), converter(7) / 1000)


def _add_voltage_source_converter(draft: Draft, line: Line, power: float, share: float) -> None:
    bus = draft.buses[line(0)]
    device = Device(bus=line(0), place=line.number, power=power, vg=bus.vm, qmax=0, qmin=0)
    device.p_play = play = ROUGHLY * abs(power)
    if line(2, 1) == 2:  # a fixed power factor
        if not 0 < abs(factor := line(4, 1)) <= 1:
            raise line.error(f"a power factor must be from -1 to 1, and not 0; it is {factor:g}")
        device.power += 1j * power * math.tan(math.acos(factor))
        device.q_play = -play, play
        device.fix()
    else:
        ratings = line(8), math.sqrt(3) * bus.vm * bus.base_kv * line(9) / 1000
        rating = min((mva for mva in ratings if mva > abs(power)), default=math.inf)
        most = math.sqrt(rating**2 - power**2)
        device.qmax, device.qmin = min(line(11, 9999), most), max(line(12, -9999), -most)
        device.vg, device.regulates, device.share = line(4, 1), line(13), share
    draft.generators.append(device)


def _current(link: Line, power: float, voltage: float, resistance: float) -> float:
    """Solve power = (voltage + resistance·I)·I for the smaller I, or return 0 with no voltage."""
    if not voltage > 0:
        return 0
    if (square := voltage * voltage + 4 * resistance * power) < 0:
        raise link.error("this DC line cannot carry the power that is ordered, at its DC voltage")
    return 2 * power / (voltage + math.sqrt(square))


def _add_commutated(draft: Draft, line: Line, power: float, current: float, play: float) -> Device:
    """Add a converter that draws the Q of its least firing or extinction angle.

    Its taps keep it near that angle. A solved state may give it any Q from none to that of its
    greatest angle with 60° of overlap.
    """
    direct = abs(power) / current if current else math.inf  # its DC voltage
    drop = 3 / math.pi * line(1) * abs(line(5)) * current  # of commutation
    factor = math.cos(math.radians(line(3))) / (1 + drop / direct) if power else 1
    widest = (math.cos(math.radians(line(2))) + 0.5) / 2
    drawn, most = (abs(power * math.tan(math.acos(cosine))) for cosine in (factor, widest))
    device = Device(
        bus=line(0),
        place=line.number,
        power=complex(power, -drawn),
        vg=1,
        p_play=play,
        q_play=(min(drawn - most, -ROUGHLY * drawn), drawn),
    )
    device.fix()
    draft.generators.append(device)
    return device
