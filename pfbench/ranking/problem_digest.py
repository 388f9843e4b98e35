"""Hashes of problems, which show that two people ran the same.

They hash how a problem is made, and not the outcome: the last bits of a planted case depend on the
machine.
"""

import json
from dataclasses import replace
from functools import cache

import numpy as np

from pfbench.bench.cells import Plan
from pfbench.grid.case import Case
from pfbench.grid.model_fields import OF_THE_NETWORK
from pfbench.spec.description import CellDescription, ProblemDescription, digest
from pfbench.spec.load import Experiment


def problems_digest(experiment: Experiment) -> str:
    """Return a hash of each problem's description, and of its case's data before any change.

    Methods, labels, parts, the order of the problems and the way of measuring do not enter it.
    """

    @cache
    def network(name: str) -> str:
        return _rounded_digest(experiment.cases[name]) if name in experiment.cases else ""

    def hashed(name: str, problem: ProblemDescription) -> str:
        # A batch's load profiles are known only through the exact digest of its case.
        profiles = problem.case_digest if problem.scenarios and problem.scenarios.file else ""
        return digest(network(name), _conditions_as_text(problem), profiles)

    cells = (cell for cell in Plan(experiment) if cell.number == cell.group)
    return digest(sorted({hashed(cell.case, cell.problem) for cell in cells}))


def problem_key(cell: CellDescription) -> str:
    """A hash of a problem's case by name, its conditions, and the limits on a solve of it."""
    limits = cell.procedure.max_iterations, cell.procedure.budget
    return digest(cell.problem.case, _conditions_as_text(cell.problem), limits)


def _conditions_as_text(problem: ProblemDescription) -> str:
    """The conditions as text. Empty ones are left out, so a field added later changes nothing."""
    unnamed = replace(problem, case="", case_label="", case_digest="")
    values = {name: getattr(value, "as_json", value) for name, value in vars(unnamed).items()}
    return json.dumps({k: v for k, v in values.items() if v not in (None, "")}, sort_keys=True)


def _rounded_digest(case: Case) -> str:
    """Hash the data in single precision, since a case file may compute their last bits."""
    tables = case.buses, case.generators, case.branches
    columns = [getattr(table, name) for table in tables for name in table.columns()]
    for more in case.branches.end_shunts, case.branches.asymmetry:
        columns += [] if more is None else [more.real, more.imag]
    columns += [table for table in map(case.model_field, OF_THE_NETWORK) if table.any()]
    with np.errstate(over="ignore"):
        return digest(case.base_mva, [(each + 0.0).astype("<f4").tobytes() for each in columns])
