"""Assembles MATPOWER's three tables from those that were typed by hand."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.arrays import Mask, Vector
from pfbench.errors import InputError, repeating_warnings
from pfbench.formats import base_mva, textbook
from pfbench.formats.csv_table import normalised
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.tabular.admittances import equivalent_network
from pfbench.formats.tabular.bare_powers import name_bare_powers
from pfbench.formats.tabular.bus_types import bus_types, follows_saadat, type_in_words
from pfbench.formats.tabular.files import Tables, read_tables
from pfbench.formats.tabular.headings import MACHINE, POWERS
from pfbench.formats.tabular.sections import Section
from pfbench.grid.case import PV, SLACK, Case

_SAADAT = (
    f"read as Saadat's tables (a numbered code is {textbook.CODES}; a Qmax of 0 is no limit; "
    "injected Mvar are fixed)"
)


def read_tabular(path: Path) -> Case:
    """Read a case from a CSV file, a workbook, or a folder of them."""
    tables = read_tables(path)
    with repeating_warnings(notes := list(tables.warnings)):
        return _assembled(path, tables, notes)


def _assembled(path: Path, tables: Tables, notes: list[str]) -> Case:
    others = "" if path.is_dir() else "; if the tables are in separate files, give their folder"
    buses, matrix, branches = tables.one("bus"), tables.one("admittance"), tables.all_of("branch")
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

    saadat, own = follows_saadat(buses, tables), tables.one("gen")
    _refuse_copies(tables.all_of("gen"))
    notes += _assumptions(tables)
    types = bus_types(buses, tables, saadat, notes)
    name_bare_powers(buses, types, tables, notes)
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
        notes += _charging_notes(branches)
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
    return replace(case, notes=(*notes, *textbook.crossed_q_limits(case)))


def _as_saadats(case: Case) -> Case:
    """Apply the conventions of Saadat's toolbox for Q limits and for a transformer's charging."""
    generators, branches = case.generators, case.branches
    limits = map(textbook.q_limits, generators.qmin, generators.qmax)
    qmin, qmax = np.array(list(limits), float).reshape(-1, 2).T
    moved = np.array(list(map(textbook.is_transformer, branches.tap)), bool) * branches.b
    if moved.any():
        shunts = 0.5j * np.column_stack([moved, moved])
        branches = replace(branches, b=branches.b - moved, end_shunts=shunts)
    return replace(case, generators=replace(generators, qmin=qmin, qmax=qmax), branches=branches)


def _assumptions(tables: Tables) -> list[str]:
    bare = [
        table.heading(column)
        for table in tables.sections
        for column, (_, meaning) in table.columns.items()
        if meaning.unit_assumed
    ]
    note = f"no unit is given for {', '.join(bare)}: read as MW, MVAr or MVA, not as p.u."
    if not tables.base_assumed:
        return [note] if bare else []
    _refuse_unclear_scale(tables)
    return [base_mva.ASSUMED, note] if bare else [base_mva.ASSUMED]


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


def _refuse_unclear_scale(tables: Tables) -> None:
    """Without a base, refuse powers that may be in p.u., and impedances that may be in ohms."""
    powers = [(t, name) for t in tables.sections for name in POWERS if name in t.columns]
    bare = [(table, name) for table in tables.sections for name in table.powers_without_unit()]
    if base_mva.may_be_per_unit(power for table, name in bare for power in table.numbers(name, 0)):
        table, name = bare[0]
        raise table.sheet.error(
            table.header[0],
            f"with no base and no unit, {table.heading(name)} could be in MW or in p.u.; "
            "write the unit in the heading of each power, as in `Pd (pu)`",
        )
    if any(table.columns[name][1].unit == "kw" for table, name in powers):
        for table in tables.all_of("branch"):
            if not table.columns["z" if "z" in table.columns else "r"][1].unit:
                raise table.sheet.error(
                    table.header[0],
                    "with loads in kW and no base, the impedances could be in ohms; "
                    "give them in p.u., and add a row like `baseMVA,100`",
                )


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
        - np.where(_holds_voltage(types), 0, buses.numbers(f"{power}inj", 0))
        for power in "pq"
    ]
    load[1] -= buses.numbers("injected", 0)
    rest = _columns(buses, gs=0, bs=0, area=1, vm=1, va=0, base_kv=0, zone=1, vmax=np.inf, vmin=0)
    bus = np.column_stack([buses.numbers("bus"), types, *load, *rest])
    if saadat:
        bus[:, 7] = list(map(textbook.voltage, bus[:, 7]))
    return bus


def _holds_voltage(types: Vector) -> Mask:
    return (types == PV) | (types == SLACK)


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
    holds = _holds_voltage(bus[:, 1])
    pg = pg + np.where(holds, buses.numbers("pinj", 0), 0)
    qg = qg + np.where(holds, buses.numbers("qinj", 0), 0)
    vg = buses.numbers("vg", np.nan)
    vg = np.where(np.isnan(vg) & ~np.isnan(buses.numbers("vm", np.nan)), bus[:, 7], vg)
    if (lacking := holds & np.isnan(vg)).any():
        reading = type_in_words(buses, bus[:, 1], int(np.argmax(lacking)))
        buses.refuse(lacking, f"a slack or PV bus needs its voltage, under Vm or Vg{reading}")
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
        branch[:, 8] *= list(map(textbook.is_transformer, branch[:, 8]))
    return branch
