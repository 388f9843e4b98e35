"""Assembles MATPOWER's three tables from those that were typed by hand."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.arrays import Vector
from pfbench.errors import InputError, repeating_warnings
from pfbench.formats.base_mva import OR_THE_FLAG
from pfbench.formats.csv_table import normalised
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.tabular.admittances import equivalent_network
from pfbench.formats.tabular.bus_types import bus_types, follows_saadat
from pfbench.formats.tabular.files import read_tables
from pfbench.formats.tabular.headings import MACHINE, POWERS
from pfbench.formats.tabular.sections import Section
from pfbench.grid.case import PV, SLACK, Case
from pfbench.grid.network import named_buses

_HOLDING = (PV, SLACK)  # the types that hold their voltage
_IMPEDANCES = ("r", "x", "z")
_MOST_PER_UNIT = 20  # a greater power is surely not in p.u.
_SAADAT = "read as Saadat's tables (a Qmax of 0 is no limit; injected Mvar are fixed)"


def read_tabular(path: Path, base_mva: float | None) -> Case:
    """Read a CSV file, a workbook, or a folder of them, on `base_mva` if they state no base."""
    notes: list[str] = []
    tables, stated = read_tables(path, notes)
    with repeating_warnings(notes):
        return case_from_tables(path, tables, stated or base_mva, notes)


def _only(tables: list[Section], kind: str) -> Section | None:
    found = [table for table in tables if table.table == kind]
    for other in found[1:]:
        cause = f"a second {kind} table must have the first's columns, in the same file"
        raise other.sheet.error(other.header[0], f"{cause}; join them, or remove one")
    return found[0] if found else None


def case_from_tables(
    path: Path, tables: list[Section], base: float | None, notes: list[str]
) -> Case:
    others = "" if path.is_dir() else "; if the tables are in separate files, give their folder"
    buses, matrix, own = (_only(tables, kind) for kind in ("bus", "admittance", "gen"))
    branches = [table for table in tables if table.table == "branch"]
    if not buses or not buses.rows:
        raise InputError(f"{path}: no bus table, which has the columns bus and type{others}")
    if bool(branches) == bool(matrix):
        raise InputError(
            f"{path}: a case needs either a branch table (from, to, r, x) or an admittance table "
            f"(row, column, G, B), and not both{'' if matrix else others}"
        )

    def places(section: Section, lines: list[int]) -> list[int | str]:
        if section.sheet.path == path:
            return [section.sheet.places.get(line, line) for line in lines]
        return [f"{section.sheet.path.name}, {section.sheet.place(k)}" for k in lines]

    saadat = follows_saadat(buses, branches)
    _refuse_copies([own] if own else [])
    types = bus_types(buses, saadat)
    notes += _assumed_units(tables, in_mw=saadat or buses.is_matpowers())
    notes += [] if buses.is_matpowers() else _charging_notes(branches)
    if base is None:
        if any(map(_has_powers_in_mw, tables)):
            row = f"`baseMVA{'` | `' if buses.sheet.worksheets else buses.sheet.delimiter}100`"
            raise InputError(f"{path}: no MVA base is given; add a row like {row}, {OR_THE_FLAG}")
        notes.append("no MVA base is given, so powers shown as MW and MVAr are in p.u.")
    for table in tables:
        table.base_mva = base or 1
    bus, where = _bus_matrix(buses, types, saadat), {"bus": places(buses, buses.lines)}
    gen, lines = _gen_matrix(buses, bus, own)
    where["gen"] = places(own or buses, lines)
    if matrix:
        buses.refuse(
            (bus[:, 4] != 0) | (bus[:, 5] != 0), "the admittance matrix already holds the shunts"
        )
        branch, lines, shunts = equivalent_network(matrix, bus[:, 0])
        where["branch"] = places(matrix, lines)
        bus[:, 4:6] = buses.base_mva * np.column_stack([shunts.real, shunts.imag])
        if 2 * (branch[:, 3] < 0).sum() > len(branch):
            notes.append(
                "most entries off the diagonal have a negative B, as series capacitors do; "
                "if the source writes Y = G - jB, change the sign of B"
            )
    else:
        _refuse_copies(branches)
        matrices = [_branch_matrix(table, saadat) for table in branches]
        notes += chain.from_iterable(map(_unlikely_branches, branches, matrices))
        branch = np.concatenate(matrices)
        where["branch"] = [place for table in branches for place in places(table, table.lines)]
    ppc: dict[str, Any] = {"baseMVA": buses.base_mva, "bus": bus, "gen": gen, "branch": branch}
    if "name" in buses.columns:
        ppc["bus_name"] = buses.texts("name")
    name = path.resolve().name if path.is_dir() else path.stem
    case = case_from_ppc(ppc, name, str(path), lambda table, row: where[table][row])
    if saadat:
        case, notes = _as_saadats(case), [_SAADAT, *notes]
    if (crossed := case.generators.qmax < case.generators.qmin).any():
        at = named_buses(case.generators.bus[crossed])
        notes.append(f"warning: Qmax is below Qmin at {at}, so the two columns may be swapped")
    return replace(case, notes=tuple(notes))


def _as_saadats(case: Case) -> Case:
    """Apply the conventions of Saadat's toolbox for Q limits and for a transformer's charging."""
    generators, branches = case.generators, case.branches
    qmin, qmax = np.where(
        generators.qmax, [generators.qmin, generators.qmax], [[-np.inf], [np.inf]]
    )
    moved = np.where(branches.tap, branches.b, 0)
    if moved.any():
        shunts = 0.5j * np.column_stack([moved, moved])
        branches = replace(branches, b=branches.b - moved, end_shunts=shunts)
    return replace(case, generators=replace(generators, qmin=qmin, qmax=qmax), branches=branches)


def _has_powers_in_mw(table: Section) -> bool:
    columns = [name for name, (_, m) in table.columns.items() if m.is_power and m.factor]
    return any(np.nan_to_num(table.numbers(name, 0), posinf=0, neginf=0).any() for name in columns)


def _assumed_units(tables: list[Section], in_mw: bool) -> Iterator[str]:
    """Note the powers and impedances with no unit, and refuse those whose usual one is in doubt.

    `in_mw` is true if the headings are those of a tool whose powers are in MW.
    """
    columns = [(t, name, meaning) for t in tables for name, (_, meaning) in t.columns.items()]
    units = {m.unit for _, name, m in columns if name in POWERS}
    powers = (abs(t.numbers(name, 0)).max(initial=0) for t, name, _ in columns if name in POWERS)
    in_mw = in_mw or any(units) or max(powers, default=0) >= _MOST_PER_UNIT
    in_mw = in_mw and units <= {"", "mw", "mvar"}
    in_percent = any(m.unit == "percent" for _, name, m in columns if name in _IMPEDANCES)
    in_pu = not in_percent and "kw" not in units  # a feeder's impedances are mostly in ohms
    bare = [c for c in columns if not c[2].unit and (c[2].is_power or c[1] in _IMPEDANCES)]
    for is_power, usual, is_clear in (True, "MW, MVAr or MVA", in_mw), (False, "p.u.", in_pu):
        own = [(table, name) for table, name, meaning in bare if meaning.is_power == is_power]
        for table, name in own:
            if not is_clear and (not is_power or table.numbers(name, 0).any()):
                cause = f"{table.heading(name)} may not be in {usual}; write each column's unit"
                raise table.sheet.error(table.header[0], f"{cause}, as in `Pd (MW)` or `X (pu)`")
        if headings := ", ".join(dict.fromkeys(table.heading(name) for table, name in own)):
            yield f"no unit is given for {headings}: read as {usual}"


def _charging_notes(branches: list[Section]) -> list[str]:
    """Books print the whole charging or half of it, so say how a heading without either is read."""
    headings = {table.heading("b") for table in branches if table.numbers("b", 0).any()}
    return [
        f"{heading} is read as a line's total charging; if it is half of that, head it B/2"
        for heading in sorted(headings)
        if "total" not in normalised(heading)
    ]


def _unlikely_branches(table: Section, branch: Vector) -> Iterator[str]:
    """Warn of values that are probably typing mistakes, naming the first row of each kind."""
    start, end, r, x, b = branch[:, :5].T
    doubts = {
        "this branch has the same bus at both ends": start == end,
        "this charging is over half of 1/|Z|, which no line's is; B must be the shunt susceptance "
        "in p.u., not the series one": np.abs(b) * np.hypot(r, x) > 0.5,
    }
    for doubt, rows in doubts.items():
        if rows.any():
            yield f"warning: {table.sheet.error(table.lines[int(np.argmax(rows))], doubt)}"


def _refuse_copies(tables: list[Section]) -> None:
    """Refuse rows under a header of their own that mostly repeat the buses of earlier ones.

    Lines and transformers may have a table each, but two versions of one must not add up.
    """
    seen: set[frozenset[float]] = set()
    for table in tables:
        buses = list(map(frozenset, zip(*table.buses(), strict=True)))
        for first, last in pairwise([*table.starts, len(buses)]):
            if 2 * sum(row in seen for row in buses[first:last]) > last - first:
                raise table.sheet.error(
                    table.lines[first],
                    f"another {table.table} table has the same buses; remove the one that is a "
                    "copy, even from a hidden sheet, or put parallel units under one header",
                )
            seen.update(buses[first:last])


def _columns(table: Section, **defaults: float) -> list[Vector]:
    return [table.numbers(column, default) for column, default in defaults.items()]


def _bus_matrix(buses: Section, types: Vector, saadat: bool) -> Vector:
    for net, part in ("pinj", "pd"), ("pinj", "pg"), ("qinj", "qd"), ("qinj", "qg"):
        buses.refuse_both(net, part)
    load = [
        buses.numbers(f"{power}d", 0)
        - np.where(np.isin(types, _HOLDING), 0, buses.numbers(f"{power}inj", 0))
        for power in "pq"
    ]
    load[1] -= buses.numbers("injected", 0)
    rest = _columns(buses, gs=0, bs=0, area=1, vm=1, va=0, base_kv=0, zone=1, vmax=np.inf, vmin=0)
    bus = np.column_stack([buses.numbers("bus"), types, *load, *rest])
    if saadat:
        bus[bus[:, 7] <= 0, 7] = 1
    return bus


def _gen_matrix(buses: Section, bus: Vector, own: Section | None) -> tuple[Vector, list[int]]:
    """Return the generator matrix, and the line of each row.

    Without a generator table, each bus that holds its voltage or generates gets one generator.
    """
    table = own or buses
    pg, qg, qmax, qmin = _columns(table, pg=0, qg=0, qmax=np.inf, qmin=-np.inf)
    rest = _columns(table, mbase=table.base_mva, status=1, pmax=np.inf, pmin=-np.inf)
    if own:
        if twice := sorted(buses.columns.keys() & {*MACHINE, "pinj", "qinj"}):
            other = f"{own.sheet.path.name}, {own.sheet.place(own.header[0])}"
            cause = f"{twice[0]} cannot be in the bus table when there is a generator table"
            cause += f" ({other}); remove one of them"
            raise buses.sheet.error(buses.header[0], cause)
        columns = [own.numbers("bus"), pg, qg, qmax, qmin, own.numbers("vg"), *rest]
        return np.column_stack(columns), own.lines
    holds = np.isin(bus[:, 1], _HOLDING)
    pg = pg + np.where(holds, buses.numbers("pinj", 0), 0)
    qg = qg + np.where(holds, buses.numbers("qinj", 0), 0)
    vg = buses.numbers("vg", np.nan)
    vg = np.where(np.isnan(vg) & ~np.isnan(buses.numbers("vm", np.nan)), bus[:, 7], vg)
    buses.refuse(holds & np.isnan(vg), "a slack or PV bus needs its voltage, under Vm or Vg")
    rows = np.flatnonzero(holds | (pg != 0) | (qg != 0))
    columns = [bus[:, 0], pg, qg, qmax, qmin, np.where(np.isnan(vg), 1, vg), *rest]
    return np.column_stack(columns)[rows], [buses.lines[row] for row in rows]


def _branch_matrix(table: Section, saadat: bool) -> Vector:
    for pair in ("b", "b/2"), ("z", "r"), ("z", "x"), ("tap", "line code"):
        table.refuse_both(*pair)
    if saadat and table.numbers("b", 0).any() and "total" not in normalised(table.heading("b")):
        raise table.sheet.error(
            table.header[0],
            f"{table.heading('b')} may be the whole charging, or half of it as in Saadat's tables; "
            "head it `Total B` or `1/2 B`",
        )
    z = table.impedances()
    ends = [*table.buses(), z.real, z.imag]
    charging = table.numbers("b", 0) + 2 * table.numbers("b/2", 0)
    rest = _columns(
        table, rate_a=0, rate_b=0, rate_c=0, tap=0, shift=0, status=1, angmin=-360, angmax=360
    )
    branch = np.column_stack([*ends, charging, *rest])
    if "line code" in table.columns:
        branch[:, 8] = codes = table.numbers("line code", 0)
        cause = "a line code must be 1 for a line, or a transformer's tap between 0.5 and 1.5"
        table.refuse((codes != 0) & ~(np.abs(codes - 1) <= 0.5), cause)
    if saadat:
        branch[(branch[:, 8] < 0) | (branch[:, 8] == 1), 8] = 0  # these are lines
    return branch
