"""Runs cells: for each an untimed solve that is verified, then the timed repeats.

A machine's speed drifts over seconds. So methods on the same problem are timed in interleaved
rounds, and the drift falls on all of them alike.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import partial

import numpy as np

from pfbench.bench.batches import BatchSolve
from pfbench.bench.cells import Cell
from pfbench.bench.extras import add_details, add_extras
from pfbench.bench.first_solve import FirstSolve, first_solve
from pfbench.bench.forgetting import Lifetime, Observed
from pfbench.bench.fresh import RECALLED, RELOADED, FreshSolve
from pfbench.bench.newton_step import NewtonStep
from pfbench.bench.preparer import Prepared, Preparer
from pfbench.bench.spread import is_noisy
from pfbench.bench.timing import SHORT_SECONDS, Sample, Solve, samples_of
from pfbench.driver.external import timed
from pfbench.driver.outcome import CannotRunError, Outcome, Status, ending
from pfbench.equations.workspace import Workspace
from pfbench.judge.verify import verify
from pfbench.runs.record import SOLVED, Record, Work

ROUNDS = 10
# No more methods join the rounds once they would take this long. Their records wait for the last
# round, so this also bounds the work that an interruption loses.
INTERLEAVED_SECONDS = 3.0
# What the methods of one problem may take beyond their usual repeats, while a time is noisy.
EXTRA_SECONDS, MOST_SAMPLES = 2.0, 100
# A solve is timed only once if it takes so many budgets, and too long for that to be noise.
_FAR_BUDGETS, _FAR_SECONDS = 2, 0.1


class Watch:
    """A listener that is told which cell is running, so that a hang or crash is traced to it."""

    def at(self, cell: int, *, solving: bool) -> None:
        pass


@dataclass
class _Solved:
    """A cell that met its tolerance, and is waiting to be timed."""

    cell: Cell
    record: Record
    solve: Solve
    seconds: float
    warm: Solve | None = None
    first: FirstSolve | None = None
    step: NewtonStep | None = None
    """The unit of `time_steps`, if that is measured."""
    steps: list[float] = field(default_factory=list)
    is_done: bool = False

    def add(self, samples: list[Sample]) -> None:
        """Keep samples that have just been taken."""
        self.record.cost.samples += [sample.seconds for sample in samples]
        if samples and self.step and (step := self.step.seconds()):
            self.steps += [sample.clocked / step for sample in samples]

    def is_far_beyond_its_budget(self, sample: Sample) -> bool:
        budget = self.cell.procedure.budget
        if not (budget and self.step and sample.clocked > _FAR_SECONDS):
            return False
        return (self.step.steps_in(sample.clocked) or 0) > _FAR_BUDGETS * budget


def measure(cells: Iterable[Cell], preparer: Preparer, watch: Watch) -> Iterator[Record]:
    """Yield a record for each cell, not always in their order. A failing cell is run only once."""
    waiting: list[_Solved] = []
    units: dict[int, NewtonStep] = {}
    for cell in cells:
        if waiting and (
            cell.group != waiting[0].cell.group
            or sum(solved.seconds * solved.cell.repeats for solved in waiting) > INTERLEAVED_SECONDS
        ):
            yield from _timed(waiting, watch)
            waiting = []
        record = cell.record(Status.ERROR)
        with _failures_into(record):
            solved = _first_run(cell, record, preparer, watch, units)
        if record.met_tolerance:
            waiting.append(solved)
        else:
            yield record
    yield from _timed(waiting, watch)


@contextmanager
def _failures_into(record: Record) -> Iterator[None]:
    """Turn an exception into the record's status, so that the other cells still run."""
    try:
        yield
    except Exception as error:
        record.verdict.status, record.verdict.detail = ending(error, record.solver.method)


def bound_solve(cell: Cell, prepared: Prepared) -> Solve:
    """Return a cell's solve for another process to time, which may call it again and again."""
    fresh = FreshSolve(cell, prepared.problem.network, prepared.start)
    fresh.try_for_memory(None, lambda: None)
    if prepared.batch:
        return _batch_solves(fresh, prepared)[1]
    if fresh.lifetime is not Lifetime.SOLVE:
        return fresh

    def without_the_loading() -> Outcome:
        fresh.renew()
        outcome, seconds = timed(fresh)
        return replace(outcome, seconds=outcome.seconds or seconds)

    return without_the_loading


def _batch_solves(fresh: FreshSolve, prepared: Prepared) -> tuple[BatchSolve, Solve]:
    """Return a batch's solve to judge, and that to time. A batch's seconds leave out its set-up."""

    def new() -> BatchSolve:
        assert prepared.batch
        return BatchSolve(prepared.batch, fresh.cell_with_its_code(), prepared.start)

    first = new()
    return first, (lambda: new()()) if fresh.lifetime is Lifetime.SOLVE else first


def _first_run(
    cell: Cell, record: Record, preparer: Preparer, watch: Watch, units: dict[int, NewtonStep]
) -> _Solved:
    """`units` has the Newton step of the cell's group, once a cell of that has been prepared."""
    watch.at(cell.number, solving=False)
    prepared, asked = preparer.prepare(cell), cell.problem
    facts = record.facts = prepared.facts
    record.provenance.black_box = not cell.solver.is_on_the_shared_loop
    if not asked.sampled:
        facts.condition_start, facts.condition = preparer.conditions(prepared)
    problem, solve = prepared.problem, FreshSolve(cell, prepared.problem.network, prepared.start)

    def try_for_memory(first: Observed | None) -> bool:
        try:
            return solve.try_for_memory(first, partial(watch.at, cell.number, solving=True))
        finally:
            watch.at(cell.number, solving=False)

    if prepared.batch:
        try_for_memory(None)
        judged, repeated = _batch_solves(solve, prepared)
        outcome, record.verdict = judged.judged(partial(watch.at, cell.number))
        _record_work(record, outcome)
        _note_reloading(record, solve)
        return _Solved(cell, record, repeated, outcome.seconds or 0)
    facts.solution_found = problem.reference(asked.q_limits.rule) is not None
    judge = partial(verify, problem=problem, tolerance=asked.tolerance, q_rule=asked.q_limits.rule)

    def watched(*workspace: Workspace) -> Outcome:
        watch.at(cell.number, solving=True)
        try:
            return solve(*workspace)
        finally:
            watch.at(cell.number, solving=False)

    if cell.group not in units:
        units.clear()
        units[cell.group] = _newton_step(cell, prepared)
    step = units[cell.group]
    first = first_solve(cell, solve, watched, step)
    if try_for_memory(first.observed):
        first = first_solve(cell, solve, watched, step)
    outcome, wanted = first.outcome, cell.procedure.measure
    _record_work(record, outcome)
    record.verdict = judge(outcome)
    _note_reloading(record, solve)
    add_details(record, cell, outcome)
    solved = _Solved(cell, record, solve, first.sample.seconds, first=first)
    solved.step = step if "steps" in wanted else None
    if record.met_tolerance:
        add_extras(record, cell, problem.network, watched)
    elif "failures" in wanted and outcome.found_nothing:
        samples = _samples_of_failure(watched, solve, first, cell.repeats)
        record.cost.time_to_fail_s = statistics.median(sample.seconds for sample in samples)
        if solved.step:
            record.cost.time_steps = step.steps_in(statistics.median(s.clocked for s in samples))
    if record.met_tolerance and "warm" in cell.procedure.measure:
        used = Workspace(problem.network, cell.solver.linear_solver)
        watched(used)
        again = judge(warm := watched(used))
        done, steps = outcome.iterations or 0, warm.iterations
        if solve.renews and steps is not None and steps <= 1 and done > 2:
            solve.renew()  # a cache that is keyed on the problem does no harm
            if (steps := watched(used).iterations or 0) <= 1:
                raise CannotRunError(
                    Status.ERROR,
                    f"it keeps its answer for a warm solve: its iterations fell from {done} to "
                    f"{steps}; keep no voltages in `kept`",
                )
        if again.status != record.status:
            raise CannotRunError(Status.ERROR, f"its warm solve ended as {again.status}")
        solved.warm = partial(solve, used)
    if record.met_tolerance:
        solve.check_repeats(first.observed, watched)
        if first.is_timing and solved.is_far_beyond_its_budget(first.sample) and not solved.warm:
            solved.add([first.sample])
            solved.is_done = True
    return solved


def _newton_step(cell: Cell, prepared: Prepared) -> NewtonStep:
    problem = prepared.problem
    reference = problem.reference(cell.problem.q_limits.rule)
    points = [reference, prepared.start, np.ones(len(problem.network), complex)]
    return NewtonStep(problem.network, [v for v in points if v is not None], cell.procedure.budget)


def _note_reloading(record: Record, solve: FreshSolve) -> None:
    if solve.lifetime is Lifetime.SOLVE and record.met_tolerance:
        _add_detail(record, RELOADED)


def _add_detail(record: Record, words: str) -> None:
    record.verdict.detail = "; ".join(filter(None, [record.verdict.detail, words]))


def _samples_of_failure(
    solve: Solve, fresh: FreshSolve, first: FirstSolve, repeats: int
) -> list[Sample]:
    """Time a failing solve. A slow one is timed once, as it has little noise."""
    if first.is_timing and first.sample.clocked >= SHORT_SECONDS:
        return [first.sample]
    samples: list[Sample] = []
    ended = first.outcome.status, first.outcome.iterations
    while len(samples) < repeats and sum(sample.clocked for sample in samples) < SHORT_SECONDS:
        (sample,) = samples_of(solve, 1, fresh.renew)
        if fresh.renews and (sample.status, sample.iterations) != ended:
            fresh.stop_renewing()
        else:
            samples.append(sample)
    return samples


def _record_work(record: Record, outcome: Outcome) -> None:
    counts = {count.name: getattr(outcome.counts, count.name) for count in fields(outcome.counts)}
    record.work = Work(**counts, iterations=outcome.iterations, rounds=outcome.rounds)
    record.work.work = outcome.counts.rounded_work
    record.findings, record.cost.self_timed = replace(outcome.findings), outcome.self_timed
    if not math.isfinite(record.findings.own_test or 0):
        record.findings.own_test = None


def _timed(waiting: list[_Solved], watch: Watch) -> Iterator[Record]:
    most = max((solved.cell.repeats for solved in waiting), default=0)
    for turn in range(min(ROUNDS, most)):
        for solved in waiting:
            _take_turn(solved, len(range(turn, solved.cell.repeats, ROUNDS)), watch)
    budget = time.perf_counter() + EXTRA_SECONDS
    while time.perf_counter() < budget and any(map(_wants_more, waiting)):
        for solved in waiting:  # all of them, so that the drift still falls on all alike
            _take_turn(solved, 2, watch)
    for solved in waiting:
        _summarise(solved)
        yield solved.record


def _wants_more(solved: _Solved) -> bool:
    """Whether a noisy time should get more samples. A draw never does: it is one of many."""
    record = solved.record
    may = solved.cell.procedure.repeats == "auto" and not record.problem.sampled
    return (
        may
        and not solved.is_done
        and record.met_tolerance
        and len(record.cost.samples) < MOST_SAMPLES
        and any(map(is_noisy, (record.cost.samples, record.cost.warm_samples)))
    )


def _take_turn(solved: _Solved, share: int, watch: Watch) -> None:
    if solved.is_done or not solved.record.met_tolerance:
        return
    fresh = solved.solve if isinstance(solved.solve, FreshSolve) else None

    def starting() -> None:
        if fresh:
            fresh.renew()
        watch.at(solved.cell.number, solving=True)

    def turn_of(solve: Solve) -> list[Sample]:
        try:
            return samples_of(solve, lead + share, starting, _require_an_answer)[lead:]
        except CannotRunError:
            if not (fresh and fresh.renews):
                raise
            fresh.stop_renewing()  # rounding may decide whether it meets the tolerance
            return turn_of(solve)
        finally:
            watch.at(solved.cell.number, solving=False)

    lead = int(share > 0 and solved.seconds < SHORT_SECONDS)
    with _failures_into(solved.record):
        solved.add(samples := turn_of(solved.solve))
        if solved.warm:
            solved.record.cost.warm_samples += [sample.seconds for sample in turn_of(solved.warm)]
        if fresh and solved.first and samples:
            solved.is_done = all(map(solved.is_far_beyond_its_budget, samples))
            fresh.note_iterations(solved.first.observed, [s.iterations for s in samples])


def _require_an_answer(sample: Sample) -> None:
    if sample.status not in SOLVED:
        raise CannotRunError(sample.status, "it converged once, but not when it was repeated")


def time_solves(
    solve: Solve, count: int, starting: Callable[[], None] = lambda: None
) -> list[float]:
    """Return the seconds of each of so many solves, all of which must converge."""
    return [sample.seconds for sample in samples_of(solve, count, starting, _require_an_answer)]


def _summarise(solved: _Solved) -> None:
    record, cost = solved.record, solved.record.cost
    if not record.met_tolerance:
        cost.samples, cost.warm_samples = [], []
        return
    if solved.first and isinstance(solved.solve, FreshSolve) and solved.solve.recalls:
        cost.samples, cost.warm_samples, solved.steps = [], [], []
        solved.add([solved.first.sample])
        _add_detail(record, RECALLED)
    if solved.steps:
        cost.time_steps = statistics.median(solved.steps)
    samples = cost.samples
    cost.repeats, cost.time_s = len(samples), statistics.median(samples)
    cost.time_min_s, cost.time_mean_s = min(samples), statistics.fmean(samples)
    if cost.warm_samples:
        cost.time_warm_s = statistics.median(cost.warm_samples)
    if len(samples) > 1:
        quartiles = statistics.quantiles(samples, n=4, method="inclusive")
        cost.time_iqr_s = quartiles[2] - quartiles[0]
