"""A script for the toolbox of Saadat's Power System Analysis: `basemva`, `busdata`, `linedata`.

Its two matrices are read as the tables that are typed under his headings.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError, repeating_warnings
from pfbench.formats.base_mva import OR_THE_FLAG, unit_of_base
from pfbench.formats.csv_table import Sheet
from pfbench.formats.tabular.reader import case_from_tables
from pfbench.formats.tabular.sections import read_sections
from pfbench.grid.case import Case

_COLUMNS = {
    "busdata": "bus, code (1=slack 2=PV 0=load), V, angle, Pd MW, Qd Mvar, Pg MW, Qg Mvar, "
    "Qmin Mvar, Qmax Mvar, injected Mvar",
    "linedata": "from, to, R pu, X pu, B/2, tap",
}
_OTHER_ORDER = (
    "load buses generate and none has a load, so the columns may be in another order than "
    "Saadat's, which has load first; to swap them, add `busdata(:, 5:8) = busdata(:, [7 8 5 6]);`"
)
_DIVIDED_BY_THE_BASE = re.compile(
    r"(?im)^[^%\n]*?\bbusdata\([^=\n]{0,40}= *busdata\([^;\n]{0,40}/ *(basemva|100)\b"
)


def is_textbook(variables: Mapping[str, Any]) -> bool:
    return _COLUMNS.keys() <= set(map(str.lower, variables)) and "mpc" not in variables


def needed_variables(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables, and the base under any name with its unit. The rest is the toolbox's."""
    return {
        name: value
        for name, value in variables.items()
        if name.lower() in _COLUMNS or (unit_of_base(name) or 0) > 0
    }


def textbook_case(
    variables: Mapping[str, Any],
    path: Path,
    text: str,
    base_mva: float | None,
    line_of: Callable[[str, int], int | None],
) -> Case:
    """Build the case from the script's `needed_variables`, on `base_mva` if they have no base."""
    sheet, names = Sheet(path, [], {}, ",", False), {name.lower(): name for name in variables}
    for name, columns in _COLUMNS.items():
        matrix, headings = variables.get(names.get(name, "")), columns.split(", ")
        if not isinstance(matrix, np.ndarray) or matrix.shape[1:] != (len(headings),):
            raise InputError(f"{path}: in Saadat's layout, {name} must hold: {columns}")
        for k, row in enumerate([headings, *matrix.astype(float).tolist()]):
            key, line = len(sheet.rows), line_of(names[name], k - 1) if k else None
            sheet.rows.append((key, list(map(str, row))))
            sheet.places[key] = f"line {line}" if line else f"{name} row {k}" if k else name
            sheet.widths[key] = len(row)
    if (base := _stated_base(variables, path, base_mva)) is None:
        cure = "add a line like `basemva = 100;` above the tables"
        raise InputError(f"{path}: no MVA base is given; {cure}, {OR_THE_FLAG}")
    notes = [f"the columns of {name} are {columns}" for name, columns in _COLUMNS.items()]
    buses = variables[names["busdata"]]
    loads = buses[buses[:, 1] == 0]
    if loads[:, 6:8].any() and not loads[:, 4].any():
        notes.append(f"warning: {_OTHER_ORDER}")
    if _DIVIDED_BY_THE_BASE.search(text):
        notes.append(
            "warning: the script divides busdata by the base, but its powers are read as MW and "
            "Mvar; remove that statement if it converts them to p.u."
        )
    with repeating_warnings(notes):
        return case_from_tables(path, read_sections(sheet)[0], base, notes)


def _stated_base(variables: Mapping[str, Any], path: Path, default: float | None) -> float | None:
    stated = {}
    for name, value in variables.items():
        if factor := unit_of_base(name):
            if not (isinstance(value, np.ndarray) and value.size == 1 and 0 < value < np.inf):
                raise InputError(f"{path}: {name} must be one positive number")
            stated[name] = factor * float(value.item())
    if len(set(stated.values())) > 1:
        raise InputError(f"{path}: {' and '.join(stated)} give different bases; keep one")
    return next(iter(stated.values()), default)
