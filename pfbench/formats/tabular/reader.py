"""Assembles MATPOWER's three tables from those of a CSV case."""

from dataclasses import replace
from typing import Any

import numpy as np

from pfbench.arrays import Mask, Vector
from pfbench.errors import InputError
from pfbench.formats.csv_table import Sheet, normalised
from pfbench.formats.ppc import case_from_ppc
from pfbench.formats.tabular.admittances import equivalent_network
from pfbench.formats.tabular.headings import MACHINE
from pfbench.formats.tabular.sections import Section, read_sections
from pfbench.grid.case import ISOLATED, PQ, PV, SLACK, Case

_TYPE_NAMES = {"pq": PQ, "load": PQ, "pv": PV, "isolated": ISOLATED}
_TYPE_NAMES |= dict.fromkeys(("slack", "swing", "ref", "reference"), SLACK)
_TYPES = "write slack, PV, PQ or isolated"


def case_from_sheet(sheet: Sheet) -> Case:
    path, tables = sheet.path, read_sections(sheet)
    if "bus" not in tables or not tables["bus"].rows:
        raise InputError(f"{path}: no bus table, which has the columns bus and type")
    if ("branch" in tables) == ("admittance" in tables):
        raise InputError(
            f"{path}: a case needs either a branch table (from, to, r, x) or an admittance table "
            "(row, column, G, B), and not both"
        )
    buses, notes = tables["bus"], _assumed_units(tables)
    bus, lines = _bus_matrix(buses), {"bus": buses.lines}
    gen, lines["gen"] = _gen_matrix(buses, bus, tables.get("gen"))
    if matrix := tables.get("admittance"):
        buses.refuse(
            (bus[:, 4] != 0) | (bus[:, 5] != 0), "the admittance matrix already holds the shunts"
        )
        branch, lines["branch"], shunts = equivalent_network(matrix, bus[:, 0])
        bus[:, 4:6] = buses.base_mva * np.column_stack([shunts.real, shunts.imag])
        if 2 * (branch[:, 3] < 0).sum() > len(branch):
            notes.append(
                "most entries off the diagonal have a negative B, as series capacitors do; "
                "if the source writes Y = G - jB, change the sign of B"
            )
    else:
        branch, lines["branch"] = _branch_matrix(tables["branch"]), tables["branch"].lines
    ppc: dict[str, Any] = {"baseMVA": buses.base_mva, "bus": bus, "gen": gen, "branch": branch}
    if "name" in buses.columns:
        ppc["bus_name"] = buses.texts("name")
    places = {table: [sheet.places.get(line, line) for line in lines[table]] for table in lines}
    case = case_from_ppc(ppc, path.stem, str(path), lambda table, row: places[table][row])
    return replace(case, notes=tuple(notes))


def _assumed_units(tables: dict[str, Section]) -> list[str]:
    bare = [
        table.header[1][position]
        for table in tables.values()
        for position, meaning in table.columns.values()
        if meaning.unit_assumed
    ]
    note = f"no unit is given for {', '.join(bare)}: read as MW, MVAr or MVA, not as p.u."
    return [note] if bare else []


def _columns(table: Section, **defaults: float) -> list[Vector]:
    return [table.numbers(column, default) for column, default in defaults.items()]


def _bus_matrix(buses: Section) -> Vector:
    for net, part in ("pinj", "pd"), ("pinj", "pg"), ("qinj", "qd"), ("qinj", "qg"):
        buses.refuse_both(net, part)
    types = _types(buses)
    load = [
        buses.numbers(f"{power}d", 0)
        - np.where(_holds_voltage(types), 0, buses.numbers(f"{power}inj", 0))
        for power in "pq"
    ]
    rest = _columns(buses, gs=0, bs=0, area=1, vm=1, va=0, base_kv=0, zone=1, vmax=np.inf, vmin=0)
    return np.column_stack([buses.numbers("bus"), types, *load, *rest])


def _types(buses: Section) -> Vector:
    """Read the bus types.

    Books number them in several ways, so numbers must fit only MATPOWER's.
    """
    words = [normalised(text) for text in buses.texts("type")]
    named = np.array([_TYPE_NAMES.get(word, 0) for word in words], float)
    if named.any() or not all(word.isdigit() for word in words):
        first = buses.texts("type")[int(np.argmin(named))]
        buses.refuse(named == 0, f"{first!r} is not a bus type; {_TYPES}")
        return named
    types = buses.numbers("type")
    numbering = "numbered bus types must be MATPOWER's (1 PQ, 2 PV, 3 slack) with one slack"
    buses.refuse(~np.isin(types, (PQ, PV, SLACK, ISOLATED)), f"{numbering}; else {_TYPES}")
    if (types == SLACK).sum() != 1:
        raise buses.sheet.error(buses.header[0], f"{numbering}; else {_TYPES}")
    if (types == PQ).sum() == 1:
        raise buses.sheet.error(buses.header[0], f"type 1 or 3 could be the slack; {_TYPES}")
    return types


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
            cause = f"{twice[0]} cannot be in the bus table when there is a generator table"
            raise buses.sheet.error(buses.header[0], cause)
        columns = [own.numbers("bus"), pg, qg, qmax, qmin, own.numbers("vg"), *rest]
        return np.column_stack(columns), own.lines
    holds = _holds_voltage(bus[:, 1])
    pg = pg + np.where(holds, buses.numbers("pinj", 0), 0)
    qg = qg + np.where(holds, buses.numbers("qinj", 0), 0)
    vg = buses.numbers("vg", np.nan)
    vg = np.where(np.isnan(vg), buses.numbers("vm", np.nan), vg)
    buses.refuse(holds & np.isnan(vg), "a slack or PV bus needs its voltage, under Vm or Vg")
    rows = np.flatnonzero(holds | (pg != 0) | (qg != 0))
    columns = [bus[:, 0], pg, qg, qmax, qmin, np.where(np.isnan(vg), 1, vg), *rest]
    return np.column_stack(columns)[rows], [buses.lines[row] for row in rows]


def _branch_matrix(table: Section) -> Vector:
    for pair in ("b", "b/2"), ("z", "r"), ("z", "x"):
        table.refuse_both(*pair)
    z = table.impedances()
    ends = [table.numbers("from"), table.numbers("to"), z.real, z.imag]
    charging = table.numbers("b", 0) + 2 * table.numbers("b/2", 0)
    rest = _columns(
        table, rate_a=0, rate_b=0, rate_c=0, tap=0, shift=0, status=1, angmin=-360, angmax=360
    )
    return np.column_stack([*ends, charging, *rest])
