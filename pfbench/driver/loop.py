"""The iteration loop that all generator methods share. It knows no particular method."""

import copy
from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.budget import ROUNDING, charge
from pfbench.driver.hosting import Hosting
from pfbench.driver.method import Coordinates, Method
from pfbench.driver.outcome import Outcome, Status, ending
from pfbench.driver.outside_work import Account
from pfbench.driver.plugin_mistakes import as_iterate, as_iterates
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.stopping import Interrupt, LastAngles, LastIterate, OnceAccepted, Stopping
from pfbench.equations.base import Equations
from pfbench.equations.goal import GOALS
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.reporting import GaveUpError, Report
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import bare_copy
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

EQUATIONS: dict[Coordinates, type[Equations]] = {
    "polar": PolarEquations,
    "rectangular": RectangularEquations,
}
_BUS_ARRAYS = "types", "v_set", "load", "generation", "q_min", "q_max", "island", "at_limit"


def iterate(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
    interrupt: Interrupt | None = None,
) -> Outcome:
    """Take iterates from the method until its `Stopping` ends the run.

    An iteration is one update of x.
    """
    method, goal = solver.method, GOALS[solver.method.stop or solver.stop](limits.tolerance)
    account = Account(network, workspace, solver.from_outside)
    given = _own_copy(network.without_answer) if account.is_watched else network.without_answer
    report = Report(limits.tolerance, goal.met_midway)
    eq = EQUATIONS[solver.coordinates](given, start, workspace, report)
    stopping = _rules_of(method)(eq, goal, limits.max_iterations, deadline, interrupt)
    x, history, detail = eq.start, [eq.tested(eq.start)], ""
    most_work = None if workspace.work_left is None else workspace.work_left - ROUNDING

    def begin() -> Iterator[Vector]:
        return as_iterates(method.function(eq, eq.start.copy(), **solver.options))

    try:
        with np.errstate(all="ignore"), Hosting(method.imports), account:
            iterates = account.iterates(begin)
            tracing = workspace.trace is not None
            eq.note("start", x)
            while (status := stopping.status(x, history)) is None:
                if most_work is not None and account.work_so_far(eq.mismatch_was_used) >= most_work:
                    status = Status.TIMEOUT
                    break
                following = as_iterate(next(iterates), x)
                history.append(eq.tested(following))
                x = following
                if tracing:
                    eq.note("iterate", x)
        if report.no_solution and status is Status.MAX_ITERATIONS:
            status = Status.SINGULAR
            detail = f"{report.no_solution}; the search used up its {len(history) - 1} iterations"
    except (Exception, SystemExit) as fault:  # a broken method is a result
        if isinstance(fault, StopIteration) and fault.value is None:
            status, detail = stopping.at_its_end(history)
            if report.no_solution:
                status, detail = Status.SINGULAR, report.no_solution
        else:
            status, detail = _ending_of_generator(fault, method.name)
    if account.is_watched and (changed := _first_changed(given, network)):
        status = Status.ERROR
        detail = f"{method.name}: it changed eq.network.{changed}; change a copy of it instead"
    v, angles = stopping.answer(x, status)
    iterations, findings = len(history) - 1, report.findings
    counts = account.of_iterates(iterations, eq.mismatch_was_used)
    findings.own_test = None if goal.on_mismatch else goal.last
    if status is Status.CONVERGED:
        findings.served = findings.served_is_limit = None
    if eq.network is not given:  # by `eq.alter`
        network = bare_copy(eq.network, case=network.case, stored=network.stored)
    outcome = Outcome(status, network, v, iterations, history, detail, counts, findings, angles)
    if most_work is not None:
        charge(workspace, outcome, account.work_so_far(eq.mismatch_was_used))
    return outcome


def _rules_of(method: Method) -> type[Stopping]:
    if method.approximate:
        return LastAngles if method.angles_only else LastIterate
    return OnceAccepted if method.checks_answer else Stopping


def _own_copy(network: Network) -> Network:
    """Return a network that a method can write to without harm to the judge or to other methods."""
    ybus = copy.copy(network.ybus)
    ybus.data = ybus.data.copy()
    return bare_copy(network, ybus=ybus, **{k: getattr(network, k).copy() for k in _BUS_ARRAYS})


def _first_changed(own: Network, original: Network) -> str:
    pairs = {name: (getattr(own, name), getattr(original, name)) for name in _BUS_ARRAYS}
    pairs["ybus"] = own.ybus.data, original.ybus.data
    return next((name for name, (a, b) in pairs.items() if a.tobytes() != b.tobytes()), "")


def _ending_of_generator(fault: BaseException, method: str) -> tuple[Status, str]:
    """Return the status and the detail of a run whose generator returned a value, or raised."""
    match fault:
        case StopIteration():
            return (
                Status.MAX_ITERATIONS,
                f"{method} returned a value, which is not read; `yield` it",
            )
        case GaveUpError():
            return Status.MAX_ITERATIONS, str(fault)
        case SingularMatrixError():
            return Status.SINGULAR, ""
        case FloatingPointError() | OverflowError():
            return Status.DIVERGED, ""
    return ending(fault, method)
