"""Builds a case from a RAW file's records. docs/raw.md says how each kind is modelled."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from pfbench.errors import InputError
from pfbench.files.text import read_text
from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus, Generator
from pfbench.formats.raw import dc_lines, facts
from pfbench.formats.raw.corrections import Corrections
from pfbench.formats.raw.records import Line, RawFile
from pfbench.formats.raw.substations import rearranged_buses
from pfbench.formats.raw.transformers import add_transformers
from pfbench.formats.ties import JUMPER
from pfbench.grid import model_fields
from pfbench.grid.case import PQ, SLACK, Case
from pfbench.grid.stored_state import stored_beyond_q_limits

_FIXED = "controlled taps and switched shunts stay at their stored setting"
_CHANGES = "the file is marked as changes to another case (IC = 1)"


def read_raw(path: Path) -> Case:
    file = RawFile(path, read_text(path))
    draft = Draft(str(path), file.base_mva, JUMPER, notes=file.notes, follows_psse=True)
    try:
        file.cut()
        _fill(draft, file)
        if file.marked_as_changes and all(bus.type != SLACK for bus in draft.buses.values()):
            raise InputError(f"{path}: there is no swing bus")
        return _with_q_limits(draft.case(path.stem), file)
    except InputError as error:
        hint = f"; it states no revision, and was read as {file.revision}" * file.guessed
        if file.marked_as_changes:
            hint += f"; {_CHANGES}, so apply it to that case and save the result"
        hint += "".join(f"\nline {at}: {what}" for what, (at,) in file.misplaced.items())
        raise InputError(f"{error}{hint}") from None


def _with_q_limits(case: Case, file: RawFile) -> Case:
    """Enforce the Q limits, as PSS/E does unless it is told not to."""
    if "VARLIM" in file.settings and file.settings["VARLIM"](0) < 0:
        cause = "the file says VARLIM=-1"
    elif buses := stored_beyond_q_limits(case):
        cause = f"the file was solved without them, and exceeds them at {buses}"
    else:
        rule = {name: np.ones((1, 1)) for name in (model_fields.ENFORCE, model_fields.RELEASE)}
        return replace(case, other_fields={**case.other_fields, **rule})
    return replace(case, notes=(*case.notes, f"Q limits are off by default, as {cause}"))


def _fill(draft: Draft, file: RawFile) -> None:
    revision = file.revision
    draft.left_out |= file.misplaced
    if file.guessed:
        draft.notes.append(f"no revision is stated; the records have the layout of {revision}")
    if file.marked_as_changes:
        draft.notes.append(f"{_CHANGES}, but is complete, and is read as a case of its own")
    for section, add in (
        ("bus", _add_bus),
        ("load", _add_load),
        ("fixed shunt", _add_fixed_shunt),
        ("switched shunt", _add_switched_shunt),
        ("generator", _add_generator),
        ("branch", _add_line),
    ):
        for line in file.lines(section):
            add(draft, line, revision)
    corrections = Corrections(draft, file.lines("impedance correction"), revision)
    _adjust_transformers(draft, file, corrections)
    transformers = file.records("transformer")
    draft.counted[_FIXED] += add_transformers(draft, transformers, corrections, revision)
    rating_sets = {line.name(0): line for line in file.lines("switching device rating set")}
    for line in file.lines("switching device"):
        _add_switch(draft, line, rating_sets)
    _merge_jumpers(draft, file.settings["THRSHZ"](0) if "THRSHZ" in file.settings else JUMPER)
    _add_devices(draft, file)
    for what, line in _beyond_the_model(file):
        draft.left_out[what].append(line.number)


def _beyond_the_model(file: RawFile) -> Iterator[tuple[str, Line]]:
    gne = file.lines("GNE device")
    for k, line in enumerate(gne):  # a name and a count of buses, and then the status
        begins = k == 0 or (line.is_quoted(0) and line.text(2).isdigit())
        if begins and (k + 1 == len(gne) or gne[k + 1].text(0) != "0"):
            yield "a GNE device", line
    droops = {line.name(0) for line in file.lines("voltage droop control") if line(1, 1)}
    for line in file.lines("generator") if droops else ():
        if line.name(30) in droops and line(15, 1):
            yield "a machine's voltage droop control", line
    for line in file.lines("branch") if file.revision > 35 else ():
        # Only some releases have this flag, which makes the number of fields odd.
        if len(line.fields) % 2 and len(line.fields) > 25 and line(23, 1) and line(24):
            yield "the bypass of a branch", line
    for line in rearranged_buses(file):
        yield "switches in a substation that split a bus, or join two", line


def _merge_jumpers(draft: Draft, threshold: float) -> None:
    """Give a jumper no reactance if the file stores one voltage at both its ends.

    PSS/E merges such buses, but some other tools that write RAW files keep the reactance.
    """
    states = {number: (bus.vm, bus.va) for number, bus in draft.buses.items()}
    if len({angle for _, angle in states.values()}) > 1:
        for k, branch in enumerate(draft.branches):
            is_jumper = not branch.tap and not branch.z.real and abs(branch.z) <= threshold
            if is_jumper and states.get(branch.from_bus) == states.get(branch.to_bus):
                draft.branches[k] = branch._replace(z=0)


def _add_devices(draft: Draft, file: RawFile) -> None:
    """Add the devices. Tools write these records in many ways, so a faulty one can be left out."""

    @contextmanager
    def or_left_out(what: str) -> Iterator[None]:
        generators, branches = len(draft.generators), len(draft.branches)
        try:
            yield
        except InputError as error:
            del draft.generators[generators:], draft.branches[branches:]
            place, _, cause = str(error).removeprefix(f"{file.path}, ").partition(": ")
            draft.left_out[f"{what} that cannot be read ({cause})"].append(place)

    for record in file.records("two-terminal DC"):
        with or_left_out("a two-terminal DC line"):
            dc_lines.add_two_terminal(draft, record)
    for record in file.records("VSC DC line"):
        with or_left_out("a VSC DC line"):
            dc_lines.add_voltage_source(draft, record, file.revision)
    with or_left_out("a multi-terminal DC line"):
        dc_lines.add_multi_terminal(draft, file.lines("multi-terminal DC"))
    for line in file.lines("FACTS device"):
        with or_left_out("a FACTS device"):
            facts.add_facts_device(draft, line, file.revision)
    for line in file.lines("induction machine"):
        with or_left_out("an induction machine"):
            facts.add_induction_machine(draft, line, file.revision)


def _adjust_transformers(draft: Draft, file: RawFile, corrections: Corrections) -> None:
    """Up to revision 27, a transformer is a branch, and a record of its own names its table."""

    def circuit(line: Line) -> tuple[float, float, str]:
        return abs(line(0)), abs(line(1)), line.name(2) or "1"

    tables = {circuit(line): line(9) for line in file.lines("transformer adjustment")}
    draft.counted[_FIXED] += len(tables)
    by_place = {
        line.number: tables.get(circuit(line), 0) for line in file.lines("branch") if tables
    }
    for k, branch in enumerate(draft.branches if tables else ()):
        factor = corrections.factor(by_place[int(branch.place)], branch.tap or 1, branch.shift)
        draft.branches[k] = branch._replace(z=branch.z * factor)


def _add_bus(draft: Draft, line: Line, revision: int) -> None:
    if revision < 24:
        name, (kind, area, vm, va, base_kv, zone) = 9, (1, 6, 7, 8, 10, 11)
    else:
        name, base_kv, kind = 1, 2, 3
        area, zone, vm, va = (6, 7, 8, 9) if revision < 31 else (4, 5, 7, 8)
    limits = (line(9, 1.1), line(10, 0.9)) if revision > 30 else (1.1, 0.9)
    bus = Bus(
        type=abs(line(kind, PQ)),  # −2 marks a generator at a Q limit
        place=line.number,
        name=line.name(name).replace("''", "'"),
        load=line.pair(2) if revision < 24 else 0,
        shunt=line.pair(4) if revision < 31 else 0,
        vm=line(vm, 1),
        va=line(va),
        base_kv=line(base_kv),
        area=line(area, 1),
        zone=line(zone, 1),
        vmax=limits[0],
        vmin=limits[1],
    )
    draft.add_bus(line(0, None), bus)


def _add_load(draft: Draft, line: Line, revision: int) -> None:
    if line(2, 1):
        bus = draft.bus(line(0), line.number)
        current, impedance = line.pair(7), line.pair(9).conjugate()
        bus.load += line.pair(5) + current + impedance
        bus.load -= line.pair(14) if revision > 33 and line(16) else 0  # distributed generation
        bus.current_load += current
        bus.impedance_load += impedance


def _add_fixed_shunt(draft: Draft, line: Line, revision: int) -> None:
    if line(2, 1):
        draft.bus(line(0), line.number).shunt += line.pair(3)


def _add_switched_shunt(draft: Draft, line: Line, revision: int) -> None:
    """Add a switched shunt at its stored setting.

    The setting follows the name of a remote device. Not every revision has that name, or a status.
    """
    usual = 5 if revision < 28 else 6 if revision < 30 else 7 if revision < 32 else 9
    named = (k + 1 for k in range(5, 11) if line.is_quoted(k) and revision > 27)
    setting = next(named, usual + 2 if revision > 34 else usual)
    has_id = line.is_quoted(1) or revision > 34
    if setting < 9 or line(3 + has_id, 1):
        draft.bus(line(0), line.number).shunt += 1j * line(setting)
        draft.counted[_FIXED] += bool(line(1 + has_id, 1))


def _add_generator(draft: Draft, line: Line, revision: int) -> None:
    later = revision > 34  # which puts a node's number after the regulated bus
    if not draft.is_orphan(status := line(14 + later, 1), line(0)):
        generator = Generator(
            bus=line(0),
            place=line.number,
            power=line.pair(2),
            qmax=line(4, 9999),
            qmin=line(5, -9999),
            vg=line(6, 1),
            regulates=line(7),
            mbase=line(8 + later),
            status=status,
            share=line(15 + later, 100),
            pmax=line(16 + later, 9999),
            pmin=line(17 + later, -9999),
        )
        mode = line(26 + 2 * later) if revision > 30 and status > 0 else 0
        if mode in (2, 3):
            _apply_power_factor(draft, generator, line(27 + 2 * later, 1), is_fixed=mode == 3)
        elif mode == 4:  # an infeed machine
            generator.qmax = generator.qmin = generator.power.imag
        draft.generators.append(generator)


def _apply_power_factor(draft: Draft, unit: Generator, factor: float, is_fixed: bool) -> None:
    """Give a wind or solar unit the Q, or the limits of Q, that its power factor WPF sets."""
    if not 0 < abs(factor) <= 1:
        draft.counted["machines keep QT and QB, as their power factor WPF is not from -1 to 1"] += 1
        return
    q = unit.power.real * math.tan(math.acos(factor))
    limits = (q, q) if is_fixed else (abs(q), -abs(q))
    if not np.allclose(limits, (unit.qmax, unit.qmin), rtol=1e-2, atol=0.05):
        unit.qmax, unit.qmin = limits
        unit.power = complex(unit.power.real, min(max(unit.power.imag, unit.qmin), unit.qmax))
        draft.counted[
            "machines take their Q limits from their power factor WPF, not QT and QB"
        ] += 1


def _add_line(draft: Draft, line: Line, revision: int) -> None:
    """Add a branch record, which up to revision 27 may be a transformer too.

    A negative bus number marks the metered end.
    """
    ends, ratings = (abs(line(0)), abs(line(1, None))), 7 if revision > 33 else 6
    shunts = 11 if revision < 28 else 9 if revision < 34 else 19
    if not draft.is_orphan(status := line(shunts + 4, 1), *ends):
        branch = Branch(
            *ends,
            line.number,
            complex(line(3), line(4, None)),
            charging=line(5),
            tap=line(9) if revision < 28 else 0,
            shift=line(10) if revision < 28 else 0,
            ratings=[line(ratings + k) for k in range(3)],
            status=status,
            end_shunts=(line.pair(shunts), line.pair(shunts + 2)),
        )
        draft.branches.append(branch)


def _add_switch(draft: Draft, line: Line, rating_sets: dict[str, Line]) -> None:
    """Add a switching device. From revision 36, the name of a set replaces its twelve ratings."""
    ends, named = (abs(line(0)), abs(line(1, None))), line.is_quoted(4)
    rated, first = (rating_sets.get(line.name(4)), 2) if named else (line, 4)
    ratings = [rated(first + k) if rated else 0 for k in range(3)]
    if not draft.is_orphan(status := float(line(5 if named else 16, 1) != 0), *ends):
        z = 1j * line(3, 1e-4)
        draft.branches.append(Branch(*ends, line.number, z, ratings=ratings, status=status))
