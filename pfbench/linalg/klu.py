"""SuiteSparse's KLU, through the low-level bindings of the optional `nbklu` package.

Those have no destructors, so each object here frees what it holds.
"""

import os
import sys
import weakref
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Vector
from pfbench.errors import NotApplicableError
from pfbench.linalg.matrix import (
    BlockMatrix,
    Pattern,
    SingularMatrixError,
    as_vector,
    determinant_parity,
)


class KLU:
    """The KLU solver, which pivots in every factorisation but reuses its ordering and analysis."""

    fallbacks = 0

    def __init__(self) -> None:
        self._analyses: dict[tuple[Pattern, int, bytes], _Analysis] = {}

    def analyse(self, matrix: BlockMatrix) -> "_Analysis":
        key = matrix.pattern, matrix.values.ndim, matrix.slots.tobytes()
        if key not in self._analyses:
            self._analyses[key] = _Analysis(matrix)
        return self._analyses[key]

    def factorize(self, matrix: BlockMatrix) -> "_Factors":
        return _Factors(self.analyse(matrix), matrix.values)


class _Analysis:
    def __init__(self, matrix: BlockMatrix) -> None:
        self.klu = _bindings()
        csc = matrix.layout()
        self.size, self.sources = len(matrix.slots), csc.data
        self.pattern = csc.indptr.astype(np.int32), csc.indices.astype(np.int32)
        self.common = self.klu.Common()
        self.common.defaults()
        if self.size:
            self.symbolic = self.klu.analyze(self.size, *self.pattern, self.common)
            weakref.finalize(self, self.symbolic.free, self.common)


class _Factors:
    def __init__(self, analysis: _Analysis, values: Vector) -> None:
        self._analysis, common = analysis, analysis.common
        if not np.isfinite(values := values.ravel()[analysis.sources]).all():
            raise FloatingPointError("the matrix has entries that are not finite")
        if analysis.size:
            self._numeric = analysis.klu.factor(
                *analysis.pattern, values, analysis.symbolic, common
            )
            if common.status != analysis.klu.KLU_OK:
                raise SingularMatrixError("KLU found no pivot")
            weakref.finalize(self, self._numeric.free, common)

    def solve(self, b: Vector) -> Vector:
        a = self._analysis
        x = as_vector(b, a.size).copy()
        if a.size:
            a.klu.solve(a.symbolic, self._numeric, a.size, 1, x, a.common)
        return x

    def negative_pivots(self) -> int:
        a = self._analysis
        if not a.size:
            return 0

        def matrix(entries: int) -> tuple[Vector, Vector, Vector]:
            return np.empty(a.size + 1, np.int32), np.empty(entries, np.int32), np.empty(entries)

        numeric = self._numeric
        lower, upper, off_blocks = map(matrix, (numeric.lnz, numeric.unz, numeric.nzoff))
        rows, columns, blocks = (np.empty(a.size + 1, np.int32) for _ in range(3))
        parts = *lower, *upper, *off_blocks, rows, columns, np.empty(a.size), blocks
        a.klu.extract(numeric, a.symbolic, *parts, a.common)
        pivots = sparse.csc_array(upper[::-1], shape=(a.size, a.size)).diagonal()
        return determinant_parity(pivots, rows[:-1].astype(int), columns[:-1].astype(int))


def _bindings() -> Any:
    try:
        return import_apart("nbklu")._ext
    except ImportError:
        raise NotApplicableError(
            "nbklu is not installed; install it with `pip install nbklu`"
        ) from None


def import_apart(module: str) -> Any:
    """Import a module so that it prefers its own symbols, where the loader allows that.

    lightsim2grid exports another KLU to the whole process, and a mixture of the two crashes.
    """
    deep = getattr(os, "RTLD_DEEPBIND", 0)
    flags = sys.getdlopenflags() if deep else 0
    try:
        if deep:
            sys.setdlopenflags(flags | deep)
        return import_module(module)
    finally:
        if deep:
            sys.setdlopenflags(flags)
