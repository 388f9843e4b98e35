"""Sorts the records of several runs by problem, and numbers the cells of the merged run.

It keeps a few numbers for each record, and never the records themselves.
"""

from array import array
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfbench.runs.align import Survey, conditions_key, words_for
from pfbench.runs.merge.labels import CaseLabels, Labels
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
        self._parts: dict[str, int] = {}
        self._entries: dict[Hashable, int] = {}
        surveys = [Survey() for _ in sources]
        tables = [self._rows(*each) for each in zip(sources, surveys, strict=True)]
        self.stored = [len(table) for table in tables]
        """How many records each run holds."""
        self.cases = CaseLabels(sources, [list(survey.cases.values()) for survey in surveys])
        self.methods = Labels(sources, [list(survey.methods.values()) for survey in surveys])
        merged = self.cases.numbers | self.methods.numbers
        numbers = np.array([merged[entry] for entry in self._entries], int)
        run, cell, part, case, method, conditions = np.concatenate(tables).T
        case, method = numbers[case], numbers[method]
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

    def _rows(self, source: Source, survey: Survey) -> np.ndarray:
        """Read a run into its survey, and return a row for each of its records."""
        rows = array("q")
        for record in source.store.records():
            case, method = survey.add(record)
            keys = (case, words_for(record)), method
            entries = (self._entries.setdefault(key, len(self._entries)) for key in keys)
            part = self._parts.setdefault(record.part, len(self._parts))
            conditions = int(conditions_key(record.problem), 16) - 2**63
            rows.extend([source.number, record.cell, part, *entries, conditions])
        return np.array(rows, np.int64).reshape(-1, 6)


def _first_equal(*columns: np.ndarray) -> np.ndarray:
    """For each row of these columns, the position of the first row that equals it."""
    rows = np.column_stack(columns)
    _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return firsts[kinds.ravel()]
