"""Judges many scenarios of one network, each from a neighbour that is judged.

A solution that is joined to an operating solution without passing a fold is joined to the unloaded
network too. One Newton step shows that for most answers (`batch/retrace.py`), and a walk for most
others. Whatever these cannot settle is left to the judge of single answers.
"""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.fastest import Fastest
from pfbench.batch.limit_rounds import LimitRounds
from pfbench.batch.retrace import Neighbour
from pfbench.batch.side_by_side import SideBySide
from pfbench.driver.batch_mode import LastRounds
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import Limits
from pfbench.equations.balance import largest_mismatches
from pfbench.equations.operating import highest_allowed, keeps_the_unloaded_sign
from pfbench.equations.polar import PolarEquations
from pfbench.grid.case import PQ
from pfbench.grid.flows import rounding_floor
from pfbench.grid.outages import NO_OUTAGE, beside_a_capacitor
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.identity import SAME_PU
from pfbench.judge.problem import Problem
from pfbench.judge.verdict import Verdict
from pfbench.judge.verify import verify
from pfbench.linalg.compiled import compiled
from pfbench.methods.newton import NEWTON

_STEPS = 1, 4, 16
_SAMPLED_BUSES = 64
_EXACT_PU, _MOST_ITERATIONS = 1e-11, 12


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
        self.lanes = SideBySide(problem.network, problem.workspace, NEWTON)
        self.rounds = cache(partial(LimitRounds, self.lanes))
        """Returns the same lanes under a rule for Q limits."""

    @cached_property
    def neighbour(self) -> Neighbour | None:
        """The case's own operating solution, if it has one and the lanes can use it."""
        if self._problem.network.terms is not None or (v := self._problem.reference()) is None:
            return None
        return self.lanes.neighbour(v)

    def plainly_right(
        self, scenarios: ScenarioRows, answers: Phasors, tolerance: float, threads: int = 1
    ) -> Mask:
        """Mark the answers that are shown to be right without finding their references."""
        if (neighbour := self.neighbour) is None:
            return np.zeros(len(answers), bool)
        right = self.lanes.joined(
            scenarios.injections, answers, neighbour, tolerance, scenarios.outages, None, threads
        )
        return self.short_of_a_resonance(scenarios, answers, right)

    def as_neighbours(self, references: Phasors) -> list[Neighbour]:
        """Prepare operating solutions for `beside`. J's negative pivots may differ among them."""
        found = (self.lanes.neighbour(v, forwards=False) for v in references if np.isfinite(v[0]))
        return [neighbour for neighbour in found if neighbour is not None]

    def beside(
        self, known: list[Neighbour], scenarios: ScenarioRows, answers: Phasors, tolerance: float
    ) -> Mask:
        """Mark the answers that are joined to the nearest of these operating solutions."""
        sample = slice(None, None, 1 + answers.shape[1] // _SAMPLED_BUSES)
        gaps = [np.abs(answers[:, sample] - each.voltages[:, sample]).max(axis=1) for each in known]
        nearest, shown = np.argmin(gaps, axis=0), np.zeros(len(answers), bool)
        for number in np.unique(nearest):
            rows = nearest == number
            given = scenarios.injections[rows], answers[rows], known[number], tolerance
            shown[rows] = self.lanes.joined(*given)
        return shown

    def short_of_a_resonance(self, scenarios: ScenarioRows, v: Phasors, rows: Mask) -> Mask:
        """Unmark those of the `rows` whose outage has taken the network through a resonance."""
        if scenarios.outages is not None:
            for row in np.flatnonzero(rows & self._beside_a_capacitor[scenarios.outages]).tolist():
                network = scenarios.applied(self._problem.network, row)
                rows[row] = keeps_the_unloaded_sign(network, v[row], self._problem.workspace)
        return rows

    def many_references(
        self, scenarios: ScenarioRows, tell: Callable[[int], None] = lambda done: None
    ) -> Phasors:
        """Do what `references` does. Solving a row and checking it is quicker than a walk to it."""
        if (neighbour := self.neighbour) is None or not self._solves_are_exact:
            return self.references(scenarios, tell)
        given = scenarios.injections, neighbour.voltages[0], self._exactly, 1, scenarios.outages
        solutions = self.fastest.solve(*given).voltages
        left = np.flatnonzero(
            ~self.plainly_right(scenarios, solutions, 2 * self._exactly.tolerance)
        )
        if len(left):
            done = len(scenarios) - len(left)
            solutions[left] = self.references(scenarios[left], lambda more: tell(done + more))
        return solutions

    @cached_property
    def fastest(self) -> Fastest:
        return Fastest(self.lanes)

    def references_within_limits(
        self, scenarios: ScenarioRows, rule: QRule, tell: Callable[[int], None] = lambda done: None
    ) -> Phasors:
        """Do what `references` does, under a rule for Q limits."""
        network, rule = self._problem.network, QRule(slack=rule.slack, release=rule.release)
        solutions = np.empty(scenarios.injections.shape, complex)
        found = np.zeros(len(scenarios), bool)
        if (neighbour := self.neighbour) is not None:
            given = scenarios.injections, neighbour.voltages[0], self._exactly, 1, scenarios.outages
            ends = self.rounds(rule).attempt(*given, None, scenarios.generation, neighbour)
            solutions = ends.voltages
            found = self.short_of_a_resonance(scenarios, solutions, ends.joined)
        for done, row in enumerate(np.flatnonzero(~found).tolist(), int(found.sum())):
            tell(done)
            v = self._problem.varied(scenarios.applied(network, row)).reference(rule)
            solutions[row] = np.nan if v is None else v
        return solutions

    def verdicts_within_limits(
        self,
        scenarios: ScenarioRows,
        answers: Phasors,
        references: Phasors,
        tolerance: float,
        rule: QRule,
        last: LastRounds,
    ) -> Verdicts:
        """Do what `verdicts` does, under a rule for Q limits."""
        distance, others = _distances(np.require(answers, complex, ("C", "W")), references), {}
        for row in np.flatnonzero(~((last.mismatch <= tolerance) & (distance <= SAME_PU))).tolist():
            verdict = Verdict(Status.MAX_ITERATIONS)
            if last.mismatch[row] <= tolerance:
                verdict = self.verdict_alone(scenarios, row, last.outcome(row), tolerance, rule)
            if verdict.status is not Status.CONVERGED:
                others[row] = verdict
        return Verdicts(last.mismatch, distance, others)

    def verdict_alone(
        self, scenarios: ScenarioRows, row: int, outcome: Outcome, tolerance: float, rule: QRule
    ) -> Verdict:
        """Judge one scenario's outcome under Q limits, as that of a single solve."""
        problem = self._problem.varied(scenarios.applied(self._problem.network, row))
        return verify(outcome, problem, tolerance, rule)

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
                    if len(left) == count:  # which spares a copy
                        solutions, found = self._walk(scenarios, neighbour, steps)
                    elif len(left):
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
            refined, arrived = self.lanes.walk(some.injections, starts, 1, some.outages)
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
        v, arrived = self.lanes.walk(
            to.injections, neighbour[None], steps, to.outages, opening=True
        )
        arrived &= magnitude_range(v)[:, 1] <= highest_allowed(self._problem.network)
        return v, self.short_of_a_resonance(to, v, arrived)

    @cached_property
    def _exactly(self) -> Limits:
        """The limits of a solve whose answer may serve as a reference."""
        return Limits(max(_EXACT_PU, rounding_floor(self._problem.network)), _MOST_ITERATIONS)

    @cached_property
    def _solves_are_exact(self) -> bool:
        """Whether the mismatch that such a solve leaves, at every bus, moves no voltage by much."""
        assert self.neighbour is not None
        v, problem = self.neighbour.voltages[0], self._problem
        eq = PolarEquations(problem.network, v, problem.workspace)
        error = eq.factorize(eq.start).solve(np.full(len(eq.start), self._exactly.tolerance))
        return bool(np.abs(error).max(initial=0) < SAME_PU / 10)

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
def magnitude_range(voltages: Phasors) -> Vector:
    """Return the lowest and the highest magnitude in each row."""
    squares = np.empty((len(voltages), 2))
    for row in range(len(voltages)):
        lowest, highest = np.inf, 0.0
        for v in voltages[row]:
            square = v.real * v.real + v.imag * v.imag
            lowest, highest = min(lowest, square), max(highest, square)
        squares[row, 0], squares[row, 1] = lowest, highest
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
