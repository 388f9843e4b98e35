"""What other tools add to MATPOWER's format. Each addition is read, or else named as left out.

Either way its table or columns are then removed, so that a case's `to_ppc()` reads back as it is.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.formats.ties import TIE
from pfbench.grid import model_fields
from pfbench.grid.case import ISOLATED, PQ, SLACK, Case
from pfbench.grid.islands import label_islands

Fields = dict[str, Any]

# Tables that pfbench cannot model: what a row is, and the column of its status, if it has one.
_EQUIPMENT = {
    **dict.fromkeys(("dcbranch", "branchdc"), ("a line of a DC grid", 8)),
    **dict.fromkeys(("dcconv", "convdc"), ("a converter", 21)),
    "pst": ("a controlled phase shifter", 9),
    "sssc": ("a series compensator", -3),
    "bus3p": ("a three-phase bus", None),
    "svc": ("a static var compensator", 5),
    "tcsc": ("a controlled series capacitor", 6),
    "ssc": ("a static synchronous compensator", 5),
    "vsc": ("a voltage-source converter", 12),
}
POWER_MODELS = {"switch": (7, 2), "storage": (17, 1)}
"""The width of each of PowerModels' tables, and how many of its first columns are buses."""
_IDLE_STORAGE = 14  # the width of PowerModels' first layout, which has no set-points
FIELDS = (*_EQUIPMENT, *POWER_MODELS)
PANDAPOWER_COLUMNS = {"branch_g": 23, "branch_g_asym": 24, "branch_b_asym": 25}
PANDAPOWER_COLUMNS |= {"branch_r_asym": 21, "branch_x_asym": 22}
"""The fields in which pandapower exports some columns of its own branch table."""
PANDAPOWER_WEIGHT = 25
"""The column of its generator table that holds `slack_weight`."""


def grouped(table: str, rows: Sequence[Any] | Integers, what: str) -> list[str]:
    """Return one text of `Case.left_out` for all these rows of a table, or none for no rows."""
    more = f" (and {len(rows) - 1} more)" * (len(rows) > 1)
    return [f"{table} {row}: {what}{more}" for row in rows[:1]]


def without_equipment(fields: Fields) -> list[str]:
    """Remove from `fields` the tables that cannot be modelled, and name their rows in service."""
    left_out = []
    for key, (what, status) in _EQUIPMENT.items():
        if key in fields:
            table = fields[key]
            known = status is not None and table.shape[1] > abs(status)
            rows = np.flatnonzero(table[:, status] if known else np.ones(len(table)))
            left_out += grouped(f"{key} row", rows + 1, what)
            if len(rows):
                del fields[key]
    for key, (width, _) in POWER_MODELS.items():
        found = fields[key].shape[1] if key in fields else 0
        if found not in (0, width) and (key, found) != ("storage", _IDLE_STORAGE):
            left_out.append(f"{key}: a table of {found} columns, where PowerModels' has {width}")
            del fields[key]
    return left_out


def without_fubm(branch: Vector) -> tuple[Vector, list[str]]:
    """Name the columns of MATPOWER-FUBM that act, and return the branch table without them."""
    if branch.shape[1] < 37 or not branch[:, 27].all():  # FUBM divides by K2
        return branch, []
    pf, qf, pt, qt = branch[:, 13:17].T != 0  # results, unless a tap or a shift is free to move
    vf, vt, tap_max, tap_min, conv, beq, k2, _, _, low, high, gsw = branch[:, 21:33].T
    shifts, taps = (low != -360) | (high != 360), tap_max != tap_min
    acting = {"PF": pf & shifts, "QF": qf & taps, "PT": pt & shifts, "QT": qt & taps}
    acting |= {"VF_SET": vf, "VT_SET": vt, "CONV": conv, "BEQ": beq, "K2": k2 - 1, "GSW": gsw}
    left_out = []
    for name, acts in acting.items():
        rows = np.flatnonzero((acts != 0) & (branch[:, 10] != 0))
        left_out += grouped("branch row", rows + 1, f"FUBM's column {name}")
    return branch[:, :13] if left_out else branch, left_out


def from_pandapower(bus: Vector, gen: Vector, branch: Vector, fields: Fields) -> list[Vector]:
    """Move pandapower's own columns to `fields`, if it made these tables and no OPF reused them."""
    if not isinstance(fields.get("internal"), dict) or bus.shape[1] != 18 or "f" in fields:
        return [bus, branch]
    if len(loads := load_shares(bus)):
        fields[model_fields.LOADS] = loads
    weights = np.nan_to_num(gen[:, PANDAPOWER_WEIGHT:]).clip(min=0)
    if weights.shape[1] == 1 and weights[~np.isin(gen[:, 0], bus[bus[:, 1] == SLACK, 0])].any():
        fields[model_fields.SLACK_WEIGHTS] = weights
    kept = np.ravel(fields["internal"].get("branch_is", ())) != 0
    for key, column in PANDAPOWER_COLUMNS.items():
        if branch.shape[1] > max(PANDAPOWER_COLUMNS.values()):
            fields[key] = branch[:, column]
        elif key in fields and np.size(fields[key]) == len(kept):  # it has open branches too
            fields[key] = np.ravel(fields[key])[kept]
    return [bus[:, :13], branch[:, :21]]


def load_shares(bus: Vector) -> Vector:
    """Return the rows of `model_fields.LOADS` that pandapower's bus table holds."""
    shares = bus[:, [0, 13, 16, 14, 17]]
    return shares[shares[:, 1:].any(axis=1)]


def with_storage(case: Case, storage: Vector) -> Case:
    """Add the power that PowerModels' storage units consume to their buses' loads."""
    buses, units = case.buses, storage[storage[:, -1] != 0]
    at = buses.rows_of(units[:, 0].astype(np.int64))
    p, q = (np.bincount(at, power, len(buses)) for power in units[:, 1:3].T)
    notes = [f"storage units are part of their bus's load ({len(units)} in the file)"]
    buses = replace(buses, pd=buses.pd + p, qd=buses.qd + q)
    return replace(case, buses=buses, notes=(*case.notes, *notes[: len(units)]))


def with_switches(case: Case, switches: Vector) -> Case:
    """Add PowerModels' switches as the last branches, and give tied buses one voltage."""
    buses, gens, old = case.buses, case.generators, case.branches
    closed = switches[:, [4, 6]].all(axis=1)
    ties = np.zeros((len(switches), len(old.columns()) + old.extra.shape[1]))
    ties[:, [0, 1, 5]], ties[:, 3], ties[:, 10] = switches[:, [0, 1, 5]], TIE, closed
    ties[:, 11:12], ties[:, 12:13] = -360, 360
    branches = old.with_rows(ties)

    ends = buses.rows_of(switches[closed, :2].astype(np.int64))
    node = label_islands(len(buses), *ends[(buses.type[ends] != ISOLATED).all(axis=1)].T)
    at, set_points = buses.rows_of(gens.bus), np.zeros(len(buses))
    holds = (gens.status > 0) & (buses.type[at] != PQ)
    set_points[at[holds]] = gens.vg[holds]
    order = np.argsort(-buses.type * (set_points != 0), kind="stable")  # a slack leads, then PV
    leader = order[np.unique(node[order], return_index=True)[1]][node]
    vg = np.where(holds & (leader[at] != at), set_points[leader[at]], gens.vg)
    notes = [f"switches are the last branches, with x = {TIE:g} p.u. ({len(ties)} in the file)"]
    if moved := np.count_nonzero(vg != gens.vg):
        notes.append(f"generators take the set-point of a bus tied to theirs ({moved} in the file)")
    vm = np.where((np.bincount(node) > 1)[node] & (set_points[leader] > 0), set_points[leader], 0)
    buses = replace(buses, vm=np.where(vm > 0, vm, buses.vm[leader]), va=buses.va[leader])
    tables: dict[str, Any] = {"buses": buses, "generators": replace(gens, vg=vg)}
    return replace(case, **tables, branches=branches, notes=(*case.notes, *notes))
