"""One whole solve, from an admittance matrix and a start. This is what the runner times."""

from collections.abc import Callable
from functools import partial

from pfbench.arrays import Phasors
from pfbench.driver.external import run_external
from pfbench.driver.loop import iterate
from pfbench.driver.method import Kind
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, any_beyond_limits
from pfbench.driver.rounds import Rounds
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.study import run_study
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.compiled import CLOCK

_Round = Callable[[Network, Phasors, Solver, Limits, Workspace, float], Outcome]
_ROUNDS: dict[Kind, _Round] = {
    "iterates": iterate,
    "black_box": run_external,
    "peer": run_external,
    "study": run_study,
}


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
    one_round = _ROUNDS[solver.method.kind]
    if q_rule is None:
        workspace.reset()
        return one_round(network, start, solver, limits, workspace, deadline)

    def solve(network: Network, start: Phasors, one_round: _Round = one_round) -> Outcome:
        workspace.reset()
        return one_round(network, start, solver, limits, workspace, deadline)

    if reason := _why_q_limits_cannot_apply(solver, q_rule):
        return Outcome(Status.NOT_APPLICABLE, network, start, None, [], reason)
    early = None
    if q_rule.every_iteration:
        watched = partial(iterate, interrupt=partial(any_beyond_limits, q_rule))
        early = partial(solve, one_round=watched)
    return Rounds(network, workspace.pattern, start, q_rule).run(solve, early)


def _why_q_limits_cannot_apply(solver: Solver, rule: QRule) -> str:
    """Return why this solver cannot run under this Q-limit rule, or "" if it can."""
    if not (last := solver.methods[-1]).takes_q_limits:
        return f"{last.name} does not enforce Q limits"
    if rule.every_iteration and solver.method.kind != "iterates":
        return "limits cannot be checked inside another solver's loop"
    return ""
