"""What `Grid.solve_many` does: it checks the scenarios, solves them, and judges the answers."""

import numpy as np
from numpy.typing import ArrayLike

from pfbench.api import arguments
from pfbench.arrays import Integers, Phasors
from pfbench.batch.lanes import WIDTH
from pfbench.batch.retrace import Neighbour
from pfbench.batch.side_by_side import Solutions, Starts
from pfbench.driver.outcome import Status
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import Limits
from pfbench.errors import InputError
from pfbench.grid.network import Network
from pfbench.grid.scenarios import ScenarioRows
from pfbench.grid.starts import with_set_points
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge
from pfbench.judge.verdict import Verdict

METHODS = ("nr", "fastest")
_JUDGED_VALUES = 2**19  # scenarios times buses whose references are found at once
_MOST_KNOWN = 3 * WIDTH


def scenarios_of(
    network: Network, injections: ArrayLike, outages: ArrayLike | None, generation: ArrayLike | None
) -> ScenarioRows:
    """Check these arguments of `solve_many`, and return them without copying the rows."""
    opened = None if outages is None else arguments.outages(network, outages)
    if opened is not None and arguments.numbers("injections", injections).ndim == 1:
        one = arguments.injections(network, injections)
        injections = np.broadcast_to(one, (len(opened), len(network)))
    rows = arguments.rows_of_buses("injections", injections, network)
    if opened is not None and len(opened) != len(rows):
        raise InputError(
            f"outages: expected a number for each of the {len(rows)} scenarios, got {len(opened)}"
        )
    if generation is None:
        return ScenarioRows(rows, opened)
    made = arguments.rows_of_buses("generation", generation, network, len(rows))
    if not np.isfinite(sums := made.sum(axis=1)).all():
        row = int(np.argmin(np.isfinite(sums)))
        bus = np.argmin(np.isfinite(made[row]))
        raise InputError(f"generation: row {row} has {made[row, bus]} at bus {network.ids[bus]}")
    return ScenarioRows(rows, opened, made)


def own_starts(network: Network, start: ArrayLike, count: int) -> Starts:
    """Return the starts of scenarios that have a row each. A row is checked when it is read."""
    own = arguments.rows_of_buses("start", start, network, count)
    return lambda some: arguments.voltages(network, own[some], some.start)


class ManySolver:
    """Solves and judges the batches of one network."""

    def __init__(self, problem: Problem) -> None:
        self._network, self._judge = problem.network, ScenarioJudge(problem)

    def solve(
        self,
        scenarios: ScenarioRows,
        starts: Starts,
        limits: Limits,
        rule: QRule | None,
        threads: int,
        judged: bool,
        method: str = "nr",
    ) -> Solutions:
        """Solve from `starts`, which need not hold the set-points."""
        if rule is not None:
            return self._within_limits(scenarios, starts, limits, rule, threads, judged)
        rows, outages, generation = scenarios.injections, scenarios.outages, scenarios.generation
        solver = self._judge.fastest if method == "fastest" else self._judge.lanes
        found = solver.solve(
            rows, self._at_set_points(starts), limits, threads, outages, generation
        )
        if judged:
            right = self._judge.plainly_right(scenarios, found.voltages, limits.tolerance, threads)
            self._by_references(scenarios, np.flatnonzero(found.converged & ~right), found, limits)
        return found

    def _within_limits(
        self,
        scenarios: ScenarioRows,
        starts: Starts,
        limits: Limits,
        rule: QRule,
        threads: int,
        judged: bool,
    ) -> Solutions:
        judge, rounds = self._judge, self._judge.rounds(rule)
        if not judged:
            return rounds.solve(scenarios, starts, limits, threads)[0]
        found, joined = rounds.solve(scenarios, starts, limits, threads, judge.neighbour)
        right = judge.short_of_a_resonance(scenarios, found.voltages, joined)
        for row in np.flatnonzero(found.converged & ~right).tolist():
            # The judge of single answers needs every round, which the lanes do not keep.
            outcome = judge.lanes.alone(scenarios, row, starts, limits, rule)[1]
            _record(
                found, row, judge.verdict_alone(scenarios, row, outcome, limits.tolerance, rule)
            )
        return found

    def _by_references(
        self, scenarios: ScenarioRows, claimed: Integers, found: Solutions, limits: Limits
    ) -> None:
        """Judge these rows against their operating solutions, a few at a time.

        Finding those is slow, so the first that are found serve as neighbours for the other rows.
        """
        judge, tolerance, size = self._judge, limits.tolerance, len(self._network)

        def references_of(rows: Integers) -> Phasors:
            references = judge.references(given := scenarios[rows])
            others = judge.verdicts(given, found.voltages[rows], references, tolerance).others
            for row, verdict in others.items():
                _record(found, int(rows[row]), verdict)
            return references

        def not_beside(known: list[Neighbour], rows: Integers) -> Integers:
            if not (known and len(rows)):
                return rows
            return rows[~judge.beside(known, scenarios[rows], found.voltages[rows], tolerance)]

        known: list[Neighbour] = []
        step = WIDTH * max(1, _JUDGED_VALUES // size // WIDTH)
        for first in range(0, len(claimed), step):
            rows = not_beside(known, claimed[first : first + step])
            if len(rows) > 2 * WIDTH and scenarios.outages is None and judge.neighbour is not None:
                by_load = rows[np.argsort(scenarios.injections[rows].real.sum(axis=1))]
                spread = np.sort(by_load[np.linspace(0, len(rows) - 1, WIDTH).astype(int)])
                known = known[-_MOST_KNOWN:] + judge.as_neighbours(references_of(spread))
                rows = not_beside(known, np.setdiff1d(rows, spread))
            if len(rows):
                references_of(rows)

    def _at_set_points(self, starts: Starts) -> Starts:
        if not callable(starts):
            return with_set_points(self._network, starts)

        def of_rows(rows: slice) -> Phasors:
            return with_set_points(self._network, starts(rows))

        return of_rows


def _record(found: Solutions, row: int, verdict: Verdict) -> None:
    if verdict.status is not Status.CONVERGED:
        found.failures[row], found.converged[row] = (str(verdict.status), verdict.detail), False
