"""A cell's first solve, which is the one that is judged and counted.

A budget stops pfbench's own methods by their work. Another solver may not be stoppable, or may not
show its work. So it is given few iterations at first, and is solved again with more while it uses
them all and has budget left. Only the last of those solves is measured.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from pfbench.bench.cells import Cell
from pfbench.bench.forgetting import Observed
from pfbench.bench.fresh import FreshSolve, observed
from pfbench.bench.newton_step import NewtonStep
from pfbench.bench.timing import Sample, Solve, Usage, samples_of
from pfbench.driver.budget import ROUNDING, says_out_of_budget, used_up
from pfbench.driver.outcome import Outcome, Status
from pfbench.equations.counts import Counts
from pfbench.linalg.compiled import CLOCK

FIRST_LIMIT = 20
_LEAST_GROWTH, _MOST_GROWTH = 2.0, 8.0
# The limit stays once all the solves have taken so many budgets, as when a solver ignores it.
_MOST_BUDGETS = 3


class FirstSolve(NamedTuple):
    observed: Observed
    sample: Sample
    """Its time, without any that numba took to compile."""
    is_timing: bool
    """Whether that is as good as a timed solve's: nothing watched it, or was set up in it."""

    @property
    def outcome(self) -> Outcome:
        return self.observed.outcome


def first_solve(cell: Cell, fresh: FreshSolve, solve: Solve, step: NewtonStep) -> FirstSolve:
    """Solve, and leave in `fresh` the limit on iterations for the repeats. `solve` calls it."""
    limits, solver = cell.limits, cell.solver
    if limits.budget is None or (solver.is_on_the_shared_loop and not solver.from_outside):
        return _counted(cell, fresh, solve)
    most, all_spent, before = min(FIRST_LIMIT, limits.max_iterations), 0.0, None
    while True:
        fresh.limits = replace(limits, max_iterations=most)
        first = _counted(cell, fresh, solve)
        outcome = first.outcome
        if before and fresh.has_recalled(before.observed, first.observed, share=0):
            outcome.counts = Counts.unknown("it remembered a solve that had fewer iterations")
            first = first._replace(sample=before.sample)
        # Some solvers count their iterations from 0.
        reached = outcome.iterations is None or outcome.iterations >= most - 1
        if most == limits.max_iterations or not reached:
            return first
        if solver.is_on_the_shared_loop and outcome.counts.work is not None:
            # The loop stops it at the budget, so go on until the limit can have ended no round.
            if outcome.rounds == 1 and outcome.status in (Status.CONVERGED, Status.TIMEOUT):
                return first
            growth = _MOST_GROWTH
        elif not outcome.found_nothing or says_out_of_budget(outcome.detail):
            return first
        else:
            if (spent := outcome.counts.work) is None:
                first, spent = _by_time(first, limits.budget, step, fresh.renew, solve)
                fresh.restore()
            all_spent += spent
            if spent >= limits.budget or all_spent > _MOST_BUDGETS * limits.budget:
                if outcome.status is Status.MAX_ITERATIONS and not outcome.detail:
                    outcome.detail = used_up(limits.budget, by_time=outcome.counts.work is None)
                return first
            affordable = 1.1 * limits.budget / max(spent, ROUNDING)
            growth = min(max(_LEAST_GROWTH, affordable), _MOST_GROWTH)
        most, before = min(int(growth * most), limits.max_iterations), first


def _by_time(
    first: FirstSolve, budget: float, step: NewtonStep, renew: Callable[[], None], solve: Solve
) -> tuple[FirstSolve, float]:
    """Return the steps that a solve took. A slow one is timed again, if it may have been slowed."""
    if not first.is_timing and (step.steps_in(first.sample.clocked) or budget) >= budget:
        first = first._replace(sample=samples_of(solve, 1, renew)[0], is_timing=True)
    return first, step.steps_in(first.sample.clocked) or budget


def _counted(cell: Cell, fresh: FreshSolve, solve: Solve) -> FirstSolve:
    """A solve in which a plug-in is watched for work that its counts would miss.

    Watching slows it down. If that alone makes it time out, it goes unwatched and uncounted.
    """
    is_watched, has_run, began = cell.solver.from_outside, fresh.has_run, CLOCK.now()
    before, seen = Usage.now(), observed(solve)
    if seen.outcome.status is Status.TIMEOUT and is_watched:
        counts, began = Counts.unknown("it timed out while it was watched"), CLOCK.now()
        seen = Observed(replace(solve(), counts=counts), ())
    sample = Sample.of(seen.outcome, whole := CLOCK.now() - began, before)
    sample = sample._replace(seconds=min(sample.seconds, whole), clocked=min(sample.clocked, whole))
    return FirstSolve(seen, sample, has_run and not is_watched)
