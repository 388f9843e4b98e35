"""A PYPOWER-style dict becomes a case here. Every reader ends in these checks."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pfbench.arrays import Mask, Vector
from pfbench.errors import InputError
from pfbench.grid.case import ISOLATED, Branches, Buses, Case, Generators, Table

LineOf = Callable[[str, int], int | None]
"""The line of the file that holds a table's row, if that is known."""

TABLES: dict[str, type[Table]] = {"bus": Buses, "gen": Generators, "branch": Branches}
_MAY_BE_INFINITE = {"qmax", "qmin", "pmax", "pmin", "vmax", "vmin", "rate_a", "rate_b", "rate_c"}
_UNUSED = {"area", "zone", "mbase"}


def case_from_ppc(
    ppc: Mapping[str, Any], name: str, source: str, line_of: LineOf = lambda table, row: None
) -> Case:
    if missing := [key for key in ("baseMVA", *TABLES) if key not in ppc]:
        raise InputError(f"{source}: the case has no {' and no '.join(map(repr, missing))}")
    check = _Checker(source, line_of)
    base_mva = check.numbers("baseMVA", ppc["baseMVA"])
    if base_mva.size != 1 or not 0 < base_mva.item() < np.inf:
        raise InputError(f"{source}: baseMVA must be one positive number")
    case = Case(
        name=name,
        base_mva=base_mva.item(),
        buses=Buses.from_matrix(check.table("bus", ppc["bus"])),
        generators=Generators.from_matrix(check.table("gen", ppc["gen"])),
        branches=Branches.from_matrix(check.table("branch", ppc["branch"])),
        source=source,
        other_fields={
            key: copy.deepcopy(value)
            for key, value in ppc.items()
            if key not in ("version", "baseMVA", *TABLES)
        },
    )
    check.consistency(case)
    return case


class _Checker:
    def __init__(self, source: str, line_of: LineOf) -> None:
        self._source, self._line_of = source, line_of

    def numbers(self, key: str, value: Any) -> Vector:
        try:
            if np.iscomplexobj(value):
                raise TypeError
            return np.array(value, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            raise InputError(
                f"{self._source}: {key!r} must hold real numbers, in rows of equal length"
            ) from None

    def table(self, key: str, value: Any) -> Vector:
        matrix, names = self.numbers(key, value), TABLES[key].columns()
        if matrix.size == 0:
            if key != "branch":
                raise InputError(f"{self._source}: the {key} table is empty")
            return np.empty((0, len(names)))
        if matrix.ndim != 2 or matrix.shape[1] < len(names):
            raise InputError(
                f"{self._place(key, 0)}: the table has {matrix.shape[1]} columns and needs "
                f"{len(names)}: {', '.join(names)}"
            )
        for name, column in zip(names, matrix.T, strict=False):
            if name in _UNUSED:
                continue
            bad = np.isnan(column) if name in _MAY_BE_INFINITE else ~np.isfinite(column)
            self._refuse(key, bad, f"{name} is {{}}", column)
            if name in TABLES[key].INTEGER_COLUMNS:
                bad = (column != np.floor(column)) | (column < 0) | (column > 2**53)
                self._refuse(key, bad, f"{name} must be a whole number from 0, not {{}}", column)
        return matrix

    def consistency(self, case: Case) -> None:
        buses, gens, branches = case.buses, case.generators, case.branches
        bad = (buses.type < 1) | (buses.type > ISOLATED)
        types = "1 (PQ), 2 (PV), 3 (slack) or 4 (isolated)"
        self._refuse("bus", bad, f"the type must be {types}, not {{}}", buses.type)
        repeated = np.ones(len(buses), bool)
        repeated[np.unique(buses.id, return_index=True)[1]] = False
        self._refuse("bus", repeated, "bus number {} is used twice", buses.id)
        for key, ids in (
            ("gen", gens.bus),
            ("branch", branches.from_bus),
            ("branch", branches.to_bus),
        ):
            self._refuse(key, ~np.isin(ids, buses.id), "bus {} is not in the bus table", ids)
        self._refuse(
            "branch",
            (branches.status != 0) & (branches.r == 0) & (branches.x == 0),
            "the branch from bus {} to bus {} has zero impedance; merge the two buses, "
            "or give it a small reactance",
            branches.from_bus,
            branches.to_bus,
        )

    def _refuse(self, key: str, bad: Mask, message: str, *columns: Any) -> None:
        if bad.any():
            row = int(np.argmax(bad))
            cause = message.format(*(column[row] for column in columns))
            raise InputError(f"{self._place(key, row)}: {cause}")

    def _place(self, key: str, row: int) -> str:
        line = self._line_of(key, row)
        return f"{self._source}{f', line {line}' if line else ''}: {key} row {row + 1}"
