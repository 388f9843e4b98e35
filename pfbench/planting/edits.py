"""Copies of a case with other columns or further rows."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import Branches, Buses, Case, Table

_Table = TypeVar("_Table", bound=Table)


def edited(case: Case, **tables: dict[str, Any]) -> Case:
    """Return the case with other columns, which are given by the name of their table."""
    changed: dict[str, Any] = {
        name: replace(getattr(case, name), **columns) for name, columns in tables.items()
    }
    return replace(case, **changed)


def rows_of(table: _Table, rows: Integers) -> _Table:
    """Return these rows of a table, without the further columns, which may hold a solution."""
    columns = {field.name: getattr(table, field.name) for field in fields(table)}
    kept: dict[str, Any] = {name: c[rows] for name, c in columns.items() if c is not None}
    return replace(table, **kept | {"extra": np.empty((len(rows), 0))})


def empty_buses(case: Case, like: Integers, ids: Integers, kind: int) -> Buses:
    """Return new buses that have no load or shunt, and are otherwise like those in these rows."""
    nothing = np.zeros(len(ids))
    buses = replace(rows_of(case.buses, like), id=ids, type=np.full(len(ids), kind))
    return replace(buses, pd=nothing, qd=nothing, gs=nothing, bs=nothing)


def new_branches(
    from_bus: Integers, to_bus: Integers, z: Phasors, tap: float = 0.0, shift: float = 0.0
) -> Vector:
    """Return rows for the table of branches, with these series impedances."""
    matrix = np.zeros((len(z), len(Branches.columns())))
    matrix[:, :4] = np.column_stack([from_bus, to_bus, z.real, z.imag])
    matrix[:, -3:] = tap, shift, 1
    return matrix


def with_rows(case: Case, buses: list[Buses], branches: list[Vector]) -> Case:
    return replace(
        case,
        buses=Buses.from_matrix(np.vstack([each.to_matrix() for each in (case.buses, *buses)])),
        branches=case.branches.with_rows(np.vstack(branches)),
    )
