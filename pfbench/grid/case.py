"""The immutable case: MATPOWER's three tables in the file's own units and numbering."""

import copy
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid import model_fields

PQ, PV, SLACK, ISOLATED = 1, 2, 3, 4
NO_LIMIT_MVAR = 9999.0
"""What case files write for a generator that has no Q limit."""
_Frozen = TypeVar("_Frozen")


def bare_copy(original: _Frozen, **changes: Any) -> _Frozen:
    """Do what `dataclasses.replace` does, but with no checks, as it is called in timed solves."""
    twin = object.__new__(type(original))
    vars(twin).update(vars(original), **changes)
    vars(twin).pop("without_answer", None)
    return twin


@dataclass(frozen=True, eq=False)
class Table:
    """Named, read-only columns, declared by subclasses in MATPOWER's column order."""

    INTEGER_COLUMNS: ClassVar[tuple[str, ...]] = ()

    extra: Vector
    """The columns after the named ones. No power flow reads them; they are kept for export."""

    def __post_init__(self) -> None:
        for column in fields(self):
            if (values := getattr(self, column.name)) is not None:
                values.flags.writeable = False

    def __len__(self) -> int:
        return len(self.extra)

    @classmethod
    def columns(cls) -> list[str]:
        return [column.name for column in fields(cls) if not column.kw_only][1:]

    @classmethod
    def from_matrix(cls, matrix: Vector) -> Self:
        names = cls.columns()
        named = {
            name: matrix[:, k].astype(np.int64 if name in cls.INTEGER_COLUMNS else np.float64)
            for k, name in enumerate(names)
        }
        return cls(extra=matrix[:, len(names) :].copy(), **named)

    def to_matrix(self) -> Vector:
        return np.column_stack([*(getattr(self, name) for name in self.columns()), self.extra])


def _no_columns(table: Table) -> Vector:
    return np.empty((len(table), 0))


@dataclass(frozen=True, eq=False)
class Buses(Table):
    INTEGER_COLUMNS = ("id", "type")

    id: Integers
    type: Integers
    pd: Vector
    qd: Vector
    gs: Vector
    bs: Vector
    area: Vector
    vm: Vector
    va: Vector
    base_kv: Vector
    zone: Vector
    vmax: Vector
    vmin: Vector

    def rows_of(self, ids: Integers) -> Integers:
        """Return the rows that hold these bus numbers, all of which must exist."""
        by_id = np.argsort(self.id)
        return by_id[np.searchsorted(self.id, ids, sorter=by_id)]


@dataclass(frozen=True, eq=False)
class Generators(Table):
    INTEGER_COLUMNS = ("bus",)

    bus: Integers
    pg: Vector
    qg: Vector
    qmax: Vector
    qmin: Vector
    vg: Vector
    mbase: Vector
    status: Vector
    pmax: Vector
    pmin: Vector


@dataclass(frozen=True, eq=False)
class Branches(Table):
    INTEGER_COLUMNS = ("from_bus", "to_bus")

    from_bus: Integers
    to_bus: Integers
    r: Vector
    x: Vector
    b: Vector
    rate_a: Vector
    rate_b: Vector
    rate_c: Vector
    tap: Vector
    shift: Vector
    status: Vector
    end_shunts: Phasors | None = field(default=None, kw_only=True)
    """Admittances in p.u. at the from and to terminals, which MATPOWER's table has no place for."""
    asymmetry: Phasors | None = field(default=None, kw_only=True)
    """By how much the impedance seen from the to end exceeds r + jx, in p.u."""

    @cached_property
    def ratio(self) -> Vector:
        """The tap ratio of each branch. It is 1 where the table has the 0 that marks a line."""
        return np.where(self.tap == 0, 1.0, self.tap)

    def with_rows(self, added: Vector) -> "Branches":
        """Return the table with these rows at its end, and only as many columns as they have."""
        matrix = np.vstack([self.to_matrix()[:, : added.shape[1]], added])
        beside: dict[str, Any] = {
            name: np.concatenate([values, np.zeros((len(added), *values.shape[1:]))])
            for name in ("end_shunts", "asymmetry")
            if (values := getattr(self, name)) is not None
        }
        return replace(Branches.from_matrix(matrix), **beside)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A power network as its file describes it. Get one from `pfbench.load_case`.

    A case is immutable. To change one, edit the dict that `to_ppc` returns, and load that. Only
    `to_ppc` and the attributes below are public; the others are internal.

    Attributes:
        name: The name of the case, which is usually that of its file without the suffix.
        base_mva: The system's base power, in MVA.
    """

    name: str
    base_mva: float
    buses: Buses
    generators: Generators
    branches: Branches
    source: str
    """The file, as error messages should name it."""
    other_fields: Mapping[str, Any] = field(default_factory=dict)
    """Costs, names, DC lines and whatever else the file held."""
    notes: tuple[str, ...] = ()
    """What the reader ignored, assumed or was warned of."""
    left_out: tuple[str, ...] = ()
    """The place and name of all that would change the flow, but that pfbench cannot model."""

    def __repr__(self) -> str:
        return f"<Case {self.name}: {len(self.buses)} buses, {len(self.branches)} branches>"

    @cached_property
    def without_answer(self) -> "Case":
        """The case without its stored voltages, or the columns and fields that may hold results."""
        flat = np.broadcast_to([[1.0], [0.0]], (2, len(self.buses)))
        return bare_copy(
            self,
            buses=bare_copy(self.buses, vm=flat[0], va=flat[1], extra=_no_columns(self.buses)),
            generators=bare_copy(self.generators, extra=_no_columns(self.generators)),
            branches=bare_copy(
                self.branches, ratio=self.branches.ratio, extra=_no_columns(self.branches)
            ),
            other_fields={},
        )

    def model_field(self, name: str) -> Vector:
        """Return one of `model_fields`, as a table that has no rows if the case lacks it."""
        table: Vector | None = self.other_fields.get(name)
        return model_fields.empty(name) if table is None else table

    def has_set(self, name: str) -> bool:
        """Return whether the case has one of `model_fields`, and that is not all zero."""
        return name in self.other_fields and bool(self.other_fields[name].any())

    def to_ppc(self) -> dict[str, Any]:
        """Return the case in the form that PYPOWER uses.

        Returns:
            A new dict with the keys `version`, `baseMVA`, `bus`, `gen` and `branch`, and any other
            fields of the file. `pfbench.load_case` and `pfbench.solve` accept it too.

        Example:
            >>> ppc = pfbench.load_case("case9").to_ppc()
            >>> ppc["bus"][:, 2:4] *= 1.2  # raise every load by 20 %
            >>> pfbench.solve(ppc).status
            'converged'
        """
        # PYPOWER takes a generator table of under 21 columns for a version 1 case.
        gen = self.generators.to_matrix()
        gen = np.pad(gen, ((0, 0), (0, max(0, 21 - gen.shape[1]))))
        branch = self.branches.to_matrix()
        if branch.shape[1] == 11:
            branch = np.column_stack([branch, np.tile([-360.0, 360.0], (len(branch), 1))])
        fields = copy.deepcopy(dict(self.other_fields))
        if (more := self.branches.asymmetry) is not None:
            fields |= {"branch_r_asym": more.real.copy(), "branch_x_asym": more.imag.copy()}
        return {
            **fields,
            "version": "2",
            "baseMVA": self.base_mva,
            "bus": self._bus_matrix(),
            "gen": gen,
            "branch": branch,
        }

    def digest(self) -> str:
        """Return a hash of the power-flow data, whatever file or layout it came from."""
        sha = hashlib.sha256(repr(self.base_mva).encode())
        for table in (self.buses, self.generators, self.branches):
            for name in table.columns():
                sha.update(getattr(table, name).astype("<f8").tobytes())
        if self.branches.end_shunts is not None:
            sha.update(self.branches.end_shunts.astype("<c16").tobytes())
        if self.branches.asymmetry is not None:
            sha.update(b"asymmetry" + self.branches.asymmetry.astype("<c16").tobytes())
        for name in model_fields.OF_THE_NETWORK:
            if self.has_set(name):
                sha.update(name.encode() + self.model_field(name).astype("<f8").tobytes())
        return sha.hexdigest()[:16]

    def _bus_matrix(self) -> Vector:
        """Return the bus table, with the end shunts of the branches in service added as bus shunts.

        That leaves the solution's voltages unchanged.
        """
        bus, branches = self.buses.to_matrix(), self.branches
        if (shunts := branches.end_shunts) is not None:
            ends = self.buses.rows_of(np.column_stack([branches.from_bus, branches.to_bus]))
            closed = (branches.status != 0) & (self.buses.type[ends] != ISOLATED).all(axis=1)
            for column, part in (4, shunts.real), (5, shunts.imag):
                np.add.at(bus[:, column], ends[closed], self.base_mva * part[closed])
        return bus
