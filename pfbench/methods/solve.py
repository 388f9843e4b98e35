"""One whole solve, from an admittance matrix and a start. This is what the runner times."""

from functools import partial
from typing import TypeVar

from pfbench.arrays import Phasors
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.compiled import CLOCK
from pfbench.methods import q_limits
from pfbench.methods.external import delegate
from pfbench.methods.loop import iterate
from pfbench.methods.outcome import Outcome, Status
from pfbench.methods.q_limits import QRule
from pfbench.methods.settings import Limits, Solver

_Number = TypeVar("_Number", int, float)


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
    deadline = CLOCK.now() + limits.timeout
    workspace = workspace or Workspace(network, solver.linear_solver)
    workspace.reset_counts()
    one_round = iterate if solver.method.kind == "iterates" else delegate
    if q_rule and (reason := _why_not(solver, q_rule)):
        return Outcome(Status.NOT_APPLICABLE, network, start, None, [], reason)
    if q_rule and q_rule.every_iteration:
        one_round = partial(iterate, interrupt=partial(q_limits.any_beyond_limits, q_rule))

    outcome = one_round(network, start, solver, limits, workspace, deadline)
    while q_rule and outcome.status is Status.CONVERGED:
        earlier, v = outcome, outcome.voltages
        try:
            limited = q_limits.with_limits_enforced(earlier.network, workspace.pattern, v, q_rule)
        except q_limits.InfeasibleError as error:
            outcome.status, outcome.detail = Status.NOT_APPLICABLE, str(error)
            break
        if limited is None:
            if outcome.rounds > 1:
                outcome.voltages = q_limits.with_original_angles(network, v)
            break
        outcome = one_round(
            limited, start if q_rule.restart else v, solver, limits, workspace, deadline
        )
        outcome.iterations = _total(earlier.iterations, outcome.iterations)
        outcome.seconds = _total(earlier.seconds, outcome.seconds)
        outcome.history = earlier.history + outcome.history
        outcome.rounds += earlier.rounds
        if "served" in outcome.counts:  # at a lighter load, other generators would be at a limit
            outcome.counts = {**outcome.counts, "served": None}
            outcome.detail = "no solution once the generators beyond their Q limits are held there"
    return outcome


def _why_not(solver: Solver, rule: QRule) -> str:
    if not solver.method.takes_q_limits:
        return f"{solver.method.name} does not enforce Q limits"
    if rule.every_iteration and solver.method.kind != "iterates":
        return "limits cannot be checked inside another solver's loop"
    return ""


def _total(first: _Number | None, second: _Number | None) -> _Number | None:
    return None if first is None or second is None else first + second
