"""The problem that a method solves: the in-service part of a case, in per unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.errors import InputError
from pfbench.grid.admittance import InService, admittance_matrix, branch_ports, entries_in
from pfbench.grid.case import ISOLATED, PQ, PV, SLACK, Case, bare_copy
from pfbench.grid.device_rows import are_devices
from pfbench.grid.islands import first_of_type, label_islands, replacement_slacks
from pfbench.grid.terms import Terms, terms_of


@dataclass(frozen=True, eq=False)
class Network:
    """The in-service part of a case in p.u., as arrays over the energised buses in file order."""

    case: Case
    rows: Integers
    """Each bus's row in the case."""
    types: Integers
    island: Integers
    branches: InService
    generator_rows: Integers
    generator_buses: Integers
    """The generators in service: their rows in the case, and their buses in the network."""
    has_machine: Mask
    """True at a bus that could be the slack, as it has a generator that is not a device."""
    ybus: sparse.csr_array
    generation: Phasors
    load: Phasors
    v_set: Vector
    """The voltage magnitude set-point of each PV and slack bus."""
    stored: Phasors
    q_min: Vector
    q_max: Vector
    """The reactive limits of a bus's generators, summed."""
    at_limit: Integers
    """+1 where a Q-limit round holds a bus at `q_max`, −1 at `q_min`, and otherwise 0."""
    notes: tuple[str, ...] = ()
    """Remarks on what was ignored or reinterpreted when the network was built from the case."""
    outage: int = 0
    """In a scenario of a batch, the branch that was opened, as its row in the case from 1."""
    terms: Terms | None = None
    """What the equations hold beyond the arrays above, in which loads are those at 1 p.u."""
    goes_on: bool = False
    """True in a round for those terms that is to go on from the answer of the one before."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def ids(self) -> Integers:
        return self.case.buses.id[self.rows]

    @cached_property
    def without_answer(self) -> "Network":
        """The network as a method gets it. Of the stored voltages, only the slacks' are left."""
        stored = np.where(self.types == SLACK, self.stored, 1)
        return bare_copy(self, case=self.case.without_answer, stored=stored)

    @property
    def injection(self) -> Phasors:
        return self.generation - self.load

    @property
    def surplus(self) -> float:
        """By how much the P that is generated away from the slacks exceeds the load, in p.u."""
        return float(self.generation.real[self.types != SLACK].sum() - self.load.real.sum())

    @property
    def bus_shunts(self) -> Phasors:
        """Each bus's own admittance to ground in p.u., without those at the ends of branches."""
        buses, shunts = self.case.buses, np.empty(len(self.case.buses), complex)
        shunts.real, shunts.imag = buses.gs / self.case.base_mva, buses.bs / self.case.base_mva
        return shunts if len(self.rows) == len(shunts) else shunts[self.rows]


def build_network(case: Case) -> Network:
    """Drop what is out of service, settle each bus's type, and convert to per unit."""
    buses, gens, branches = case.buses, case.generators, case.branches
    notes = list(case.notes)
    gen_row = buses.rows_of(gens.bus)
    from_row, to_row = buses.rows_of(branches.from_bus), buses.rows_of(branches.to_bus)

    live = buses.type != ISOLATED
    closed = (branches.status != 0) & live[from_row] & live[to_row]
    running = (gens.status > 0) & live[gen_row]
    is_machine = ~are_devices(case)

    def buses_with(generators: Mask) -> Mask:
        return np.bincount(gen_row[running & generators], minlength=len(buses)) > 0

    has_machine = buses_with(is_machine)
    island = label_islands(len(buses), from_row[closed], to_row[closed])
    types = np.where(buses_with(gens.qmax > gens.qmin), np.minimum(buses.type, PV), PQ)
    types = np.where(has_machine, buses.type, types)
    generates = buses_with(is_machine | (gens.pg != 0))
    live &= _energised(case, live, types * has_machine, island, generates, notes)
    closed &= live[from_row]
    running &= live[gen_row]

    rows = np.flatnonzero(live)
    position = np.cumsum(live) - 1
    types, island = types[rows], np.unique(island[rows], return_inverse=True)[1]
    for bus in replacement_slacks(types, island, has_machine[rows]):
        types[bus] = SLACK
        notes.append(
            f"bus {buses.id[rows[bus]]} takes over as slack: its island has no slack bus "
            "with a generator in service"
        )

    at = position[gen_row[running]]

    terms = terms_of(case, rows, types, island, np.flatnonzero(running), notes)
    if terms is not None:  # an island that shares its slack has one reference angle
        shares = (np.bincount(island, terms.slack_share) > 0)[island]
        is_first = first_of_type(types, island, SLACK)[island] == np.arange(len(rows))
        types[shares & (types == SLACK) & ~is_first] = PV

    def summed(values: Vector) -> Vector:
        return np.bincount(at, values[running], len(rows)) / case.base_mva

    def per_unit(real: Vector, imaginary: Vector) -> Phasors:
        return (real + 1j * imaginary)[rows] / case.base_mva

    start, end = position[from_row[closed]], position[to_row[closed]]
    ports = branch_ports(branches, np.flatnonzero(closed))
    ybus = admittance_matrix(start, end, ports, per_unit(buses.gs, buses.bs))
    # A file with no solved state may leave magnitudes at 0, where polar equations are singular.
    vm = np.where(buses.vm[rows] > 0, buses.vm[rows], 1.0)
    v_set = _set_points(case, rows, types, at, gens.vg[running], notes)
    if dc_lines := len(case.other_fields.get("dcline", ())):
        notes.append(f"DC lines are ignored ({dc_lines} in the file)")
    return Network(
        case=case,
        rows=rows,
        types=types,
        island=island,
        branches=InService(np.flatnonzero(closed), start, end, ports, entries_in(ybus, start, end)),
        generator_rows=np.flatnonzero(running),
        generator_buses=at,
        has_machine=has_machine[rows],
        ybus=ybus,
        generation=summed(gens.pg) + 1j * summed(gens.qg),
        load=per_unit(buses.pd, buses.qd),
        v_set=v_set,
        stored=vm * np.exp(1j * np.deg2rad(buses.va[rows])),
        q_min=summed(gens.qmin),
        q_max=summed(gens.qmax),
        at_limit=np.zeros(len(rows), np.int64),
        notes=tuple(notes),
        terms=terms,
    )


def _energised(
    case: Case, live: Mask, types: Integers, island: Integers, has_generator: Mask, notes: list[str]
) -> Mask:
    """Mark the buses whose island has a voltage source.

    The others are dropped, which is an error if they have load or generation.
    """
    buses = case.buses
    fed = np.isin(island, island[live & ((types == PV) | (types == SLACK))])
    dead = live & ~fed
    stranded = dead & ((buses.pd != 0) | (buses.qd != 0) | has_generator)
    hint = "; a converter or a FACTS device cannot be the slack" * bool(are_devices(case).any())
    if not fed.any():
        raise InputError(f"{case.source}: no slack or PV bus has a generator in service{hint}")
    if stranded.any():
        members = buses.id[island == island[np.argmax(stranded)]]
        raise InputError(
            f"{case.source}: the island of {named_buses(members)} has load or generation, but no "
            "slack or PV bus with a generator in service; connect it, or give its buses type 4 "
            f"(isolated){hint}"
        )
    if dead.any():
        notes.append(
            f"left out, with no load and no path to a generator: {named_buses(buses.id[dead])}"
        )
    return fed


def _set_points(
    case: Case, rows: Integers, types: Integers, at: Integers, vg: Vector, notes: list[str]
) -> Vector:
    """Return each bus's voltage set-point. As in MATPOWER, it is that of its last generator."""
    v_set = np.ones(len(rows))
    buses, last = np.unique(at[::-1], return_index=True)
    v_set[buses] = vg[::-1][last]
    ids = case.buses.id[rows]
    if (unset := (types != PQ) & (v_set <= 0)).any():
        raise InputError(
            f"{case.source}: the voltage set-point (Vg) must be positive at "
            f"{named_buses(ids[unset])}"
        )
    if (at_odds := (types[at] != PQ) & (vg != v_set[at])).any():
        notes.append(
            "generators have different voltage set-points at "
            f"{named_buses(np.unique(ids[at[at_odds]]))}; the last one in the file holds"
        )
    return v_set


def named_buses(ids: Integers) -> str:
    listed = ", ".join(str(bus) for bus in ids[:5])
    more = f" and {len(ids) - 5} more" if len(ids) > 5 else ""
    return f"{'bus' if len(ids) == 1 else 'buses'} {listed}{more}"
