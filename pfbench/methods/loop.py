"""The one iteration loop: it stops a method, detects divergence and records the history."""

import math
from collections.abc import Callable

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import SLACK
from pfbench.grid.network import Network
from pfbench.grid.susceptance import ZeroReactanceError
from pfbench.linalg.compiled import CLOCK
from pfbench.linalg.klu import MissingSolverError
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.methods.outcome import CannotRunError, Outcome, Status, described
from pfbench.methods.registry import Coordinates, HalfStep
from pfbench.methods.settings import DIVERGENCE_FACTOR, Limits, Solver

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
    interrupt: Callable[[Equations, Vector], bool] | None = None,
) -> Outcome:
    """Draw iterates until the tolerance is met. An iteration is one update of x.

    `interrupt` sees each iterate, and can end the round early as if it had converged.
    """
    eq = EQUATIONS[solver.coordinates](network, start, workspace)
    run = _Run(eq, solver, limits, workspace)
    detail = ""
    try:
        with np.errstate(all="ignore"):
            status = run.to_the_end(deadline, interrupt)
    except StopIteration:
        status, detail = Status.MAX_ITERATIONS, "the method gave up"
    except CannotRunError as reason:
        status, detail = reason.status, str(reason)
    except (ZeroReactanceError, MissingSolverError) as reason:
        status, detail = Status.NOT_APPLICABLE, str(reason)
    except SingularMatrixError:
        status = Status.SINGULAR
    except (FloatingPointError, OverflowError):
        status = Status.DIVERGED
    except (Exception, SystemExit) as fault:  # a broken method is a result
        status, detail = Status.ERROR, described(fault)
    iterations, v = len(run.history) - 1, eq.voltages(run.x)
    outcome = Outcome(status, network, v, iterations, run.history, detail, 1, workspace.tally())
    if status is Status.APPROXIMATE:
        outcome.angles = np.angle(v)
        outcome.angles[network.types != SLACK] = run.x[: np.count_nonzero(network.types != SLACK)]
        outcome.voltages = v / np.abs(v)
    return outcome


class _Run:
    def __init__(self, eq: Equations, solver: Solver, limits: Limits, workspace: Workspace) -> None:
        self._eq, self._solver, self._limits, self._trace = eq, solver, limits, workspace.trace
        self.x, self.history = eq.start, [eq.largest_mismatch(eq.start)]

    def to_the_end(
        self, deadline: float, interrupt: Callable[[Equations, Vector], bool] | None
    ) -> Status:
        eq, solver, limits, history = self._eq, self._solver, self._limits, self.history
        ceiling = DIVERGENCE_FACTOR * max(1.0, history[0])
        by_step, step = solver.stop == "step", math.inf if len(self.x) else 0.0
        scaled = solver.stop == "scaled_mismatch"
        size = self._scaled_mismatch if scaled else eq.largest_mismatch
        iterates = iter(solver.method.function(eq, self.x.copy(), **solver.options))
        self._note("start", self.x)
        if solver.method.approximate:
            self._accept(next(iterates))
            return Status.APPROXIMATE
        if solver.method.checks_branch and len(self.x):
            ceiling, eq.tolerance = math.inf, limits.tolerance
            if history[0] <= limits.tolerance:
                self._accept(next(iterates))
        while True:
            if (step if by_step else size(self.x) if scaled else history[-1]) <= limits.tolerance:
                return Status.CONVERGED
            if history[-1] >= ceiling:
                return Status.DIVERGED
            if len(history) > limits.max_iterations:
                return Status.MAX_ITERATIONS
            if CLOCK.now() > deadline:
                return Status.TIMEOUT
            following = next(iterates)
            if isinstance(following, HalfStep):
                self._note("half", following.x)
                if by_step or size(following.x) > limits.tolerance:
                    following = next(iterates)
                else:
                    following = following.x
            before = self.x
            self._accept(following.copy() if by_step else following)
            if by_step:
                step = np.abs(following - before).max()
            if interrupt and history[-1] < ceiling and interrupt(eq, following):
                return Status.CONVERGED

    def _scaled_mismatch(self, x: Vector) -> float:
        eq = self._eq
        return float(np.abs(eq.mismatch(x) / eq.voltages(x)[eq.slots // 2]).max(initial=0))

    def _accept(self, x: Vector) -> None:
        self.history.append(self._eq.largest_mismatch(x))
        self.x = x
        self._note("iterate", x)

    def _note(self, kind: str, x: Vector) -> None:
        if self._trace is not None:
            self._trace.append((kind, self._eq.network, self._eq.voltages(x)))
