"""A PYPOWER-style dict becomes a case here. Every reader ends in these checks."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Mask, Vector
from pfbench.errors import InputError
from pfbench.formats import extensions
from pfbench.formats.field_limits import FieldLimitError, FieldLimits
from pfbench.grid import model_fields
from pfbench.grid.case import ISOLATED, Branches, Buses, Case, Generators, Table

LineOf = Callable[[str, int], int | str | None]
"""A function from a table and a row to the file's line or a description of it, if known."""
LineOfField = Callable[[str], int | None]
"""A function from a field of the case to the line of the file that sets it, if known."""

TABLES: dict[str, type[Table]] = {"bus": Buses, "gen": Generators, "branch": Branches}
REQUIRED = ("baseMVA", *TABLES)
_MAY_BE_INFINITE = {"qmax", "qmin", "pmax", "pmin", "vmax", "vmin", "rate_a", "rate_b", "rate_c"}
_UNUSED = {"area", "zone", "mbase"}
READ = (*REQUIRED, "version", *extensions.PANDAPOWER_COLUMNS, *extensions.FIELDS)
READ += tuple(model_fields.WIDTHS)
"""The fields that a power flow depends on."""


def case_from_ppc(
    ppc: Mapping[str, Any],
    name: str,
    source: str,
    line_of: LineOf = lambda table, row: None,
    line_of_field: LineOfField = lambda field: None,
) -> Case:
    _check_limits(ppc, source, line_of_field)
    ppc = _with_usual_spelling(ppc)
    if missing := [key for key in REQUIRED if key not in ppc]:
        raise InputError(f"{source}: the case has no {' and no '.join(map(repr, missing))}")
    check = _Checker(source, line_of)
    base_mva = check.numbers("baseMVA", ppc["baseMVA"])
    if base_mva.size != 1 or not 0 < base_mva.item() < np.inf:
        raise InputError(f"{source}: baseMVA must be one positive number")
    bus, gen, branch = (check.table(key, ppc[key]) for key in TABLES)
    if check.version(ppc.get("version", 2)) == 1:
        gen, branch = _as_version_2(gen, branch)
    others = {key: _copied(ppc[key]) for key in ppc if key not in ("version", *REQUIRED)}
    for key in others.keys() & {"dcline", *extensions.FIELDS}:
        others[key] = check.numbers(key, others[key])
    bus, branch = extensions.from_pandapower(bus, gen, branch, others)
    branch, left_out = extensions.without_fubm(branch)
    left_out += extensions.without_equipment(others)
    switches, storage = (check.elements(key, others, bus[:, 0]) for key in extensions.POWER_MODELS)
    for key in others.keys() & model_fields.WIDTHS.keys():
        others[key] = check.model_field(key, others[key], bus[:, 0], len(gen))
    beside = [check.column(key, others, len(branch)) for key in extensions.PANDAPOWER_COLUMNS]
    case = Case(
        name=name,
        base_mva=base_mva.item(),
        buses=Buses.from_matrix(bus),
        generators=Generators.from_matrix(gen),
        branches=_with_columns(Branches.from_matrix(branch), beside),
        source=source,
        other_fields=others,
        left_out=tuple(left_out),
    )
    check.consistency(case)
    case = extensions.with_storage(case, storage) if len(storage) else case
    return extensions.with_switches(case, switches) if len(switches) else case


def _check_limits(ppc: Mapping[str, Any], source: str, line_of_field: LineOfField) -> None:
    """Refuse fields that are too deep or repetitive, before copying or printing one can hang."""
    limits = FieldLimits()
    for key, value in ppc.items():
        try:
            limits.check(value)
        except FieldLimitError as error:
            place = f"{source}, line {line}" if (line := line_of_field(key)) else source
            raise InputError(f"{place}: in the field {key!r}, {error}") from None


def _with_columns(branches: Branches, columns: list[Vector]) -> Branches:
    """Add pandapower's branch shunts, and its impedances that differ by direction.

    As with charging, half of a shunt lies at each end, behind the tap. The `asym` columns belong to
    the to end.
    """
    g, more_g, more_b, more_r, more_x = columns
    shunts = np.column_stack([g / branches.ratio**2, g + more_g + 1j * more_b]) / 2
    more = more_r + 1j * more_x
    return replace(
        branches,
        end_shunts=shunts if shunts.any() else None,
        asymmetry=more if more.any() else None,
    )


def _with_usual_spelling(ppc: Mapping[str, Any]) -> dict[str, Any]:
    """Correct the letter case of required fields, such as `Bus`, unless there are two spellings."""
    fields = dict(ppc)
    for usual in REQUIRED:
        spellings = [key for key in ppc if str(key).lower() == usual.lower()]
        if len(spellings) == 1:
            fields[usual] = fields.pop(spellings[0])
    return fields


def _as_version_2(gen: Vector, branch: Vector) -> tuple[Vector, Vector]:
    """Make room for version 2's capability curves and angle limits before version 1's results."""
    if gen.shape[1] == 14:
        gen = np.insert(gen, [10] * 11, 0.0, axis=1)
    if branch.shape[1] in (15, 17):
        branch = np.insert(branch, [11, 11], [-360.0, 360.0], axis=1)
        if branch.shape[1] == 19:
            branch = np.pad(branch, ((0, 0), (0, 2)))
    return gen, branch


def _copied(value: Any) -> Any:
    only_names = isinstance(value, list) and set(map(type, value)) == {str}
    return list(value) if only_names else copy.deepcopy(value)


def _repeated(ids: Vector | Integers) -> Mask:
    """Mark each number that has occurred before."""
    repeated = np.ones(len(ids), bool)
    repeated[np.unique(ids, return_index=True)[1]] = False
    return repeated


class _Checker:
    def __init__(self, source: str, line_of: LineOf) -> None:
        self._source, self._line_of = source, line_of

    def numbers(self, key: str, value: Any) -> Vector:
        try:
            if np.iscomplexobj(value):
                raise TypeError
            matrix = np.array(value, dtype=float, ndmin=2, order="F", copy=None)
            return matrix if matrix.size else np.empty((0, 0))
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{self._source}: {key!r} must hold real numbers, in rows of equal length"
            ) from None

    def column(self, key: str, fields: dict[str, Any], count: int) -> Vector:
        """Remove a column with a number for each branch from `fields`, and return it, or zeros."""
        values = self.numbers(key, fields.pop(key)).ravel() if key in fields else np.zeros(count)
        if len(values) != count or not np.isfinite(values).all():
            raise InputError(f"{self._source}: {key!r} must hold a number for each branch")
        return values

    def elements(self, key: str, fields: dict[str, Any], buses: Vector) -> Vector:
        """Remove one of PowerModels' tables from `fields`, and return it, or no rows."""
        width, ends = extensions.POWER_MODELS[key]
        if key not in fields or fields[key].shape[1:] != (width,):
            return np.empty((0, width))
        table: Vector = fields.pop(key)
        bad = np.isnan(table).sum(axis=1) + np.isinf(table[:, :3]).sum(axis=1) > 0
        self._refuse(key, bad, "a value is not a finite number")
        for ids in table[:, :ends].T:
            self._refuse(key, ~np.isin(ids, buses), "bus {:.15g} is not in the bus table", ids)
        return table

    def model_field(self, key: str, value: Any, buses: Vector, generators: int) -> Vector:
        width, table = model_fields.WIDTHS[key], self.numbers(key, value)
        if table.size == 0 or width == 1:
            table = table.reshape(-1, width)
        if table.ndim != 2 or table.shape[1] != width or not np.isfinite(table).all():
            raise InputError(f"{self._source}: {key!r} must have {width} finite numbers in a row")
        if width > 1:
            for ids in table[:, : 1 + (key == model_fields.REMOTE)].T:
                self._refuse_field(key, ~np.isin(ids, buses), "names a bus that does not exist")
            self._refuse_field(key, _repeated(table[:, 0]), "repeats the bus of an earlier row")
        if key == model_fields.REMOTE:
            bad = (table[:, 2] <= 0) | (table[:, 3] < 0)
            self._refuse_field(key, bad, "needs a positive set-point, and a share from 0")
        elif key == model_fields.SLACK_WEIGHTS:
            if len(table) != generators:
                raise InputError(f"{self._source}: {key!r} must hold a number for each generator")
            self._refuse_field(key, table[:, 0] < 0, "is negative")
        elif width == 1 and table.tolist() not in ([[0]], [[1]]):
            raise InputError(f"{self._source}: {key!r} must be 0 or 1")
        return table

    def _refuse_field(self, key: str, bad: Mask, cause: str) -> None:
        if bad.any():
            raise InputError(f"{self._source}: {key} row {np.argmax(bad) + 1} {cause}")

    def version(self, value: Any) -> int:
        text = str(value.item() if isinstance(value, np.ndarray) and value.size == 1 else value)
        if text.strip() not in ("1", "1.0", "2", "2.0"):
            raise InputError(f"{self._source}: the version must be 1 or 2, not {text[:20]!r}")
        return int(float(text))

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
        self._refuse("bus", _repeated(buses.id), "bus number {} is used twice", buses.id)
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
        place = f", line {line}" if isinstance(line, int) else f", {line}" if line else ""
        return f"{self._source}{place}: {key} row {row + 1}"
