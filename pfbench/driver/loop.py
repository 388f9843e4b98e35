"""The iteration loop that all generator methods share. It knows no particular method."""

from functools import partial

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.hosting import Hosting
from pfbench.driver.method import Coordinates
from pfbench.driver.outcome import Outcome, Status, ending
from pfbench.driver.outside_work import WATCHING, OutsideWork
from pfbench.driver.plugin_mistakes import as_iterate
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.stopping import Interrupt
from pfbench.equations.base import Equations
from pfbench.equations.goal import GOALS
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

EQUATIONS: dict[Coordinates, type[Equations]] = {
    "polar": PolarEquations,
    "rectangular": RectangularEquations,
}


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
    goal = GOALS[solver.stop](limits.tolerance)
    eq = EQUATIONS[solver.coordinates](network, start, workspace, goal.met_midway)
    stopping = solver.method.stopping(eq, goal, limits.max_iterations, deadline, interrupt)
    x, history, detail = eq.start, [eq.largest_mismatch(eq.start)], ""
    outside = OutsideWork(workspace) if solver.from_outside and WATCHING.get() else None
    try:
        with np.errstate(all="ignore"), Hosting(solver.method.imports):
            if outside is None:
                iterates = stopping.begin(solver.method.function, x, solver.options)
            else:
                begin = partial(stopping.begin, solver.method.function, x, solver.options)
                iterates = outside.iterates(begin)
            tracing = workspace.trace is not None
            eq.note("start", x)
            while (status := stopping.status(x, history)) is None:
                following = as_iterate(next(iterates), x)
                history.append(eq.largest_mismatch(following))
                x = following
                if tracing:
                    eq.note("iterate", x)
    except (Exception, SystemExit) as fault:  # a broken method is a result
        if isinstance(fault, StopIteration) and fault.value is None:
            status, detail = stopping.at_its_end(history)
        else:
            status, detail = _ending_of_generator(fault, solver.method.name)
    v, angles = stopping.answer(x, status)
    counts, findings = workspace.counts(), stopping.findings()
    if solver.from_outside:
        if len(history) > 1:
            counts = counts.with_zeros_unknown()
        counts = counts.with_declared(eq.declared)
        if outside is not None:
            counts = outside.without_incomplete(counts, eq.declared)
    iterations = len(history) - 1
    return Outcome(status, eq.network, v, iterations, history, detail, counts, findings, angles)


def _ending_of_generator(fault: BaseException, method: str) -> tuple[Status, str]:
    """Return the status and the detail of a run whose generator returned a value, or raised."""
    match fault:
        case StopIteration():
            return (
                Status.MAX_ITERATIONS,
                f"{method} returned a value, which is not read; `yield` it",
            )
        case SingularMatrixError():
            return Status.SINGULAR, ""
        case FloatingPointError() | OverflowError():
            return Status.DIVERGED, ""
    return ending(fault, method)
