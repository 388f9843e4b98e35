"""A script for the toolbox of Saadat's Power System Analysis: `basemva`, `busdata`, `linedata`.

The toolbox's conventions are also those of tables that are typed under his headings.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError, repeating_warnings
from pfbench.formats import base_mva
from pfbench.formats.draft import Draft
from pfbench.formats.elements import Branch, Bus, Generator, Place
from pfbench.grid.case import PQ, PV, SLACK, Case
from pfbench.grid.network import named_buses

TYPES = {0: PQ, 1: SLACK, 2: PV}
CODES = "1 for the slack, 2 for PV and 0 for a load bus"
_COLUMNS = {
    "busdata": ["bus", "code", "V", "angle", "Pd", "Qd", "Pg", "Qg", "Qmin", "Qmax", "injected Q"],
    "linedata": ["from", "to", "R", "X", "B/2", "tap"],
}
_CURE = "set basemva to the base in MVA, above the tables"
_OTHER_ORDER = (
    "load buses generate and none has a load, so the columns may be in another order than "
    "Saadat's, which has load first; to swap them, add `busdata(:, 5:8) = busdata(:, [7 8 5 6]);`"
)
_DIVIDED_BY_THE_BASE = re.compile(
    r"(?im)^[^%\n]*?\bbusdata\([^=\n]{0,40}= *busdata\([^;\n]{0,40}/ *(basemva|100)\b"
)


def voltage(vm: float) -> float:
    return 1.0 if vm <= 0 else vm


def q_limits(qmin: float, qmax: float) -> tuple[float, float]:
    return (qmin, qmax) if qmax else (-math.inf, math.inf)


def is_transformer(tap: float) -> bool:
    """Return whether a branch has a tap. If so, its charging does not lie behind that tap."""
    return tap > 0 and tap != 1


def is_textbook(variables: Mapping[str, Any]) -> bool:
    return _COLUMNS.keys() <= set(map(str.lower, variables)) and "mpc" not in variables


def needed_variables(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables and whatever may be the base. The rest is the toolbox's business."""
    has_base = "basemva" in map(str.lower, variables)
    return {
        name: value
        for name, value in variables.items()
        if name.lower() in (*_COLUMNS, "basemva")
        or (not has_base and base_mva.may_name_a_base(name))
    }


def textbook_case(
    variables: Mapping[str, Any], path: Path, text: str, line_of: Callable[[str, int], int | None]
) -> Case:
    """Build the case from the script's `needed_variables`. `text` is the whole script."""
    names = {name.lower(): name for name in variables}

    def table(name: str) -> list[tuple[Place, list[float]]]:
        value, columns = variables.get(names.get(name, "")), _COLUMNS[name]
        if (
            not isinstance(value, np.ndarray)
            or value.shape[1:] != (len(columns),)
            or not value.size
        ):
            raise InputError(f"{path}: in Saadat's layout, {name} must hold: {', '.join(columns)}")
        rows = enumerate(value.astype(float).tolist())
        return [(line_of(names[name], k) or f"{name} row {k + 1}", row) for k, row in rows]

    buses, lines = table("busdata"), table("linedata")
    base = _stated_base(variables, path, text)
    draft = Draft(str(path), base_mva.USUAL_MVA if base is None else base)
    for place, (number, code, vm, va, pd, qd, pg, qg, qmin, qmax, injected) in buses:
        if code not in TYPES:
            raise draft.error(place, f"in Saadat's layout a bus's code is {CODES}, not {code:g}")
        vm, load = 1 if math.isnan(vm) else voltage(vm), complex(pd, qd - injected)
        draft.add_bus(number, Bus(type=TYPES[int(code)], place=place, vm=vm, va=va, load=load))
        if code or pg or qg:
            low, high = q_limits(qmin, qmax)
            draft.generators.append(
                Generator(
                    bus=number, place=place, power=complex(pg, qg), vg=vm, qmin=low, qmax=high
                )
            )
    for place, (start, end, r, x, half, tap) in lines:
        branch = Branch(start, end, place, complex(r, x), charging=2 * half)
        if is_transformer(tap):
            branch = branch._replace(charging=0, tap=tap, end_shunts=(1j * half, 1j * half))
        draft.branches.append(branch)
    layout = "; ".join(f"{name}: {', '.join(columns)}" for name, columns in _COLUMNS.items())
    draft.notes.append(f"read in the layout of Saadat's toolbox ({layout}; the code is {CODES})")
    if place_of_doubt := _generation_before_load(draft):
        if "basemva" not in names:
            raise draft.error(place_of_doubt, _OTHER_ORDER)
        draft.notes.append(f"warning: {_OTHER_ORDER}")
    if _DIVIDED_BY_THE_BASE.search(text):
        draft.notes.append(
            "warning: the script divides busdata by the base, but its powers are read as MW and "
            "Mvar; remove that statement if it converts them to p.u."
        )
    if base is None:
        if base_mva.may_be_per_unit(power for _, row in buses for power in row[4:8]):
            raise draft.error(
                buses[0][0],
                "with no base, these small powers could be in MW or in p.u.; "
                "set basemva, and give them in MW and Mvar",
            )
        draft.notes.append(base_mva.ASSUMED)
    with repeating_warnings(draft.notes):
        case = draft.case(path.stem)
    return replace(case, notes=(*case.notes, *crossed_q_limits(case)))


def crossed_q_limits(case: Case) -> list[str]:
    """Return a warning if some Qmax is below its Qmin, as when two typed columns are swapped."""
    generators = case.generators
    if not (crossed := generators.qmax < generators.qmin).any():
        return []
    buses = named_buses(generators.bus[crossed])
    return [f"warning: Qmax is below Qmin at {buses}, so the two columns may be swapped"]


def _stated_base(variables: Mapping[str, Any], path: Path, text: str) -> float | None:
    """Return the base in MVA, or None if nothing in the script speaks against the usual one."""
    stated: dict[str, float] = {}
    for name, value in variables.items():
        if name.lower() in _COLUMNS:
            continue
        if not isinstance(value, np.ndarray) or value.shape != (1, 1):
            raise InputError(f"{path}: {name} is not one number; {_CURE}")
        number, factor = float(value.item()), base_mva.unit_of_base(name)
        if name.lower() == "basemva":
            return number
        if factor is not None and not math.isnan(factor):
            stated[name] = number * factor
        elif number != base_mva.USUAL_MVA:
            raise InputError(f"{path}: {name} = {number:g} may be the base, in any unit; {_CURE}")
        elif factor is not None:
            stated[name] = number
    if len(set(stated.values())) > 1:
        raise InputError(f"{path}: {' and '.join(stated)} give different bases; {_CURE}")
    if stated:
        return next(iter(stated.values()))
    for line, words in enumerate(text.split("\n"), 1):
        if base_mva.suggests_another_base(words):
            raise InputError(f"{path}, line {line}: this may give a base other than 100; {_CURE}")
    return None


def _generation_before_load(draft: Draft) -> Place | None:
    """Return the place of a load bus that generates, if no load bus has a load."""
    if any(bus.load.real for bus in draft.buses.values() if bus.type == PQ):
        return None
    return next((g.place for g in draft.generators if draft.buses[g.bus].type == PQ), None)
