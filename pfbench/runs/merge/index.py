"""Sorts the records of several runs by problem, and numbers the cells of the merged run.

It keeps a few numbers for each record, and never the records themselves.
"""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfbench.runs.merge.matching import Matched, RunCase, RunMethod, conditions_digest
from pfbench.runs.merge.sources import Source


class Place(NamedTuple):
    """Where a record is in its own run, and where it belongs in the merged one."""

    run: int
    cell: int
    case: int
    method: int
    merged_cell: int


class MergeIndex:
    """Parts of the same name become one, in which the cells of a problem follow each other."""

    def __init__(self, sources: list[Source]) -> None:
        self.cases, self.methods = Matched[RunCase](), Matched[RunMethod]()
        self._parts: dict[str, int] = {}
        tables = [self._survey(source) for source in sources]
        self.stored = [len(table) for table in tables]
        """How many records each run holds."""
        run, cell, part, case, method, conditions = np.concatenate(tables).T
        problem = _first_equal(case, conditions)
        firsts = _first_equal(part, problem), _first_equal(part, method)
        cells, merged_cell = np.unique(
            np.column_stack([part, *firsts]), axis=0, return_inverse=True
        )
        self.cells = len(cells)
        order = np.argsort(problem, kind="stable")
        self._places = np.column_stack([run, cell, case, method, merged_cell.ravel()])[order]
        self._starts = np.flatnonzero(np.diff(problem[order], prepend=-1, append=-1))

    def problems(self) -> Iterator[list[Place]]:
        """For each problem, the places of all its records, in the order of their runs."""
        for start, end in pairwise(self._starts):
            yield [Place(*row) for row in self._places[start:end].tolist()]

    def _survey(self, source: Source) -> np.ndarray:
        """Read a run, match its cases and methods, and return a row for each of its records."""
        cases: dict[str, tuple[int, RunCase]] = {}
        methods: dict[str, tuple[int, RunMethod]] = {}
        rows = array("q")
        for record in source.store.records():
            case, method = record.problem.case_label, record.solver.method_label
            if case not in cases:
                cases[case] = len(cases), RunCase(source, record)
            if method not in methods:
                methods[method] = len(methods), RunMethod(source, record)
            cases[case][1].add(record)
            methods[method][1].add(record)
            part = self._parts.setdefault(record.part, len(self._parts))
            conditions = int(conditions_digest(record.problem), 16) - 2**63
            rows.extend(
                [source.number, record.cell, part, cases[case][0], methods[method][0], conditions]
            )
        self.cases.add_run([case for _, case in cases.values()])
        self.methods.add_run([method for _, method in methods.values()])
        table = np.array(rows, np.int64).reshape(-1, 6)
        for column, labels, matched in (3, cases, self.cases), (4, methods, self.methods):
            numbers = np.array([matched.numbers[source.number, label] for label in labels], int)
            table[:, column] = numbers[table[:, column]]
        return table


def _first_equal(*columns: np.ndarray) -> np.ndarray:
    """For each row of these columns, the position of the first row that equals it."""
    rows = np.column_stack(columns)
    _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return firsts[kinds.ravel()]
