"""The method `chain`, which runs two methods of any kind (its links), one after the other.

Each link runs as it would alone, by its own rules for stopping. The second begins at the voltages
at which the first ended.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.batch_mode import (
    BatchAnswer,
    BatchJob,
    BatchRun,
    Chunk,
    one_by_one,
    set_up,
)
from pfbench.driver.external import timed
from pfbench.driver.method import declare
from pfbench.driver.options import Count
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import ChainJob, one_round
from pfbench.equations.counts import total
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network

# After these endings of the first method, the second takes over. Any other ends the chain.
_HANDED_OVER = (Status.MAX_ITERATIONS, Status.APPROXIMATE, Status.CONVERGED)


def _batch(job: BatchJob, solver: Solver) -> BatchRun:
    """If either link has a batch mode, give each link whole chunks, and else go row by row."""
    first, then = solver.links
    if not (first.has_batch_mode or then.has_batch_mode):
        return one_by_one(job, solver)
    limits = _limits_of_first(first, job.limits, solver.options["iterations"])
    opening = set_up(job._replace(limits=limits), first)
    closing = set_up(job._replace(consecutive=False), then)

    singly = one_by_one(job, solver)

    def run(chunk: Chunk) -> BatchAnswer:
        before = opening(chunk)
        starts, seconds = timed(_as_start, job.network, before.voltages, job.start)
        lost = np.flatnonzero(~np.isfinite(starts).all(axis=1))
        starts[lost] = job.start
        after = closing(chunk._replace(starts=starts))
        seconds += before.seconds + after.seconds
        earlier = 0 if before.iterations is None and first.is_approximate else before.iterations
        known = earlier is not None and after.iterations is not None
        iterations = np.add(np.asarray(earlier), np.asarray(after.iterations)) if known else None
        after.voltages[lost] = np.nan
        if len(lost) and not first.is_approximate:  # a batch mode may keep no unfinished iterate
            again = singly(chunk.rows(lost))
            after.voltages[lost], seconds = again.voltages, seconds + again.seconds
            if iterations is not None and again.iterations is not None:
                iterations[lost] = again.iterations
        return after._replace(
            iterations=iterations,
            seconds=seconds,
            note=after.note or before.note,
            self_timed=before.self_timed or after.self_timed,
        )

    return run


@declare(
    "chain",
    "Chain",
    kind="chain",
    coordinates=("polar", "rectangular"),
    links=("first", "then"),
    batch=_batch,
)
def chain(
    job: ChainJob, *, first: Any = "fdxb", iterations: Count = 2, then: Any = "nr"
) -> Outcome:
    """Some iterations of one method, then another from its iterate. Both are counted."""
    (opener, closer), limits = job.solver.links, job.limits  # `first` and `then`, ready to run
    before = _run(job, 0, job.start, _limits_of_first(opener, limits, iterations))
    if before.iterations is None and opener.is_approximate:
        before.iterations = 0  # a prediction is no iteration
    before.findings.first_link_iterations = before.iterations
    if opener.method.kind == "peer" and np.isnan(before.voltages).all():
        cause = (
            f"{opener.method.label} returns no voltages unless it converges, and it did not within "
            f"the chain's `iterations: {iterations}`"
        )
        return replace(before, status=Status.NOT_APPLICABLE, detail=cause)
    done = before.iterations or 0
    if before.status not in _HANDED_OVER or _second_would_agree(job, before):
        return before
    if done >= limits.max_iterations and before.status is not Status.CONVERGED:
        return replace(before, status=Status.MAX_ITERATIONS, angles=None)
    job.workspace.reset()
    start = before.voltages
    if opener.method.kind != "iterates" or before.network is not job.network:
        start = _as_start(job.network, start, job.start)
    after = _run(job, 1, start, _at_most(limits, limits.max_iterations - done))
    counts = before.counts + after.counts
    if opener.method.kind == closer.method.kind == "iterates" and counts.mismatch_evaluations:
        counts.mismatch_evaluations -= 1  # the second link's first mismatch is the first's last
    after.history, after.counts = _joined_history(before, after), counts
    after.iterations = total(before.iterations, after.iterations)
    after.findings = after.findings.after(before.findings)
    after.seconds = total(before.seconds, after.seconds)
    after.self_timed |= before.self_timed
    after.hidden_seconds += before.hidden_seconds
    return after


def _joined_history(before: Outcome, after: Outcome) -> list[float]:
    """The mismatches of both links, or none if a link that took iterations gave none."""
    if any(not link.history and link.iterations != 0 for link in (before, after)):
        return []
    return before.history + after.history[1:] if before.history else after.history


def _run(job: ChainJob, position: int, start: Phasors, limits: Limits) -> Outcome:
    """Run one link. If either link keeps its own time, the outcome has this link's seconds."""
    workspace, link, kept = job.workspace, job.solver.links[position], job.workspace.kept
    workspace.kept = kept.setdefault(f"link {position}", {})  # two tools may use the same keys
    try:
        given = job.network, start, link, limits, workspace, job.deadline, job.interrupt
        outcome, seconds = timed(one_round, *given)
    finally:
        workspace.kept = kept
    if outcome.seconds is None and not job.solver.is_on_the_shared_loop:
        outcome.seconds = seconds
    return outcome


def _limits_of_first(first: Solver, limits: Limits, iterations: int) -> Limits:
    """An approximation runs to its end, and any other first link for its `iterations`."""
    if first.is_approximate:
        return limits
    return _at_most(limits, min(iterations, limits.max_iterations))


def _at_most(limits: Limits, iterations: int) -> Limits:
    return Limits(limits.tolerance, iterations, limits.timeout)


def _second_would_agree(job: ChainJob, before: Outcome) -> bool:
    """Return whether the first link has passed the very test that the second would apply."""
    first, then = job.solver.links
    return (
        before.status is Status.CONVERGED
        and then.method.kind == "iterates"
        and not (then.method.checks_answer or then.method.approximate or then.method.stop)
        and (first.method.stop or first.stop) == then.stop
        and (before.findings.own_test is None) == (then.stop == "mismatch")
        and before.network is job.network
    )


def _as_start(network: Network, voltages: Phasors, given: Phasors) -> Phasors:
    """Return voltages, or rows of them, with the set-points and the slacks' `given` voltages.

    A prediction need not hold either, but they belong to the problem.
    """
    start, held, slack = voltages.copy(), network.types != PQ, network.types == SLACK
    with np.errstate(all="ignore"):
        start[..., held] *= network.v_set[held] / np.abs(start[..., held])
    start[..., slack] = network.v_set[slack] * np.exp(1j * np.angle(given[slack]))
    return start
