"""Judges many scenarios of one network, each by a short walk from a neighbour that is judged.

A solution that is joined to an operating solution without passing a fold is joined to the unloaded
network too. Whatever these walks cannot settle is left to the judge of single answers.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.side_by_side import SideBySide
from pfbench.driver.outcome import Outcome, Status
from pfbench.equations.balance import largest_mismatches
from pfbench.equations.operating import highest_allowed, keeps_the_unloaded_sign
from pfbench.grid.case import PQ
from pfbench.grid.outages import NO_OUTAGE, beside_a_capacitor
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.identity import SAME_PU
from pfbench.judge.problem import Problem
from pfbench.judge.verdict import Verdict
from pfbench.judge.verify import verify
from pfbench.linalg.compiled import compiled
from pfbench.methods.newton import NEWTON

_STEPS = 1, 4, 16


class Verdicts(NamedTuple):
    """The judge's measurements of each scenario's answer."""

    mismatch: Vector
    distance: Vector
    others: dict[int, Verdict]
    """The verdict of each row that is not at its operating solution."""


class ScenarioJudge:
    """Finds the operating solutions of scenarios, and judges answers against them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lanes = SideBySide(problem.network, problem.workspace, NEWTON)

    def references(
        self, scenarios: ScenarioRows, tell: Callable[[int], None] = lambda done: None
    ) -> Phasors:
        """Return each scenario's operating solution, or a row of NaN where none is found.

        The first neighbour is the case itself. A scenario that cannot be reached from it is solved
        from no load. Unless it has an outage, it then becomes the neighbour of the rest. `tell`
        hears how many are done.
        """
        count, network = len(scenarios), self._problem.network
        solutions, found = np.empty(scenarios.injections.shape, complex), np.zeros(count, bool)
        left, neighbour = np.arange(count), self._problem.reference()
        walks = network.terms is None  # the lanes know only the plain equations
        wait, patience = 0, 1
        while len(left):
            if walks and neighbour is not None and wait <= 0:
                before = len(left)
                for steps in _STEPS:
                    solutions[left], found[left] = self._walk(scenarios[left], neighbour, steps)
                    left = left[~found[left]]
                # Where walks keep failing, ever more scenarios are solved alone between them.
                patience = 1 if 2 * len(left) <= before else 2 * patience
                neighbour, wait = None, patience - 1
                continue
            tell(count - len(left))
            row, left, wait = left[0], left[1:], wait - 1
            if (v := self._problem.varied(scenarios.applied(network, row)).reference()) is not None:
                solutions[row], found[row] = v, True
                neighbour = v if scenarios.outage(row) == NO_OUTAGE else neighbour
        solutions[~found] = np.nan
        return solutions

    def verdicts(
        self, scenarios: ScenarioRows, answers: Phasors, references: Phasors, tolerance: float
    ) -> Verdicts:
        """Judge answers that claim to meet the tolerance. A reference of NaN stands for none."""
        network = self._problem.network
        mismatch = largest_mismatches(network, scenarios, answers)
        answers = np.require(answers, complex, ("C", "W"))
        distance = _distances(answers, references)
        right = (mismatch <= tolerance) & (distance <= SAME_PU)
        coarse = np.flatnonzero((mismatch <= tolerance) & (distance > SAME_PU))
        if len(coarse) and network.terms is None:
            some, starts = (
                scenarios[coarse],
                _at_set_points(answers, coarse, network.types, network.v_set),
            )
            refined, arrived = self._lanes.walk(some.injections, starts, 1, some.outages)
            right[coarse] = arrived & (_distances(refined, references[coarse]) <= SAME_PU)
        others = {}
        for row in np.flatnonzero(~right).tolist():
            if not mismatch[row] <= tolerance:
                others[row] = Verdict(Status.MAX_ITERATIONS)
                continue
            known = None if np.isnan(references[row, 0]) else references[row]
            problem = self._problem.varied_and_solved(scenarios.applied(network, row), known)
            claim = Outcome(Status.CONVERGED, problem.network, answers[row], None, [])
            if (verdict := verify(claim, problem, tolerance, None)).status is not Status.CONVERGED:
                others[row] = verdict
        return Verdicts(mismatch, distance, others)

    def _walk(self, to: ScenarioRows, neighbour: Phasors, steps: int) -> tuple[Phasors, Mask]:
        """Walk from a solution with no outage, and return the voltages and which have arrived."""
        v, arrived = self._lanes.walk(
            to.injections, neighbour[None], steps, to.outages, opening=True
        )
        arrived &= _highest(v) <= highest_allowed(self._problem.network)
        if to.outages is not None:
            for row in np.flatnonzero(arrived & self._beside_a_capacitor[to.outages]).tolist():
                network, workspace = to.applied(self._problem.network, row), self._problem.workspace
                arrived[row] = keeps_the_unloaded_sign(network, v[row], workspace)
        return v, arrived

    @cached_property
    def _beside_a_capacitor(self) -> Mask:
        """An entry for each branch, and a last one for `NO_OUTAGE`."""
        own, table = self._problem.network.branches, self._problem.network.case.branches
        ends = np.column_stack([own.start, own.end])
        return np.append(beside_a_capacitor(ends, table.x[own.rows]), False)


@compiled
def _at_set_points(voltages: Phasors, rows: Integers, types: Integers, v_set: Vector) -> Phasors:
    """Do what `with_set_points` does for some rows, without NumPy's temporary arrays."""
    starts = np.empty((len(rows), len(types)), np.complex128)
    for k in range(len(rows)):
        for i in range(len(types)):
            v = voltages[rows[k], i]
            scale = 1.0 if types[i] == PQ else v_set[i] / np.sqrt(v.real**2 + v.imag**2)
            starts[k, i] = complex(scale * v.real, scale * v.imag)
    return starts


@compiled
def _highest(voltages: Phasors) -> Vector:
    """Return the largest magnitude in each row."""
    squares = np.zeros(len(voltages))
    for row in range(len(voltages)):
        for v in voltages[row]:
            squares[row] = max(squares[row], v.real * v.real + v.imag * v.imag)
    return np.sqrt(squares)


@compiled
def _distances(voltages: Phasors, others: Phasors) -> Vector:
    """Return the largest difference in each row, or NaN if the row has one."""
    distances = np.empty(len(voltages))
    for row in range(len(voltages)):
        largest = total = 0.0
        for i in range(voltages.shape[1]):
            gap = voltages[row, i] - others[row, i]
            square = gap.real * gap.real + gap.imag * gap.imag
            largest, total = max(largest, square), total + square
        distances[row] = np.sqrt(largest) + 0 * total
    return distances
