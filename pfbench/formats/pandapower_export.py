"""The tables that pandapower's `runpp` would solve, with the limits that the network states."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pfbench.arrays import Vector
from pfbench.formats.extensions import PANDAPOWER_COLUMNS
from pfbench.formats.pandapower_options import NO_LIMIT, model_options
from pfbench.grid import device_rows

# The column of the generator table for each of pandapower's limits.
_LIMITS = {"max_q_mvar": 3, "min_q_mvar": 4, "max_p_mw": 8, "min_p_mw": 9}


def exported(net: Any, saved: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """Convert `net` as `runpp` does, since the public `to_ppc` takes too few of its options."""
    from pandapower.auxiliary import _add_dcline_gens, _add_ppc_options
    from pandapower.pd2ppc import _pd2ppc

    options, clips = model_options(saved, notes), bool(saved.get("enforce_q_lims"))
    _note_departures(net, saved, notes)
    if options["consider_line_temperature"]:
        _complete_temperatures(net.line, notes)
    machines = len(net.gen)
    _add_dcline_gens(net)
    net["_options"] = {}
    fixed = {"mode": "pf", "init_vm_pu": "flat", "init_va_degree": "flat", "recycle": None}
    _add_ppc_options(net, check_connectivity=True, enforce_q_lims=clips, **fixed, **options)
    ppc = _pd2ppc(net)[1]
    ppc["gen"][:, :10] = _with_true_limits(ppc["gen"], net, ppc["internal"]["gen_is"])
    if len(net.gen) > machines:
        ppc[device_rows.FIELD] = _dc_terminals(net, machines, ppc["internal"]["gen_is"])
    return ppc | {key: ppc["branch"][:, column] for key, column in PANDAPOWER_COLUMNS.items()}


def _dc_terminals(net: Any, machines: int, kept: Any) -> Vector:
    """Mark the exported generators that are ends of DC lines, which follow the real ones."""
    marks = np.zeros(len(kept))
    if "gen" in net._gen_order:
        marks[slice(*net._gen_order["gen"])] = np.flatnonzero(net._is_elements["gen"]) >= machines
    return marks[kept, None]


def _note_departures(net: Any, saved: Mapping[str, Any], notes: list[str]) -> None:
    """Note the elements that pfbench does not treat as `runpp` does."""
    if count := net.dcline.in_service.sum():
        notes.append(
            f"each DC line is two generators, whose balance is no loss ({count} in the file)"
        )
    sgen = net.sgen[net.sgen.in_service]
    low, high = _limits(sgen, "min_q_mvar", "max_q_mvar").T
    if count := ((sgen.q_mvar < low) | (sgen.q_mvar > high)).sum():
        done = (
            "are cut back to them, as enforce_q_lims is saved"
            if saved.get("enforce_q_lims")
            else "are kept even under --q-limits, though enforce_q_lims would cut them back"
        )
        notes.append(f"static generators beyond their Q limits {done} ({count} in the file)")


def _complete_temperatures(lines: Any, notes: list[str]) -> None:
    """Give the lines that have no temperature the one at which their resistance is stated."""
    column = "temperature_degree_celsius"
    stated = lines.reindex(columns=[column])[column].astype(float)
    lines[column] = stated.fillna(20)
    if "alpha" in lines:
        lines["alpha"] = lines.alpha.astype(float).fillna(4e-3)  # pandapower's default
    if count := stated.isna().sum():
        notes.append(f"lines with no {column} are taken to be at 20 °C ({count} in the file)")


def _limits(table: Any, *columns: str) -> Vector:
    """Return some columns of limits, with NaN where a cell is empty or a column is missing."""
    return table.reindex(columns=list(columns)).astype(float).to_numpy()


def _with_true_limits(gen: Vector, net: Any, kept: Any) -> Vector:
    """Return the generators with the limits that the network states, and infinity for the rest.

    The export gives an external grid Q limits of zero and no P limits, whatever its table says.
    It marks other missing limits with NaN or a large number.
    """
    gen, limits = gen[:, :10].copy(), gen[:, list(_LIMITS.values())]
    grids = _limits(net.ext_grid[net._is_elements["ext_grid"]], *_LIMITS)
    grids = grids[kept[: len(grids)]]
    limits[: len(grids)] = grids
    stated = np.abs(limits) < NO_LIMIT
    gen[:, list(_LIMITS.values())] = np.where(stated, limits, [np.inf, -np.inf] * 2)
    return np.where(np.isnan(gen), 0, gen)
