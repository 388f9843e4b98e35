"""The one iteration loop: it stops a method, detects divergence and records the history."""

import math
from collections.abc import Callable

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.compiled import CLOCK
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.methods.outcome import CannotRunError, Outcome, Status, described
from pfbench.methods.registry import Coordinates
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
    x = eq.start
    history = [eq.largest_mismatch(x)]
    ceiling = DIVERGENCE_FACTOR * max(1.0, history[0])
    detail = ""
    step = math.inf if len(x) else 0.0
    try:
        with np.errstate(all="ignore"):
            iterates = iter(solver.method.function(eq, x.copy(), **solver.options))
            while True:
                error = step if solver.stop == "step" else history[-1]
                if status := _verdict(error, history, limits, ceiling, deadline):
                    break
                following = next(iterates)
                history.append(eq.largest_mismatch(following))
                if solver.stop == "step":
                    step, following = np.abs(following - x).max(), following.copy()
                x = following
                if interrupt and history[-1] < ceiling and interrupt(eq, x):
                    status = Status.CONVERGED
                    break
    except StopIteration:
        status, detail = Status.MAX_ITERATIONS, "the method gave up"
    except CannotRunError as reason:
        status, detail = reason.status, str(reason)
    except SingularMatrixError:
        status = Status.SINGULAR
    except (FloatingPointError, OverflowError):
        status = Status.DIVERGED
    except Exception as fault:  # a broken method is a result, and must not end a whole run
        status, detail = Status.ERROR, described(fault)
    iterations = len(history) - 1
    return Outcome(
        status, network, eq.voltages(x), iterations, history, detail, 1, workspace.tally()
    )


def _verdict(
    error: float, history: list[float], limits: Limits, ceiling: float, deadline: float
) -> Status | None:
    if error <= limits.tolerance:
        return Status.CONVERGED
    if history[-1] >= ceiling:
        return Status.DIVERGED
    if len(history) > limits.max_iterations:
        return Status.MAX_ITERATIONS
    if CLOCK.now() > deadline:
        return Status.TIMEOUT
    return None
