"""The values that PyPSA gives a line or a transformer of a named type."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from pfbench.formats.pypsa_tables import Folder, Row, read_rows

Values = dict[str, float]


def _line_values(line: Row, kind: Row) -> Values:
    length, parallel = line("length"), line.positive("num_parallel", 1)
    susceptance = 2e-9 * math.pi * kind("f_nom", 50) * kind("c_per_length")
    return {
        "r": kind("r_per_length") * length / parallel,
        "x": kind("x_per_length") * length / parallel,
        "b": susceptance * length * parallel,
    }


def _transformer_values(transformer: Row, kind: Row) -> Values:
    rating, parallel = kind.positive("s_nom", 0), transformer.positive("num_parallel", 1)
    z, r, y, g = kind("vsc") / 100, kind("vscr") / 100, kind("i0") / 100, kind("pfe") / 1e3 / rating
    if abs(r) > abs(z):
        raise kind.error("vscr must not exceed vsc")
    steps = transformer("tap_position") - kind("tap_neutral")
    return {
        "r": r / parallel,
        "x": math.sqrt(z * z - r * r) / parallel,
        "g": g * parallel,
        "b": -math.sqrt(max(y * y - g * g, 0)) * parallel,
        "s_nom": rating,
        "phase_shift": kind("phase_shift"),
        "tap_side": kind("tap_side"),
        "tap_ratio": 1 + steps * kind("tap_step") / 100,
    }


_VALUES: dict[str, Callable[[Row, Row], Values]] = {
    "line_types": _line_values,
    "transformer_types": _transformer_values,
}


def apply_types(branches: list[Row], folder: Folder, table: str) -> int:
    """Give the branches the values of their types, from `table` in the folder or in PyPSA.

    Returns how many branches keep the file's values, because their type was found in neither.
    """
    if not (typed := [branch for branch in branches if branch.text("type")]):
        return 0
    kinds, library = {kind.name: kind for kind in folder.rows(table)}, None
    if any(branch.text("type") not in kinds for branch in typed) and (library := _library(table)):
        kinds = {kind.name: kind for kind in read_rows(library, table)} | kinds
    for branch in typed:
        if (name := branch.text("type")) in kinds:
            branch.computed = _VALUES[table](branch, kinds[name])
        elif not branch("x"):
            cure = "export the network with export_standard_types=True"
            raise branch.error(
                f"the type {name!r} is neither in {table}.csv nor among the installed PyPSA's "
                f"standard types; {cure}"
                if library
                else f"the type {name!r} is not in the folder; for PyPSA's standard types, run "
                f"`pip install --no-deps pypsa`, or {cure}"
            )
    return sum(branch.text("type") not in kinds for branch in typed)


def _library(table: str) -> Path | None:
    """Find a table of the installed PyPSA's types.

    PyPSA is not imported: that takes seconds, and needs a pandas that pandapower may not allow.
    """
    spec = find_spec("pypsa")
    roots = (spec and spec.submodule_search_locations) or ()
    paths = (Path(root, "data", "standard_types", f"{table}.csv") for root in roots)
    return next((path for path in paths if path.is_file()), None)
