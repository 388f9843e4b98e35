"""The operators, functions and named constants that a case file may use."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]
"""A two-dimensional array of floats or booleans. A number is a 1x1 matrix."""

CONSTANTS: dict[str, float | bool] = {
    "pi": np.pi,
    "Inf": np.inf,
    "inf": np.inf,
    "NaN": np.nan,
    "nan": np.nan,
    "eps": float(np.finfo(float).eps),
    "true": True,
    "false": False,
}


def _number(value: float) -> Matrix:
    return np.array([[float(value)]])


def _find(mask: Matrix) -> Matrix:
    found = np.flatnonzero(mask.ravel(order="F")) + 1.0
    return found[None, :] if len(mask) == 1 else found[:, None]


FUNCTIONS: dict[str, Callable[[Matrix], Matrix]] = {
    "abs": np.abs,
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "cos": np.cos,
    "exp": np.exp,
    "find": _find,
    "isinf": np.isinf,
    "isnan": np.isnan,
    "log": np.log,
    "log10": np.log10,
    "length": lambda a: _number(max(a.shape) if a.size else 0),
    "numel": lambda a: _number(a.size),
    "round": lambda a: np.sign(a) * np.floor(np.abs(a) + 0.5),
    "sin": np.sin,
    "sqrt": np.sqrt,
    "sum": lambda a: a.sum(axis=int(len(a) == 1), keepdims=True),
    "tan": np.tan,
}


def _size(table: Matrix, axis: Matrix | None = None) -> Matrix:
    sizes = np.array([table.shape], float)
    return sizes if axis is None else sizes[:, _positions(axis, 2)]


def _sortrows(table: Matrix, columns: Matrix | None = None) -> Matrix:
    keys = table
    if columns is not None:  # a negative number sorts downwards
        keys = table[:, _positions(np.abs(columns), table.shape[1])] * np.sign(columns).ravel()
    return table[np.lexsort(keys.T[::-1])] if table.size else table


def _positions(numbers: Matrix, extent: int) -> Matrix:
    if not (numbers.size and np.isin(numbers, np.arange(1, extent + 1)).all()):
        raise ValueError(f"expected whole numbers from 1 to {extent}")
    return numbers.ravel().astype(int) - 1


# Functions of whole tables, each with the numbers of arguments that it takes.
TABLE_FUNCTIONS: dict[str, tuple[Callable[..., Matrix], tuple[int, ...]]] = {
    "ismember": (np.isin, (2,)),
    "size": (_size, (1, 2)),
    "sortrows": (_sortrows, (1, 2)),
}

UNSAFE_CALL = re.compile(
    r"\b(eval[cin]*|feval|assignin|system|unix|dos|run|source|load)\b(?=\s*\()"
)
"""Matches the calls that can change any variable. A file that has one is refused."""

# The value that each of these functions repeats. None stands for its first argument.
FILL_VALUES = {"ones": 1.0, "zeros": 0.0, "repmat": None}

UNARY: dict[str, Callable[[Matrix], Matrix]] = {
    "+": np.positive,
    "-": np.negative,
    "~": np.logical_not,
    "!": np.logical_not,
}

BINARY: dict[str, Callable[[Matrix, Matrix], Matrix]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    ".*": np.multiply,
    "/": np.divide,
    "./": np.divide,
    "^": np.power,
    ".^": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "~=": np.not_equal,
    "!=": np.not_equal,
    "&": np.logical_and,
    "&&": np.logical_and,
    "|": np.logical_or,
    "||": np.logical_or,
}


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# MATPOWER's idx_* functions. Each dict is in the order in which the function returns its values.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}
