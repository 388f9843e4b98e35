"""The verdict on an answer. docs/judge.md gives the rules."""

from dataclasses import replace

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, far_on_the_wrong_side, with_original_angles
from pfbench.equations.balance import largest_mismatch, loss_mw
from pfbench.equations.held_buses import stays_stable
from pfbench.equations.operating import is_too_high
from pfbench.grid.held_terms import plain_at, with_terms_held, with_types_of
from pfbench.grid.network import Network, named_buses
from pfbench.judge.approximation import errors_of
from pfbench.judge.identity import nearby_exact_solution, same_solution
from pfbench.judge.limits import broken_limit, wrong_side
from pfbench.judge.problem import Problem
from pfbench.judge.verdict import Verdict

_DATA_HINT = "; no other was found, so check the case's data"


def checked(outcome: Outcome, asked: Network, tolerance: float) -> Verdict:
    """Judge an outcome by its mismatch alone, without asking which solution it is.

    A method that stops by another rule makes no claim about the mismatch, and is not held to it.
    """
    outcome = _with_all_terms(outcome, asked)
    mismatch = largest_mismatch(outcome.network, outcome.voltages)
    verdict = Verdict(outcome.status, outcome.detail, mismatch if mismatch < np.inf else None)
    if outcome.status is not Status.CONVERGED:
        return verdict
    if outcome.findings.own_test is None and not mismatch <= tolerance:
        verdict.status = Status.ERROR
        verdict.detail = f"it stopped as converged, but its mismatch is {mismatch:.3g}"
        if mismatch < 1e-14 * np.abs(outcome.network.ybus.data).max():
            verdict.detail += "; the tolerance is within the rounding error of this network"
    else:
        verdict.loss_mw = loss_mw(outcome.network, outcome.voltages)
    return verdict


def _with_all_terms(outcome: Outcome, asked: Network) -> Outcome:
    """Return the outcome as an answer to the whole equations, with the bus types of its last round.

    Its earlier rounds answered other equations, and are not judged.
    """
    if asked.terms is None:
        return outcome
    return replace(outcome, network=with_types_of(asked, outcome.network), earlier=())


def verify(outcome: Outcome, problem: Problem, tolerance: float, q_rule: QRule | None) -> Verdict:
    """Judge an outcome in full: by its mismatch, its Q limits and the operating solution."""
    verdict, v = checked(outcome, problem.network, tolerance), outcome.voltages
    if outcome.status is Status.APPROXIMATE:
        _measure_approximation(verdict, problem, outcome)
    if verdict.status is not Status.CONVERGED:
        return verdict

    outcome = _with_all_terms(outcome, problem.network)
    verdict.vm_min, mismatch = float(np.abs(v).min()), verdict.mismatch or 0
    reference = problem.reference(q_rule)
    if reference is None and q_rule:
        reference = problem.reference_of(outcome.network)
    if reference is not None:
        verdict.distance = float(np.abs(v - reference).max())
        verdict.reference_vm_min = float(np.abs(reference).min())
    exact = _exact_solution_of(problem, outcome.network, v, reference)
    if q_rule is None and (changed := _changed_buses(problem.network, outcome.network)):
        verdict.status = Status.WRONG_SOLUTION
        verdict.detail = (
            f"it solved another problem, having changed the type or set-point of {changed}"
        )
    elif q_rule and (
        breach := broken_limit(
            with_terms_held(problem.network, v), v, q_rule, max(tolerance, mismatch)
        )
    ):
        verdict.status, verdict.detail = Status.WRONG_SOLUTION, breach
    elif q_rule and len(stuck := far_on_the_wrong_side(with_terms_held(outcome.network, v), v)):
        verdict.status = Status.WRONG_SOLUTION
        verdict.detail = (
            f"this rule leaves bus {outcome.network.ids[stuck[0]]} at {abs(v[stuck[0]]):.2f} p.u., "
            "at a Q limit that its regulator would have left; `release` frees it"
        )
    elif exact is None or reference is None or not same_solution(exact, reference):
        verdict.status, verdict.detail = _judge_by_rounds(outcome, problem, q_rule)
        if outcome.own_limits and exact is not None:
            held = replace(outcome.network, types=problem.network.types)
            allowed = 0 if reference is None else len(wrong_side(held, reference))
            if len(buses := wrong_side(held, exact)) > allowed:  # no rounds show why they are held
                verdict.status = Status.WRONG_SOLUTION
                verdict.detail = (
                    f"it holds {named_buses(held.ids[buses])} at a Q limit, on the wrong side of "
                    "the set-point"
                )
    if q_rule and exact is not None:
        held = replace(with_terms_held(outcome.network, exact), types=problem.network.types)
        verdict.wrong_side = len(wrong_side(held, exact))
    return verdict


def _changed_buses(asked: Network, solved: Network) -> str:
    changed = asked.ids[(asked.types != solved.types) | (asked.v_set != solved.v_set)]
    return named_buses(changed) if len(changed) else ""


def _exact_solution_of(
    problem: Problem, network: Network, v: Phasors, reference: Phasors | None
) -> Phasors | None:
    """Return the exact solution that v belongs to, at the file's angles: usually the reference."""
    if reference is not None and same_solution(v, reference):
        return reference
    exact = nearby_exact_solution(network, v, problem.workspace)
    return None if exact is None else with_original_angles(problem.network, exact)


def _judge_by_rounds(outcome: Outcome, problem: Problem, rule: QRule | None) -> tuple[Status, str]:
    """Judge an answer that is not the reference, and may differ from it only in its bus types.

    Such an answer is right if it is the operating solution for those types. The earlier rounds must
    be right too, if their switches are permanent and were made at solutions.
    """
    verdict = _judge_round(problem, outcome.network, outcome.voltages)
    if rule and not (rule.every_iteration or rule.release or outcome.released):
        for number, (network, v) in enumerate(outcome.earlier, 1):
            if verdict[0] is not Status.CONVERGED:
                break
            status, cause = _judge_round(problem, network, v)
            verdict = status, cause and f"its Q limits were set in round {number}, where {cause}"
    return verdict


def _judge_round(problem: Problem, network: Network, v: Phasors) -> tuple[Status, str]:
    """Judge v against the operating solution for the bus types of one round."""
    reference = problem.reference_of(network)
    exact = _exact_solution_of(problem, network, v, reference)
    if exact is not None and problem.accepts(network, exact):
        return Status.CONVERGED, ""
    if exact is not None and is_too_high(network, exact):
        bus, is_alone = np.abs(exact).argmax(), reference is None and not network.at_limit.any()
        return Status.WRONG_SOLUTION, (
            f"it reached a solution with bus {network.ids[bus]} at {abs(exact[bus]):.2f} p.u., "
            f"where no grid could run{_DATA_HINT if is_alone else ''}"
        )
    if reference is None:
        if exact is not None and not stays_stable(
            plain_at(network, exact), exact, problem.workspace
        ):
            return Status.WRONG_SOLUTION, "it reached a state that its Q limits leave unstable"
        return Status.UNDECIDED, "it met the tolerance, but no operating solution was found"
    if exact is None:
        return Status.UNDECIDED, "it met the tolerance, but leads to no exact solution nearby"
    return Status.WRONG_SOLUTION, (
        f"it reached a solution {np.abs(exact - reference).max():.3g} p.u. from the operating one; "
        f"its lowest voltage is {np.abs(exact).min():.4f}, against {np.abs(reference).min():.4f}"
    )


def _measure_approximation(verdict: Verdict, problem: Problem, outcome: Outcome) -> None:
    """Add the largest errors of an approximation against the AC solution to the verdict."""
    v, angles = outcome.voltages, outcome.angles
    verdict.detail = f"{'an' if angles is None else 'a DC'} approximation, not an AC solution"
    if (reference := problem.reference()) is None:
        verdict.detail += "; no AC solution was found to compare it with"
        return
    errors = errors_of(
        problem.network, v[None], reference[None], None if angles is None else angles[None]
    )
    magnitude, angle, flow = (float(error[0]) for error in errors)
    verdict.distance = float(np.abs(v - reference).max())
    verdict.magnitude_error, verdict.angle_error_deg, verdict.flow_error_mw = magnitude, angle, flow
    verdict.detail += (
        f"; against AC it is off by up to {_shown(angle, 2)}° in angle, {_shown(flow, 1)} MW in "
        f"flow and {_shown(magnitude, 3)} p.u. in magnitude"
    )


def _shown(error: float, decimals: int) -> str:
    """Round an error to so many decimals, unless that would leave under two digits of it."""
    return f"{error:.{decimals}f}" if error >= 10 ** (1 - decimals) else f"{error:.2g}"
