"""A pandapower network as a case. pandapower's own export gives its elements their impedances."""

import copy
import logging
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pfbench.arrays import Integers
from pfbench.errors import InputError
from pfbench.formats.extensions import PANDAPOWER_COLUMNS, grouped, load_shares
from pfbench.formats.pandapower_curves import CURVE_TABLES, apply_curves
from pfbench.formats.pandapower_export import exported
from pfbench.formats.pandapower_faults import faulty_cell
from pfbench.formats.pandapower_indices import TableError, bus_columns, compact_indices
from pfbench.formats.pandapower_options import saved_options, unmodelled_options
from pfbench.formats.pandapower_terms import add_terms
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.ties import TIE
from pfbench.grid import device_rows, model_fields
from pfbench.grid.case import PQ, Case
from pfbench.grid.shifts import with_shifted_angles

_SCALARS = ("sn_mva", "f_hz", "version", "format_version")
_UNMODELLED = {
    "svc": "a static var compensator",
    "tcsc": "a controlled series capacitor",
    "ssc": "a static synchronous compensator",
    **dict.fromkeys(("vsc", "vsc_stacked", "b2b_vsc"), "a voltage-source converter"),
}
# What has no bearing on runpp's AC voltages. A DC grid acts only through its converters.
_IDLE = {
    "controller": "controllers",
    "vsc_bipolar": "bipolar converters",
    **dict.fromkeys(("bus_dc", "line_dc", "load_dc", "source_dc"), "elements of DC grids"),
}


def case_from_net(given: Mapping[str, Any], name: str, source: str) -> Case:
    """Convert a pandapower network, or a mapping of its tables, without changing `given`."""
    try:
        import pandapower
    except ImportError:
        raise InputError(f"{source}: a pandapower network needs `pip install pandapower`") from None
    logger = logging.getLogger("pandapower")
    level = logger.level
    try:
        logger.setLevel(logging.CRITICAL)
        with warnings.catch_warnings(action="ignore"):
            net, own, notes = _cleaned(pandapower, given)
            saved = saved_options(given)
            left_out = [*_unmodelled_elements(given), *unmodelled_options(saved, net)]
            ppc = exported(net, saved, notes)
            left_out += add_terms(ppc, net, own, saved)
            fields = _renumbered(ppc, net, own, notes)
    except TableError as error:
        raise InputError(f"{source}: {error}") from None
    except Exception as error:  # whatever is wrong in its tables shows as an error of any kind
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        cause = faulty_cell(given) or f"pandapower cannot make a network of it ({cause})"
        raise InputError(f"{source}: {cause}") from None
    finally:
        logger.setLevel(level)
    try:
        case = case_from_ppc(fields, name, source)
    except InputError:
        if fault := faulty_cell(given):
            raise InputError(f"{source}: {fault}") from None
        raise
    return with_shifted_angles(replace(case, notes=(*notes, *case.notes), left_out=tuple(left_out)))


def _unmodelled_elements(given: Mapping[str, Any]) -> list[str]:
    """Name the devices that are in service, at buses in service."""
    buses, found = given["bus"], []
    for key, what in _UNMODELLED.items():
        if isinstance(table := given.get(key), pd.DataFrame) and len(table):
            ends = table.filter(regex="^(from_|to_)?bus$")
            off = ends.isin(buses.index[~buses.in_service.astype(bool)]).any(axis=1)
            found += grouped(key, table.index[table.in_service.astype(bool) & ~off], what)
    return found


@cache
def _empty_network(pandapower: Any) -> Any:
    return pandapower.create_empty_network()  # which is far slower than a copy


def _cleaned(pandapower: Any, given: Mapping[str, Any]) -> tuple[Any, Integers, list[str]]:
    """Return a copy with small indices and only what pfbench models, its bus numbers, and notes."""
    net, idle = copy.deepcopy(_empty_network(pandapower)), Counter[str]()
    columns = {k: found for k, found in bus_columns(net).items() if k not in _UNMODELLED | _IDLE}
    for key, value in given.items():
        if key in _IDLE and isinstance(value, pd.DataFrame):
            idle[_IDLE[key]] += int(value.in_service.sum()) if "in_service" in value else len(value)
        elif key in _SCALARS or (
            isinstance(value, pd.DataFrame)
            and key not in (*CURVE_TABLES, *_UNMODELLED)
            and not key.startswith(("res_", "_"))
        ):
            net[key] = copy.deepcopy(value)
    notes = [f"{what} are left out ({count} in the file)" for what, count in (+idle).items()]
    net.format_version = given.get("format_version", net.version)
    pandapower.convert_format(net)
    apply_curves(net, given, notes)
    return net, compact_indices(net, columns, notes), notes


def _renumbered(ppc: dict[str, Any], net: Any, own: Integers, notes: list[str]) -> dict[str, Any]:
    """Restore the network's own bus numbers and order. Buses that pandapower adds come last."""
    bus, gen, branch = (np.real(ppc[key]).copy() for key in ("bus", "gen", "branch"))
    rows = net._pd2ppc_lookups["bus"][net.bus.index.to_numpy()]
    live = (rows >= 0) & (rows < len(bus)) & net.bus.in_service.to_numpy(bool)
    if dead := np.count_nonzero(~live & net.bus.in_service.to_numpy(bool)):
        notes.append(f"buses that no slack supplies are left out ({dead} in the file)")
    numbers, added = np.empty(len(bus)), np.setdiff1d(np.arange(len(bus)), rows[live])
    numbers[added] = own.max() + 1 + np.arange(len(added))
    numbers[rows[live][::-1]] = own[live][::-1]
    if model_fields.SHARED_SLACK in ppc:  # the first slack keeps its angle, so their order counts
        slacks = live & net.bus.index.isin([*net.ext_grid.bus, *net.gen.bus[net.gen.slack]])
        numbers[rows[slacks]] = own[slacks]
    gen[:, 0], branch[:, :2] = numbers[gen[:, 0].astype(int)], numbers[branch[:, :2].astype(int)]
    loads, bus = load_shares(bus), bus[np.append(rows[live], added), :13]
    loads[:, 0] = numbers[loads[:, 0].astype(int)]
    merged = bus[:, 0].astype(int)
    bus[:, 0] = np.append(own[live], numbers[added])

    # A bus that a closed switch merged into another hangs on it, and carries nothing.
    spare = bus[:, 0] != numbers[merged]
    bus[spare, 1:6] = PQ, 0, 0, 0, 0
    ties = np.tile([0, 0, 0, 100 * TIE, 0, 0, 0, 0, 0, 0, 1, -360, 360], (spare.sum(), 1))
    ties[:, 0], ties[:, 1] = numbers[merged[spare]], bus[spare, 0]
    branch[:, 5] = _ratings(net, ppc["internal"]["branch_is"])
    beside = {k: np.pad(np.real(ppc[k]), (0, len(ties))) for k in PANDAPOWER_COLUMNS}
    names = [str(name) if isinstance(name, str | int) else "" for name in net.bus.name[live]]
    beside |= {key: ppc[key] for key in (device_rows.FIELD, *model_fields.WIDTHS) if key in ppc}
    beside |= {model_fields.LOADS: loads} if len(loads) else {}
    return beside | {
        "baseMVA": ppc["baseMVA"],
        "bus": bus,
        "gen": gen[:, :10],
        "branch": np.vstack([branch[:, :13], ties]),
        "bus_name": names + [""] * len(added),
    }


def _ratings(net: Any, kept: Any) -> Any:
    """Return the branches' ratings in MVA, for which the export has only a placeholder."""
    ratings, line, trafo = np.zeros(len(kept)), net.line, net.trafo
    kv = net.bus.vn_kv[line.from_bus].to_numpy()
    for table, mva in (
        ("line", 3**0.5 * kv * line.max_i_ka * line.df * line.parallel),
        ("trafo", trafo.sn_mva * trafo.df * trafo.parallel),
    ):
        ratings[slice(*net._pd2ppc_lookups["branch"].get(table, (0, 0)))] = mva.fillna(0)
    return ratings[kept]
