"""One whole solve, from an admittance matrix and a start. This is what the runner times."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pfbench.arrays import Phasors
from pfbench.driver.budget import settled
from pfbench.driver.ended_rounds import EndedRounds
from pfbench.driver.external import run_external, timed
from pfbench.driver.hosting import Hosting
from pfbench.driver.loop import iterate
from pfbench.driver.method import Method, is_pfbenchs_own
from pfbench.driver.outcome import Outcome, Status, ending
from pfbench.driver.outside_work import Account
from pfbench.driver.q_limits import QRule, any_beyond_limits
from pfbench.driver.rounds import Round, Rounds
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.stopping import Interrupt
from pfbench.driver.study import run_study
from pfbench.driver.term_rounds import TermRounds
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.compiled import CLOCK


class ChainJob(NamedTuple):
    """The argument of a chain's function: all that a round of one of its links needs."""

    network: Network
    start: Phasors
    solver: Solver
    limits: Limits
    workspace: Workspace
    deadline: float
    interrupt: Interrupt | None


def solve_network(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    q_rule: QRule | None = None,
    workspace: Workspace | None = None,
) -> Outcome:
    """Solve once, or in rounds for the network's terms and for Q limits, adding up their work.

    The solve is cold, ordering and analysis included, unless it is given a used `workspace`.
    """
    deadline = CLOCK.now() + limits.timeout
    workspace = workspace or Workspace(network, solver.linear_solver)
    workspace.work_left = limits.budget
    outcome = _all_rounds(network, start, solver, limits, q_rule, workspace, deadline)
    return outcome if limits.budget is None else settled(outcome, workspace, limits.budget)


def _all_rounds(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    q_rule: QRule | None,
    workspace: Workspace,
    deadline: float,
) -> Outcome:
    has_terms = network.terms is not None and solver.method.kind != "study"
    workspace.in_rounds = q_rule is not None or has_terms
    if not workspace.in_rounds:
        workspace.reset()
        return one_round(network, start, solver, limits, workspace, deadline)

    def round_by(solver: Solver, times: int = 1, interrupt: Interrupt | None = None) -> Round:
        own = Limits(limits.tolerance, times * limits.max_iterations, limits.timeout)

        def solve(network: Network, start: Phasors) -> Outcome:
            workspace.reset()
            return one_round(network, start, solver, own, workspace, deadline, interrupt)

        return term_rounds(interrupt).limited if has_terms else solve

    def term_rounds(interrupt: Interrupt | None = None) -> TermRounds:
        def solve(plain: Network, start: Phasors, tolerance: float) -> Outcome:
            workspace.reset()
            workspace.kept.clear()  # another tool's model would hold the last round's values
            given = solver, replace(limits, tolerance=tolerance), workspace, deadline, interrupt
            outcome, seconds = timed(one_round, plain, start, *given)
            outcome.seconds = outcome.seconds or seconds
            return outcome

        return TermRounds(network, solve, limits.tolerance, interrupts=interrupt is not None)

    if q_rule is None:
        if solver.is_approximate:
            return term_rounds().approximate(start)
        return term_rounds().run(network, start)
    if reason := _why_q_limits_cannot_apply(solver, q_rule):
        return Outcome(Status.NOT_APPLICABLE, network, start, None, [], reason)
    if solver.method.enforces_q_limits and not has_terms:
        workspace.reset()
        return run_external(network, start, solver, limits, workspace, deadline, q_rule)
    early = None
    if q_rule.every_iteration:
        interrupt = partial(any_beyond_limits, q_rule.until_settled)
        early = round_by(solver, interrupt=interrupt)
    elif has_terms and q_rule.release:
        early = term_rounds().early
    rounds = Rounds(network, workspace.pattern, start, q_rule)
    outcome = _run_rounds(rounds, round_by(solver), early)
    if (last := solver.methods[-1]).after_rounds is None or outcome.status is Status.TIMEOUT:
        return outcome
    ended = EndedRounds(outcome, rounds, workspace, solver, round_by)
    return _after_rounds(last, ended, network, workspace)


def _run_rounds(rounds: Rounds, solve: Round, early: Round | None) -> Outcome:
    """Run the rounds, and note the time between them, which another solver's `seconds` lack too."""
    inside = 0.0

    def clocked(solve: Round, network: Network, start: Phasors) -> Outcome:
        nonlocal inside
        began = CLOCK.now()
        outcome = solve(network, start)
        inside += CLOCK.now() - began
        return outcome

    began = CLOCK.now()
    outcome = rounds.run(partial(clocked, solve), early and partial(clocked, early))
    if outcome.seconds is None:
        outcome.hidden_seconds -= CLOCK.now() - began - inside
    return outcome


def _after_rounds(
    method: Method, ended: EndedRounds, network: Network, workspace: Workspace
) -> Outcome:
    """Let the method go on. What a plug-in does there besides further rounds counts too."""
    assert method.after_rounds
    from_outside = not is_pfbenchs_own(method.after_rounds)
    workspace.reset()
    account = Account(network, workspace, from_outside)
    try:
        with Hosting(method.imports), account:
            account.call(partial(method.after_rounds, ended))
    except (Exception, SystemExit) as fault:  # a broken method is a result
        status, detail = ending(fault, method.name)
        return replace(ended._outcome, status=status, detail=detail)
    if not from_outside:
        return ended._outcome
    # The rounds' own seconds would leave out that code, so the whole solve is timed.
    counts = ended._outcome.counts + account.of_the_search()
    return replace(ended._outcome, counts=counts, seconds=None)


def one_round(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
    interrupt: Interrupt | None = None,
) -> Outcome:
    """Solve once, with fixed bus types, in the way that suits the kind of method."""
    given = network, start, solver, limits, workspace, deadline
    match solver.method.kind:
        case "iterates":
            return iterate(*given, interrupt)
        case "chain":
            return solver.method.function(ChainJob(*given, interrupt), **solver.options)
        case "study":
            return run_study(*given)
    return run_external(*given)


def _why_q_limits_cannot_apply(solver: Solver, rule: QRule) -> str:
    """Return why this solver cannot run under this Q-limit rule, or "" if it can."""
    if not (last := solver.methods[-1]).takes_q_limits:
        return f"{last.name} does not enforce Q limits"
    if rule.every_iteration and not solver.is_on_the_shared_loop:
        return "limits cannot be checked inside another solver's loop"
    return ""
