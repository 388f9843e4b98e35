"""The one iteration loop: it stops a method, detects divergence and records the history."""

import time

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.base import Equations
from pfbench.equations.polar import PolarEquations
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.methods.outcome import Outcome, Status
from pfbench.methods.registry import Coordinates
from pfbench.methods.settings import Limits, Solver

# A run has diverged once its mismatch is this many times the larger of its first and 1 p.u.
DIVERGENCE_FACTOR = 1e6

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
) -> Outcome:
    """Draw iterates until ‖g‖∞ ≤ tolerance. An iteration is one update of x."""
    eq = EQUATIONS[solver.coordinates](network, start, workspace)
    x = eq.start
    history = [eq.largest_mismatch(x)]
    ceiling = DIVERGENCE_FACTOR * max(1.0, history[0])
    detail = ""
    try:
        with np.errstate(all="ignore"):
            iterates = solver.method.iterates(eq, x.copy(), **solver.options)
            while not (status := _verdict(history, limits, ceiling, deadline)):
                following = next(iterates)
                history.append(eq.largest_mismatch(following))
                x = following
    except StopIteration:
        status, detail = Status.MAX_ITERATIONS, "the method gave up"
    except SingularMatrixError:
        status = Status.SINGULAR
    except (FloatingPointError, OverflowError):
        status = Status.DIVERGED
    except Exception as error:  # a broken method is a result, and must not end a whole run
        status, detail = Status.ERROR, f"{type(error).__name__}: {error}"
    return Outcome(status, network, eq.voltages(x), len(history) - 1, history, detail)


def _verdict(
    history: list[float], limits: Limits, ceiling: float, deadline: float
) -> Status | None:
    if history[-1] <= limits.tolerance:
        return Status.CONVERGED
    if history[-1] >= ceiling:
        return Status.DIVERGED
    if len(history) > limits.max_iterations:
        return Status.MAX_ITERATIONS
    if time.perf_counter() > deadline:
        return Status.TIMEOUT
    return None
