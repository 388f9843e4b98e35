"""Runs cells: for each an untimed solve that is verified, then the timed repeats.

A machine's speed drifts over seconds. So methods on the same problem are timed in interleaved
rounds, and the drift falls on all of them alike.
"""

import gc
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from pfbench.bench.cells import Cell
from pfbench.bench.extras import add_details, add_extras
from pfbench.bench.preparer import Preparer
from pfbench.bench.record import Record
from pfbench.bench.verify import verify
from pfbench.methods.outcome import CannotRunError, Outcome, Status
from pfbench.methods.solve import solve_network

ROUNDS = 10
# No more methods join the rounds once they would take this long. Their records wait for the last
# round, so this also bounds the work that an interruption loses.
INTERLEAVED_SECONDS = 3.0


@dataclass
class _Solved:
    """A cell that met its tolerance, and is waiting to be timed."""

    cell: Cell
    record: Record
    solve: Callable[[], Outcome]
    seconds: float


def measure(cells: Iterable[Cell], preparer: Preparer) -> Iterator[Record]:
    """A record for each cell, not always in their order. A failing cell is run once."""
    waiting: list[_Solved] = []
    for cell in cells:
        if waiting and (
            cell.group != waiting[0].cell.group
            or sum(solved.seconds * solved.cell.repeats for solved in waiting) > INTERLEAVED_SECONDS
        ):
            yield from _timed(waiting)
            waiting = []
        record = Record(status=Status.ERROR, **cell.columns)
        with _failures_into(record):
            solved = _first_run(cell, record, preparer)
        if record.met_tolerance:
            waiting.append(solved)
        else:
            yield record
    yield from _timed(waiting)


@contextmanager
def _failures_into(record: Record) -> Iterator[None]:
    """Whatever goes wrong in one cell, the others still run."""
    try:
        yield
    except CannotRunError as error:
        record.status, record.detail = error.status, str(error)
    except Exception as error:
        record.status, record.detail = Status.ERROR, f"{type(error).__name__}: {error}"


def _first_run(cell: Cell, record: Record, preparer: Preparer) -> _Solved:
    problem, start, facts = preparer.prepare(cell)
    vars(record).update(facts)
    solve = partial(solve_network, problem.network, start, cell.solver, cell.limits, cell.q_rule)

    began = time.perf_counter()
    outcome = solve()
    seconds = time.perf_counter() - began
    verdict = verify(outcome, problem, cell.limits.tolerance, cell.q_rule, cell.solver.stop)
    vars(record).update(vars(verdict), **vars(outcome.counts))
    record.iterations, record.rounds = outcome.iterations, outcome.rounds
    add_details(record, cell, outcome)
    if record.met_tolerance:
        add_extras(record, cell, problem.network, solve)
    return _Solved(cell, record, solve, seconds)


def _timed(waiting: list[_Solved]) -> Iterator[Record]:
    most = max((solved.cell.repeats for solved in waiting), default=0)
    for turn in range(min(ROUNDS, most)):
        for solved in waiting:
            if solved.record.met_tolerance:
                with _failures_into(solved.record):
                    share = len(range(turn, solved.cell.repeats, ROUNDS))
                    solved.record.samples += _samples(solved.solve, share)
    for solved in waiting:
        _summarise(solved.record)
        yield solved.record


def _samples(solve: Callable[[], Outcome], count: int) -> list[float]:
    """Wall-clock seconds for each solve, with the garbage collector paused as in `timeit`."""
    samples = []
    collecting = gc.isenabled()
    gc.disable()
    try:
        for _ in range(count):
            began = time.perf_counter_ns()
            status = solve().status
            samples.append((time.perf_counter_ns() - began) / 1e9)
            if status is not Status.CONVERGED:
                raise CannotRunError(status, "it converged once, but not when it was repeated")
    finally:
        if collecting:
            gc.enable()
    return samples


def _summarise(record: Record) -> None:
    if not record.met_tolerance:
        record.samples = []
        return
    samples = record.samples
    record.repeats, record.time_s = len(samples), statistics.median(samples)
    record.time_min_s, record.time_mean_s = min(samples), statistics.fmean(samples)
    if len(samples) > 1:
        quartiles = statistics.quantiles(samples, n=4, method="inclusive")
        record.time_iqr_s = quartiles[2] - quartiles[0]
