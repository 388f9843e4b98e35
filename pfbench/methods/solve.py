"""One whole solve, from an admittance matrix and a start. This is what the runner times."""

import time
from functools import partial

from pfbench.arrays import Phasors
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.methods.loop import iterate
from pfbench.methods.outcome import Outcome, Status
from pfbench.methods.q_limits import (
    InfeasibleError,
    QRule,
    any_beyond_limits,
    with_limits_enforced,
    with_original_angles,
)
from pfbench.methods.settings import Limits, Solver


def solve_network(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    q_rule: QRule | None = None,
    workspace: Workspace | None = None,
) -> Outcome:
    """Solve once, or in rounds until Q limits hold. Iterations and counts add up over rounds.

    The solve is cold, ordering and analysis included, unless it is given a used `workspace`.
    """
    deadline = time.perf_counter() + limits.timeout
    workspace = workspace or Workspace(network, solver.linear_solver)
    interrupt = partial(any_beyond_limits, q_rule) if q_rule and q_rule.every_iteration else None
    outcome = iterate(network, start, solver, limits, workspace, deadline, interrupt)
    while q_rule and outcome.status is Status.CONVERGED:
        try:
            limited = with_limits_enforced(
                outcome.network, workspace.pattern, outcome.voltages, q_rule
            )
        except InfeasibleError as error:
            outcome.status, outcome.detail = Status.NOT_APPLICABLE, str(error)
            break
        if limited is None:
            break
        earlier = outcome
        v = start if q_rule.restart else earlier.voltages
        outcome = iterate(limited, v, solver, limits, workspace, deadline, interrupt)
        outcome.iterations += earlier.iterations
        outcome.history = earlier.history + outcome.history
        outcome.rounds += earlier.rounds
    if outcome.rounds > 1 and outcome.status is Status.CONVERGED:
        outcome.voltages = with_original_angles(network, outcome.voltages)
    outcome.counts = workspace.take_counts()
    return outcome
