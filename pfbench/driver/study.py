"""A study: an analysis that is no solver, but is timed and counted as one cell of an experiment.

It is a function `f(network, start, limits, *, option=default)` that returns its own outcome, with
the base case's voltages and the seconds that count.
"""

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import Outcome, Status, failed_outcome
from pfbench.driver.settings import Limits, Solver
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points


def run_study(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
) -> Outcome:
    """Run a study, and return its outcome. An exception or a timeout becomes its status."""
    start = with_set_points(network, start)
    try:
        with np.errstate(all="ignore"):
            outcome: Outcome = solver.method.function(network, start, limits, **solver.options)
    except Exception as fault:
        return failed_outcome(fault, solver.method.name, network, start)
    if limits.overrun(deadline, outcome.seconds or 0):
        outcome.status = Status.TIMEOUT
    return outcome
