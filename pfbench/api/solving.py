"""Power flows of one case: a single one, or many on one analysis."""

from __future__ import annotations  # so that help() shows the short names of types

import os
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pfbench.api import arguments, many
from pfbench.api.arguments import MethodGiven, Start
from pfbench.api.solution import Solution, solution_of
from pfbench.arrays import Integers, Phasors
from pfbench.batch.side_by_side import Solutions, Starts
from pfbench.driver.import_scope import callers_imports_restored
from pfbench.driver.outcome import Status
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.q_limits import QRule, own_q_rule
from pfbench.driver.settings import DEFAULT_MAX_ITERATIONS, DEFAULT_TOLERANCE, Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.counts import Counts, count_if_nested, is_nested
from pfbench.equations.workspace import Workspace
from pfbench.errors import InputError, repeating_warnings, unknown
from pfbench.formats.load import CaseSource, load_case
from pfbench.grid.case import Case
from pfbench.judge.problem import Problem
from pfbench.judge.stored_state_note import StoredStateCheck
from pfbench.judge.verdict import Verdict
from pfbench.judge.verify import checked, verify
from pfbench.methods.newton import NEWTON

_LATEST = threading.local()


def solve(
    case: CaseSource,
    method: MethodGiven = "nr",
    *,
    start: Start = "stored",
    tol: float = DEFAULT_TOLERANCE,
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    q_limits: bool | Mapping[str, Any] | None = None,
    shared_slack: bool | None = None,
    simplify: bool = False,
    base_mva: float | None = None,
    trace: bool = False,
    **options: Any,
) -> Solution:
    """Solve the power flow of one case, and check that the answer is its operating solution.

    A method that fails raises nothing: see the `status` and `detail` of the result. To solve one
    case many times, use `prepare`. A solve that a plug-in calls for is not checked in that way,
    and is `converged` at any solution.

    Args:
        case: A case's name or path, a PYPOWER dict, a pandapower network or a `Case`.
        method: A name that `pfbench methods` lists, a decorated function, the path of a plug-in
            (`mine.py`, `mine.py:name` or `mine.m`), or a mapping as in a spec.
        start: The initial voltages. Give `stored` (the file's own), `flat` (1 p.u. at the slack's
            angle), `flat-zero` (1 p.u. at angle 0), `dc` (the DC model's angles), the path of a
            CSV or case file, or a complex voltage in p.u. for each energised bus.
        tol: The largest mismatch that counts as converged, in p.u.
        max_iterations: The most iterations allowed, in each round if there are Q limits.
        q_limits: True to enforce the generators' reactive limits by MATPOWER's rule, or a mapping
            as in a spec, with any of the keys `rounds`, `slack`, `check` and `release`. False
            enforces none. By default, they are enforced if the file's own tool would do so.
        shared_slack: Whether the generators share the imbalance, as for `load_case`.
        simplify: Whether to leave out what pfbench cannot model, as for `load_case`.
        base_mva: The MVA base of tables or a textbook script that state none.
        trace: Whether to record every iteration in `Solution.trace`.
        **options: The method's options and settings as in a spec, such as `reuse=2` or
            `linear_solver="superlu"`.

    Returns:
        A `Solution` with the status, the voltages, the flows and the work done.

    Raises:
        InputError: The case cannot be read, or an argument is not valid.

    Example:
        >>> solution = pfbench.solve("case14", "nr", start="flat")
        >>> solution.status, solution.iterations, round(solution.loss_mw, 2)
        ('converged', 4, 13.39)
    """
    solver, limits = arguments.solver_for(method, options), arguments.limits(tol, max_iterations)
    loaded = load_case(case, shared_slack=shared_slack, simplify=simplify, base_mva=base_mva)
    rule = arguments.q_rule(q_limits, loaded, solver)
    with repeating_warnings(loaded.notes):
        problem, check = _problem_of(loaded)
        initial = arguments.given_start(problem.network, start)
    workspace = Workspace(problem.network, solver.linear_solver)
    solution = _solved(problem, initial, solver, limits, rule, workspace, trace, judge=True)
    if is_nested():
        return solution
    verdict = Verdict(Status(solution.status), mismatch=solution.mismatch)
    if notes := check.notes(solution.voltages, verdict, rule):
        return replace(solution, notes=(*solution.notes, *notes))
    return solution


def prepare(case: CaseSource) -> Grid:
    """Prepare a case for many solves, which then share its admittances and sparsity analysis.

    Args:
        case: A case's name or path, a PYPOWER dict, a pandapower network or a `Case`.

    Returns:
        A `Grid`, with the methods `solve` and `solve_many`.

    Raises:
        InputError: The case cannot be read, or part of its load has no generator.

    Example:
        >>> grid = pfbench.prepare("case14")
        >>> [grid.solve(method).status for method in ("nr", "fdxb")]
        ['converged', 'converged']
    """
    with repeating_warnings((loaded := load_case(case)).notes):
        return Grid(loaded)


class Grid:
    """A case that is ready for many solves. Get one from `pfbench.prepare`.

    Use a grid from one thread at a time.

    Attributes:
        bus_ids: The numbers of the energised buses, as in the file. Every array has this order.
        injections: The case's own complex injection at each bus: generation less load, in p.u.
        ybus: The bus admittance matrix in p.u., as a SciPy CSR array of your own.
        bus_types: The type of each bus as it is solved: 1 for PQ, 2 for PV and 3 for a slack.
        notes: Remarks on what was ignored or reinterpreted in the case, such as a second slack bus
            in a case that has split.
    """

    def __init__(self, case: Case) -> None:
        self._problem = Problem.of(case)
        self._workspaces: dict[str, Workspace] = {}
        self._starts: dict[str, Phasors] = {}

    @property
    def bus_ids(self) -> Integers:
        """The numbers of the energised buses, as in the file. Every array has this order."""
        return self._problem.network.ids

    @property
    def injections(self) -> Phasors:
        """The case's own complex injection at each bus: generation less load, in p.u."""
        return self._problem.network.injection

    @property
    def ybus(self) -> sparse.csr_array:
        """The bus admittance matrix in p.u., as a SciPy CSR array of your own."""
        return self._problem.network.ybus.copy()

    @property
    def bus_types(self) -> Integers:
        """The type of each bus as it is solved: 1 for PQ, 2 for PV and 3 for a slack."""
        return self._problem.network.types.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on what was ignored or reinterpreted in the case."""
        return self._problem.network.notes

    def solve(
        self,
        method: MethodGiven = "nr",
        *,
        injections: ArrayLike | None = None,
        start: Start = "stored",
        tol: float = DEFAULT_TOLERANCE,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        q_limits: bool | Mapping[str, Any] | None = None,
        trace: bool = False,
        judge: bool = True,
        **options: Any,
    ) -> Solution:
        """Solve one power flow, with the case's own injections or with others.

        Args:
            method: A method's name, function or path, as for `pfbench.solve`.
            injections: Generation less load at each bus, as complex p.u. in the order of
                `bus_ids`. Any difference from the case's own counts as a change of load.
            start: A start's name, a file's path or complex voltages, as for `pfbench.solve`.
            tol: The largest mismatch that counts as converged, in p.u.
            max_iterations: The most iterations allowed, in each round if there are Q limits.
            q_limits: The rule for reactive limits, as for `pfbench.solve`.
            trace: Whether to record every iteration in `Solution.trace`.
            judge: Whether to check that the answer is the operating solution, which costs several
                solves. Without that check, a low-voltage solution counts as converged.
            **options: The method's options and settings, as in a spec.

        Returns:
            A `Solution`. A method that fails raises nothing, and says so in its `status`.

        Raises:
            InputError: An argument is not valid.

        Example:
            >>> grid = pfbench.prepare("case14")
            >>> heavier = grid.solve(injections=1.2 * grid.injections)
            >>> heavier.converged, heavier.loss_mw > grid.solve().loss_mw
            (True, True)
        """
        solver, problem = arguments.solver_for(method, options), self._problem
        rule = arguments.q_rule(q_limits, problem.network.case, solver)
        limits = arguments.limits(tol, max_iterations)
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
        method: str = "nr",
        outages: ArrayLike | None = None,
        generation: ArrayLike | None = None,
        start: Start = "stored",
        tol: float = DEFAULT_TOLERANCE,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        q_limits: bool | Mapping[str, Any] | None = None,
        threads: int = 1,
        judge: bool = True,
    ) -> Solutions:
        """Solve many scenarios at once by Newton-Raphson.

        Args:
            injections: Generation less load as complex p.u., with a row for each scenario and a
                column for each bus in the order of `bus_ids`. With `outages`, it may also be one
                vector for all scenarios.
            method: `nr` takes Newton's own iterates. `fastest` gives the same answers, to the
                tolerance, and on a large grid mostly by steps on factors that many rows share.
            outages: The branch that is open in each scenario, as its row in the case file counted
                from 1, or 0 for none. A scenario whose outage splits the grid fails as `islanding`.
            generation: The generators' part of `injections`, in the same shape. It matters only
                where loads vary with the voltage. Without it, every change is one of load.
            start: One start for all scenarios, as for `pfbench.solve`, or a row of complex
                voltages for each. A named start, even `dc`, is that of the case's own injections.
            tol: The largest mismatch that counts as converged, in p.u.
            max_iterations: The most iterations allowed for each scenario, in each round.
            q_limits: The rule for reactive limits, as for `pfbench.solve`.
            threads: How many threads share the scenarios.
            judge: Whether to check that each answer is its operating solution, as `solve` does.
                Without that check, a low-voltage solution counts as converged.

        Returns:
            A `Solutions`. A scenario that fails is listed in its `failures`, and affects no other.

        Raises:
            InputError: An array has the wrong shape, or another argument is not valid.

        Example:
            >>> grid = pfbench.prepare("case14")
            >>> many = grid.solve_many([level * grid.injections for level in (0.9, 1.0, 1.1)])
            >>> many.converged.tolist(), many.voltages.shape
            ([True, True, True], (3, 14))
            >>> grid.solve_many(grid.injections, outages=[7, 0, 14]).failures
            {2: ('islanding', 'opening branch 14 splits the grid')}
        """
        network, limits = self._problem.network, arguments.limits(tol, max_iterations)
        rule = arguments.q_rule(q_limits, network.case, NEWTON)
        if method not in many.METHODS:
            raise InputError(unknown("batch method", method, many.METHODS))
        scenarios = many.scenarios_of(network, injections, outages, generation)
        if not (isinstance(threads, int | np.integer) and threads > 0):
            raise InputError(f"threads: expected a whole number from 1, not {threads!r}")
        if isinstance(start, str | os.PathLike) or arguments.numbers("start", start).ndim < 2:
            starts: Starts = self._start(start, self._problem)
        else:
            starts = many.own_starts(network, start, len(scenarios))
        judge = judge and not is_nested()
        found = self._many.solve(scenarios, starts, limits, rule, threads, judge, method)
        counts = Counts.of_newton(int(found.iterations.sum()), len(scenarios))
        if method != "nr":
            counts = Counts.unknown(f"it calls solve_many with the method {method}")
        count_if_nested(counts, len(network))
        return found

    @cached_property
    def _many(self) -> many.ManySolver:
        return many.ManySolver(self._problem)

    def _start(self, start: Start, problem: Problem) -> Phasors:
        if not (isinstance(start, str) and start in ("stored", "flat", "flat-zero")):
            return arguments.given_start(problem.network, start)
        if start not in self._starts:  # these do not depend on the injections
            self._starts[start] = arguments.given_start(problem.network, start)
        return self._starts[start]


def _problem_of(case: Case) -> tuple[Problem, StoredStateCheck]:
    """Return a case's problem and the check of its stored state, reusing the previous call's.

    They are reused only if that call, in this thread, was for the same case.
    """
    key = (
        case.digest(),
        case.name,
        case.source,
        case.notes,
        len(case.other_fields.get("dcline", ())),
        own_q_rule(case),
    )
    if getattr(_LATEST, "key", None) != key:
        _LATEST.problem, _LATEST.key = Problem.of(case), key
        _LATEST.check = StoredStateCheck(_LATEST.problem)
    return _LATEST.problem, _LATEST.check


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
    """Run the solver on a problem, check its answer, and return the public `Solution`."""
    workspace.trace = [] if trace else None
    network, name = problem.network, solver.method.name
    with ExitStack() as stack:
        if solver.from_outside:
            stack.enter_context(watching_outside_work())
        if any(method.imports for method in solver.methods):
            stack.enter_context(callers_imports_restored())
        outcome = solve_network(network, start, solver, limits, rule, workspace)
    count_if_nested(outcome.counts, len(network))
    if judge and not is_nested():  # a plug-in would get the judge's solves for nothing
        verdict = verify(outcome, problem, limits.tolerance, rule)
    else:
        verdict = checked(outcome, network, limits.tolerance)
    return solution_of(network, name, outcome, verdict, rule is not None, workspace.trace or [])
