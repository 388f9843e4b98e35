"""A symmetric admittance matrix as the branches and shunts that give it back.

An entry Y_ij off the diagonal is a branch of impedance −1 / Y_ij, and a row's sum is a shunt.
"""

import math

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.formats.tabular.sections import Section

Entries = dict[tuple[float, float], tuple[complex, int]]
"""The value of each matrix entry and its line in the file, by row and column."""


def equivalent_network(section: Section, ids: Vector) -> tuple[Vector, list[int], Phasors]:
    """Return the branch table, the line that gave each of its rows, and each bus's shunt in p.u."""
    entries = _entries(section, ids)
    rows: dict[float, list[complex]] = {bus: [] for bus in ids.tolist()}
    for bus in rows:
        if (bus, bus) not in entries:
            raise section.sheet.error(section.header[0], f"the entry {_named(bus, bus)} is missing")
        rows[bus].append(entries[bus, bus][0])
    branches, lines = [], []
    for (i, j), (y, line) in _one_triangle(section, entries).items():
        rows[i].append(y)
        rows[j].append(y)
        z = -1 / y
        branches.append([i, j, z.real + 0.0, z.imag + 0.0, 0, 0, 0, 0, 0, 0, 1])
        lines.append(line)
    sums = [
        complex(math.fsum(y.real for y in rows[bus]), math.fsum(y.imag for y in rows[bus]))
        for bus in ids.tolist()
    ]
    return np.array(branches, float).reshape(-1, 11), lines, np.array(sums)


def _entries(section: Section, ids: Vector) -> Entries:
    rows, columns = section.numbers("row"), section.numbers("column")
    g, b = section.numbers("g", 0), section.numbers("b", 0)
    section.refuse(~np.isin(rows, ids), "this row's bus is not in the bus table")
    section.refuse(~np.isin(columns, ids), "this column's bus is not in the bus table")
    section.refuse(~(np.hypot(g, b) < 1e100), "G and B must be finite")
    entries: Entries = {}
    values = (g + 1j * b).tolist()
    for i, j, y, line in zip(rows.tolist(), columns.tolist(), values, section.lines, strict=True):
        if (first := entries.setdefault((i, j), (y, line))[1]) != line:
            raise section.sheet.error(line, f"the entry {_named(i, j)} is also on line {first}")
    return entries


def _one_triangle(section: Section, entries: Entries) -> Entries:
    """Return one entry for each pair of buses. The file must give all pairs once, or all twice."""
    mutual = {key: entry for key, entry in entries.items() if key[0] != key[1]}
    whole = any((j, i) in mutual for i, j in mutual)
    kept: Entries = {}
    for (i, j), (y, line) in mutual.items():
        twin, twin_line = mutual.get((j, i), (y, None))
        if whole and y and twin_line is None:
            raise section.sheet.error(
                line,
                f"{_named(i, j)} has no {_named(j, i)}, though other entries come in pairs; "
                "give one triangle of the matrix, or all of it",
            )
        if twin != y:
            raise section.sheet.error(
                line,
                f"{_named(i, j)} differs from {_named(j, i)} on line {twin_line}; the matrix must "
                "be symmetric, so a network with phase shifters needs a branch table",
            )
        if y and (j, i) not in kept:
            kept[i, j] = y, line
    return kept


def _named(i: float, j: float) -> str:
    return f"({i:.15g}, {j:.15g})"
