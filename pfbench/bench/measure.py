"""Runs cells: for each an untimed solve that is verified, then the timed repeats.

A machine's speed drifts over seconds. So methods on the same problem are timed in interleaved
rounds, and the drift falls on all of them alike.
"""

import gc
import math
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import partial

from pfbench.bench.batches import BatchSolve
from pfbench.bench.cells import Cell
from pfbench.bench.extras import add_details, add_extras
from pfbench.bench.forgetting import Lifetime
from pfbench.bench.fresh import RELOADED, FreshSolve, observed
from pfbench.bench.preparer import Prepared, Preparer
from pfbench.bench.spread import is_noisy
from pfbench.driver.external import timed
from pfbench.driver.outcome import CannotRunError, Outcome, Status, ending
from pfbench.equations.counts import Counts
from pfbench.equations.workspace import Workspace
from pfbench.judge.verify import verify
from pfbench.linalg.compiled import CLOCK
from pfbench.runs.record import SOLVED, Record, Work

ROUNDS = 10
# No more methods join the rounds once they would take this long. Their records wait for the last
# round, so this also bounds the work that an interruption loses.
INTERLEAVED_SECONDS = 3.0
# A solve shorter than this is slowed by what ran before it, so its turn begins with one untimed.
SHORT_SECONDS = 0.02
# What the methods of one problem may take beyond their usual repeats, while a time is noisy.
EXTRA_SECONDS, MOST_SAMPLES = 2.0, 100


Solve = Callable[..., Outcome]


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


def measure(cells: Iterable[Cell], preparer: Preparer, watch: Watch) -> Iterator[Record]:
    """Yield a record for each cell, not always in their order. A failing cell is run only once."""
    waiting: list[_Solved] = []
    for cell in cells:
        if waiting and (
            cell.group != waiting[0].cell.group
            or sum(solved.seconds * solved.cell.repeats for solved in waiting) > INTERLEAVED_SECONDS
        ):
            yield from _timed(waiting, watch)
            waiting = []
        record = cell.record(Status.ERROR)
        with _failures_into(record):
            solved = _first_run(cell, record, preparer, watch)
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


def _first_run(cell: Cell, record: Record, preparer: Preparer, watch: Watch) -> _Solved:
    watch.at(cell.number, solving=False)
    prepared, asked = preparer.prepare(cell), cell.problem
    facts = record.facts = prepared.facts
    if not asked.sampled:
        facts.condition_start, facts.condition = preparer.conditions(prepared)
    problem, solve = prepared.problem, FreshSolve(cell, prepared.problem.network, prepared.start)

    def try_for_memory(first: Outcome | None) -> bool:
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

    began = CLOCK.now()
    outcome = _counted(watched, cell)
    if try_for_memory(outcome):
        began = CLOCK.now()
        outcome = _counted(watched, cell)
    seconds = min(outcome.seconds or math.inf, CLOCK.now() - began)  # its own may count compiling
    _record_work(record, outcome)
    record.verdict = judge(outcome)
    _note_reloading(record, solve)
    add_details(record, cell, outcome)
    if record.met_tolerance:
        add_extras(record, cell, problem.network, watched)
    elif "failures" in cell.procedure.measure and outcome.found_nothing:
        record.cost.time_to_fail_s = _time_to_fail(watched, solve, outcome, cell.repeats)
    solved = _Solved(cell, record, solve, seconds)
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
        solve.check_renewing(outcome, watched)
    return solved


def _note_reloading(record: Record, solve: FreshSolve) -> None:
    if solve.lifetime is Lifetime.SOLVE and record.met_tolerance:
        record.verdict.detail = "; ".join(filter(None, [record.verdict.detail, RELOADED]))


def _time_to_fail(solve: Solve, fresh: FreshSolve, first: Outcome, repeats: int) -> float:
    """The median time of a failing solve. A slow one is timed once, as it has little noise."""
    samples: list[float] = []
    while len(samples) < repeats and sum(samples) < SHORT_SECONDS:
        fresh.renew()
        outcome, seconds = timed(solve)
        if fresh.renews and (outcome.status, outcome.iterations) != (
            first.status,
            first.iterations,
        ):
            fresh.stop_renewing()
        else:
            samples.append(outcome.seconds or seconds)
    return statistics.median(samples)


def _counted(solve: Solve, cell: Cell) -> Outcome:
    """A solve in which a plug-in is watched for work that its counts would miss.

    Watching slows it down. If that alone makes it time out, it goes unwatched and uncounted.
    """
    first = observed(solve).outcome
    if first.status is Status.TIMEOUT and cell.solver.from_outside:
        counts = Counts.unknown("it timed out while it was watched")
        return replace(solve(), counts=counts)
    return first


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
        _summarise(solved.record)
        yield solved.record


def _wants_more(solved: _Solved) -> bool:
    """Whether a noisy time should get more samples. A draw never does: it is one of many."""
    record = solved.record
    may = solved.cell.procedure.repeats == "auto" and not record.problem.sampled
    return (
        may
        and record.met_tolerance
        and len(record.cost.samples) < MOST_SAMPLES
        and any(map(is_noisy, (record.cost.samples, record.cost.warm_samples)))
    )


def _take_turn(solved: _Solved, share: int, watch: Watch) -> None:
    if not solved.record.met_tolerance:
        return
    fresh = solved.solve if isinstance(solved.solve, FreshSolve) else None

    def starting() -> None:
        if fresh:
            fresh.renew()
        watch.at(solved.cell.number, solving=True)

    def samples_of(solve: Solve) -> list[float]:
        try:
            return time_solves(solve, lead + share, starting)[lead:]
        except CannotRunError:
            if not (fresh and fresh.renews):
                raise
            fresh.stop_renewing()  # rounding may decide whether it meets the tolerance
            return samples_of(solve)

    lead = int(share > 0 and solved.seconds < SHORT_SECONDS)
    cost = solved.record.cost
    with _failures_into(solved.record):
        cost.samples += samples_of(solved.solve)
        if solved.warm:
            cost.warm_samples += samples_of(solved.warm)
    watch.at(solved.cell.number, solving=False)


def time_solves(
    solve: Solve, count: int, starting: Callable[[], None] = lambda: None
) -> list[float]:
    """Wall-clock seconds for each solve, with the garbage collector paused as in `timeit`."""
    samples = []
    collecting = gc.isenabled()
    gc.disable()
    try:
        for _ in range(count):
            starting()
            began = time.perf_counter_ns()
            outcome = solve()
            samples.append(outcome.seconds or (time.perf_counter_ns() - began) / 1e9)
            if outcome.status not in SOLVED:
                raise CannotRunError(
                    outcome.status, "it converged once, but not when it was repeated"
                )
    finally:
        if collecting:
            gc.enable()
    return samples


def _summarise(record: Record) -> None:
    cost = record.cost
    if not record.met_tolerance:
        cost.samples, cost.warm_samples = [], []
        return
    samples = cost.samples
    cost.repeats, cost.time_s = len(samples), statistics.median(samples)
    cost.time_min_s, cost.time_mean_s = min(samples), statistics.fmean(samples)
    if cost.warm_samples:
        cost.time_warm_s = statistics.median(cost.warm_samples)
    if len(samples) > 1:
        quartiles = statistics.quantiles(samples, n=4, method="inclusive")
        cost.time_iqr_s = quartiles[2] - quartiles[0]
