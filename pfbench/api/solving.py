"""Power flows of one case: a single one, or many on one analysis."""

import os
import threading
from collections.abc import Mapping
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pfbench.api import arguments
from pfbench.api.arguments import Start
from pfbench.api.solution import Solution, solution_of
from pfbench.arrays import Integers, Phasors
from pfbench.batch.side_by_side import SideBySide, Solutions
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import DEFAULT_MAX_ITERATIONS, DEFAULT_TOLERANCE, Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.workspace import Workspace
from pfbench.errors import InputError
from pfbench.formats.load import CaseSource, load_case
from pfbench.grid.case import Case
from pfbench.grid.remote import remote_set_points
from pfbench.grid.starts import with_set_points
from pfbench.judge.problem import Problem
from pfbench.judge.verify import checked, verify
from pfbench.methods.newton import NEWTON

_LATEST = threading.local()


def solve(
    case: CaseSource,
    method: str = "nr",
    *,
    start: Start = "stored",
    tol: float = DEFAULT_TOLERANCE,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    q_limits: bool | Mapping[str, Any] = False,
    trace: bool = False,
    **options: Any,
) -> Solution:
    """Solve a case (a name, path, PYPOWER dict or `Case`) and check the answer.

    `start` is a start's name, a file's path, or a complex voltage for each energised bus.
    `q_limits` and the method's `options` are as in a spec. Bad input raises `InputError`; a method
    that fails says so in `Solution.status`.
    """
    solver, rule = arguments.solver_for(method, options), arguments.q_rule(q_limits)
    limits, problem = arguments.limits(tol, max_iterations), _problem_of(load_case(case))
    initial = arguments.given_start(problem.network, start)
    workspace = Workspace(problem.network, solver.linear_solver)
    return _solved(problem, initial, solver, limits, rule, workspace, trace, judge=True)


def prepare(case: CaseSource) -> "Grid":
    """A case made ready for many solves, which then share its network and its analysis."""
    return Grid(load_case(case))


class Grid:
    """What `prepare` returns. Use it from one thread at a time."""

    def __init__(self, case: Case) -> None:
        self._problem = Problem.of(case)
        self._workspaces: dict[str, Workspace] = {}
        self._starts: dict[str, Phasors] = {}

    @property
    def bus_ids(self) -> Integers:
        """The file's numbers of the energised buses. Every array has this order."""
        return self._problem.network.ids

    @property
    def injections(self) -> Phasors:
        """The case's own: generation less load, in p.u."""
        return self._problem.network.injection

    def solve(
        self,
        method: str = "nr",
        *,
        injections: ArrayLike | None = None,
        start: Start = "stored",
        tol: float = DEFAULT_TOLERANCE,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        q_limits: bool | Mapping[str, Any] = False,
        trace: bool = False,
        judge: bool = False,
        **options: Any,
    ) -> Solution:
        """As `pfbench.solve`. Without `judge`, any solution counts as converged."""
        solver, rule = arguments.solver_for(method, options), arguments.q_rule(q_limits)
        limits, problem = arguments.limits(tol, max_iterations), self._problem
        if injections is not None:
            problem = problem.with_injections(arguments.injections(problem.network, injections))
        initial = self._start(start, problem)
        if (workspace := self._workspaces.get(solver.linear_solver)) is None:
            workspace = Workspace(problem.network, solver.linear_solver)
            self._workspaces[solver.linear_solver] = workspace
        workspace.kept.clear()  # another tool's model would hold the last injections
        return _solved(problem, initial, solver, limits, rule, workspace, trace, judge)

    def solve_many(
        self,
        injections: ArrayLike,
        *,
        start: Start = "stored",
        tol: float = DEFAULT_TOLERANCE,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        threads: int = 1,
        judge: bool = False,
    ) -> Solutions:
        """Newton on each row of `injections`. `start` serves them all, or has a row for each."""
        network, limits = self._problem.network, arguments.limits(tol, max_iterations)
        rows = arguments.rows_of_buses("injections", injections, network)
        if not (isinstance(threads, int | np.integer) and threads > 0):
            raise InputError(f"threads: expected a whole number from 1, not {threads!r}")
        if isinstance(start, str | os.PathLike) or arguments.numbers("start", start).ndim < 2:
            shared = with_set_points(network, self._start(start, self._problem))[None]
            found = self._lanes.solve(rows, lambda _: shared, limits, threads)
        else:
            own = arguments.rows_of_buses("start", start, network, len(rows))

            def starts(some: slice) -> Phasors:
                return with_set_points(network, arguments.voltages(network, own[some], some.start))

            found = self._lanes.solve(rows, starts, limits, threads)
        for row in np.flatnonzero(found.converged).tolist() if judge else ():
            problem = self._problem.with_injections(rows[row])
            claim = Outcome(Status.CONVERGED, problem.network, found.voltages[row], None, [])
            if (verdict := verify(claim, problem, tol, None)).status is not Status.CONVERGED:
                found.failures[row] = str(verdict.status), verdict.detail
                found.converged[row] = False
        return found

    @cached_property
    def _lanes(self) -> SideBySide:
        return SideBySide(self._problem.network, Workspace(self._problem.network), NEWTON)

    def _start(self, start: Start, problem: Problem) -> Phasors:
        if not (isinstance(start, str) and start in ("stored", "flat", "flat-zero")):
            return arguments.given_start(problem.network, start)
        if start not in self._starts:  # these do not depend on the injections
            self._starts[start] = arguments.given_start(problem.network, start)
        return self._starts[start]


def _problem_of(case: Case) -> Problem:
    """The same case again has its network and its reference solution already."""
    key = (
        case.digest(),
        case.name,
        case.source,
        case.notes,
        len(case.other_fields.get("dcline", ())),
        remote_set_points(case),
    )
    if getattr(_LATEST, "key", None) != key:
        _LATEST.problem, _LATEST.key = Problem.of(case), key
    return _LATEST.problem


def _solved(
    problem: Problem,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    rule: QRule | None,
    workspace: Workspace,
    trace: bool,
    judge: bool,
) -> Solution:
    workspace.trace = [] if trace else None
    network, name = problem.network, solver.method.name
    with watching_outside_work() if solver.from_outside else nullcontext():
        outcome = solve_network(network, start, solver, limits, rule, workspace)
    if judge:
        verdict = verify(outcome, problem, limits.tolerance, rule)
    else:
        verdict = checked(outcome, limits.tolerance)
    return solution_of(network, name, outcome, verdict, rule is not None, workspace.trace or [])
