"""Checks the matrices and the bus data that a method gives, and fits them to its network."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.errors import PluginMistakeError
from pfbench.grid.case import PQ, PV
from pfbench.grid.network import Network
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import BlockMatrix, Pattern, restricted, restricted_complex

_COMPLEX = np.dtype(complex)


def checked_numbers(given: Any, dtype: np.dtype[Any], what: str) -> Any:
    """Return a copy of finite numbers as an array of this type. Messages call them `what`."""
    values = np.asarray(given)
    if values.dtype.kind not in ("biufc" if dtype.kind == "c" else "biuf"):
        wanted = "numbers" if dtype.kind == "c" else "real numbers"
        found = type(given).__name__ if values.dtype == object else values.dtype.name
        raise PluginMistakeError(f"{what} must be an array of {wanted}, not {found}")
    values = values.astype(dtype, order="C")
    if not np.isfinite(values.reshape(-1).view(float)).all():
        raise PluginMistakeError(f"{what} has entries that are not finite")
    return values


def checked_injections(given: Any, buses: int) -> Phasors:
    """Return a complex copy of the injections that a method gave."""
    return _for_each_bus(given, _COMPLEX, buses, "eq.varied's sbus")


def on_the_pattern(given: Any, ybus: sparse.csr_array, pattern: Pattern) -> sparse.csr_array:
    """Return a copy of any sparse or dense matrix, stored entry for entry as `ybus` is."""
    what = "eq.varied's ybus"
    if not sparse.issparse(given):
        given = checked_numbers(given, _COMPLEX, what)
    if given.shape != ybus.shape:
        raise PluginMistakeError(
            f"{what} must have the shape {ybus.shape}, as eq.ybus does, not {given.shape}"
        )
    matrix = given if getattr(given, "format", "") == "csr" else sparse.csr_array(given)
    values = checked_numbers(matrix.data, _COMPLEX, what)
    if not (_same(matrix.indptr, ybus.indptr) and _same(matrix.indices, ybus.indices)):
        stored, values = values, np.zeros(len(ybus.data), complex)
        layout = pattern.indptr, pattern.indices, matrix.indptr, matrix.indices
        row, column = _place(*layout, stored, values)
        if row >= 0:
            raise PluginMistakeError(
                f"{what} has an entry at [{row}, {column}], but no branch joins those buses; it "
                "may have entries only where eq.ybus does"
            )
    placed = copy.copy(ybus)  # this skips the checks of SciPy's constructor
    placed.data = values
    return placed


def bus_matrix(pattern: Pattern, given: Any, kept: Mask | None) -> BlockMatrix:
    """Return the `kept` buses' part of the matrix that has these numbers or blocks as entries."""
    values, size, entries = np.asarray(given), len(pattern), len(pattern.indices)
    is_complex = values.dtype.kind == "c"
    if values.shape != (entries,) and (is_complex or values.shape != (entries, 4)):
        raise PluginMistakeError(
            f"eq.factorize_buses takes a number, or four real ones, for each of the {entries} "
            f"entries of eq.ybus, not the shape {values.shape}"
        )
    values = np.ascontiguousarray(values, complex if is_complex else float)
    if kept is None and values.ndim == 2:
        return BlockMatrix(pattern, values, np.arange(2 * size, dtype=np.uint32))
    kept = np.ones(size, bool) if kept is None else np.ascontiguousarray(kept)
    if kept.shape != (size,) or kept.dtype != bool:
        raise PluginMistakeError(f"eq.factorize_buses takes True or False for each of {size} buses")
    if values.ndim == 1:
        return (restricted_complex if is_complex else restricted)(pattern, values, kept)
    values = values * (kept[pattern.rows] & kept[pattern.indices])[:, None]
    values[pattern.diagonal[~kept]] = 1, 0, 0, 1
    return BlockMatrix(pattern, values, np.repeat(kept, 2).nonzero()[0].astype(np.uint32))


def checked_like(network: Network, original: Network, v: Phasors) -> Phasors:
    """Check that compiled code can take this network for the original. Return v, checked."""
    if not isinstance(network, Network):
        raise PluginMistakeError("eq.for_network takes a changed copy of eq.network")
    for name in "types", "v_set", "load", "generation", "ybus":
        given, usual = getattr(network, name), getattr(original, name)
        if not (
            isinstance(given, type(usual))
            and (given.shape, given.size, given.dtype) == (usual.shape, usual.size, usual.dtype)
        ):
            raise PluginMistakeError(
                f"eq.for_network needs the network's {name} to keep its shape, type and entries"
            )
    return _for_each_bus(v, _COMPLEX, len(original), "eq.for_network's v")


def with_other_buses(
    network: Network, v_set: Vector | None, fixed_q: Mapping[int, float]
) -> Network:
    """Return the network with these set-points, and with these PV buses held at a net Q."""
    if v_set is not None:
        v_set = _for_each_bus(v_set, np.dtype(float), len(network), "eq.alter's v_set")
        network = replace(network, v_set=v_set)
    types, generation = network.types.copy(), network.generation.copy()
    for bus, q in fixed_q.items():
        if not 0 <= bus < len(network) or types[bus] != PV:
            raise PluginMistakeError(f"eq.alter's fixed_q has the index {bus}, which is no PV bus")
        types[bus], generation.imag[bus] = PQ, q + network.load[bus].imag
    return replace(network, types=types, generation=generation)


def _for_each_bus(given: Any, dtype: np.dtype[Any], buses: int, what: str) -> Any:
    values = checked_numbers(given, dtype, what)
    if values.shape != (buses,):
        raise PluginMistakeError(
            f"{what} must have an entry for each of the {buses} buses, as eq.sbus does, "
            f"not the shape {values.shape}"
        )
    return values


def _same(first: Integers, second: Integers) -> bool:
    return first.dtype == second.dtype and first.tobytes() == second.tobytes()


@compiled
def _place(
    indptr: Indices,
    indices: Indices,
    given_indptr: Integers,
    given_indices: Integers,
    given: Phasors,
    values: Phasors,
) -> tuple[int, int]:
    """Add the entries of a CSR matrix, in any order, to the `values` of a pattern.

    Return the row and column of a nonzero entry that the pattern lacks, or −1 twice.
    """
    entry_of = np.full(len(indptr) - 1, -1)  # the latest entry of the pattern in each column
    for row in range(len(entry_of)):
        first = np.int64(indptr[row])
        for e in range(first, np.int64(indptr[row + 1])):
            entry_of[indices[e]] = e
        for k in range(given_indptr[row], given_indptr[row + 1]):
            column = np.int64(given_indices[k])
            if 0 <= column < len(entry_of) and entry_of[column] >= first:
                values[entry_of[column]] += given[k]
            elif given[k] != 0:
                return row, int(column)
    return -1, -1
