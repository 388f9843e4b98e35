"""Newton with its loop compiled too, and timed as another tool is: by its one call.

It is for comparisons with other tools. Among methods, `nr` on the shared loop is the fair one.
"""

import time
from typing import Any

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.batch.limit_rounds import LimitRounds
from pfbench.batch.side_by_side import SideBySide
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk, LastRounds
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.driver.stopping import DIVERGENCE_FACTOR
from pfbench.equations import polar
from pfbench.equations.workspace import Workspace
from pfbench.linalg import block_lu, substitution
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import rows_and_diagonal
from pfbench.methods.newton import NEWTON

_MOST_ITERATIONS = 10**6  # room for its history
_Analysis = tuple[Indices, Indices, Indices, Indices, Indices]


def _side_by_side(job: BatchJob) -> BatchRun:
    lanes = SideBySide(job.network, Workspace(job.network), NEWTON)
    rounds = LimitRounds(lanes, job.q_rule) if job.q_rule else None

    def run(chunk: Chunk) -> BatchAnswer:
        starts = job.start if chunk.starts is None else chunk.starts.__getitem__
        if rounds is None:
            given = chunk.injections, starts, job.limits, 1, chunk.outages
            found, seconds = timed(lanes.solve, *given)
            return BatchAnswer(found.voltages, found.iterations, seconds)
        (found, _), seconds = timed(rounds.solve, chunk.scenarios, starts, job.limits)
        last = LastRounds(
            np.where(found.converged, found.mismatch, np.inf),
            lambda row: lanes.alone(chunk.scenarios, row, starts, job.limits, job.q_rule)[1],
        )
        return BatchAnswer(found.voltages, found.iterations, seconds, last_rounds=last)

    return run


@declare(
    "nr_compiled",
    "NR (compiled)",
    kind="peer",
    order=2,
    batch=_side_by_side,
    batch_takes_q_limits=True,
)
def nr_compiled(job: Job) -> Answer:
    """Newton with the whole loop compiled, to set beside other tools; it has a batch mode."""
    problem, network = job.problem, job.network
    ybus, limits = problem.ybus, (float(problem.tolerance), problem.max_iterations)
    indptr, indices = (
        a.astype(np.int32, copy=False).view(np.uint32) for a in (ybus.indptr, ybus.indices)
    )
    v, history = problem.v0.copy(), np.empty(min(problem.max_iterations, _MOST_ITERATIONS) + 1)
    given: tuple[Any, ...] = indices, ybus.data, network.types, network.v_set, problem.sbus
    given += limits[0], v, history
    analysis, began = job.kept.get(__name__), time.perf_counter_ns()
    if analysis is None:
        analysis = job.kept[__name__] = _analysis(indptr, indices)
    steps = _newton(*(analysis + given))
    seconds = (time.perf_counter_ns() - began) / 1e9
    if steps < 0:  # it needs pivoting
        end, more = timed(solve_network, network, problem.v0, NEWTON, Limits(*limits))
        return Answer(end.voltages, end.iterations, seconds=seconds + more, history=end.history)
    return Answer(
        v,
        steps,
        seconds=seconds,
        factorizations=steps,
        solves=steps,
        jacobian_evaluations=steps,
        mismatch_evaluations=steps + 1,
        jacobian_products=0,
        inner_iterations=0,
        history=history[: steps + 1].tolist(),
    )


@compiled
def _analysis(indptr: Indices, indices: Indices) -> _Analysis:
    return rows_and_diagonal(indptr, indices) + block_lu.structure_of(indptr, indices)


@compiled
def _newton(
    rows: Indices,
    diagonal: Indices,
    nodes: Indices,
    places: Indices,
    steps: Indices,
    indices: Indices,
    y: Phasors,
    types: Integers,
    v_set: Vector,
    injection: Phasors,
    tolerance: float,
    v: Phasors,
    history: Vector,
) -> int:
    """Iterate v in place while `history` has room.

    Return the iterations, or −1 if pivots failed.
    """
    n = len(v)
    slots, numbers = np.empty(2 * n + 1, np.uint32), np.empty((3, 2 * n))
    state, phasors = np.empty((4, n)), np.empty((2, n), np.complex128)
    count = polar.unknowns(types, v_set, v, slots, numbers[0], state)
    slots, x, g, step = slots[:count], numbers[0][:count], numbers[1][:count], numbers[2][:count]
    values, lu = np.empty((len(y), 4)), np.empty((2 * len(places) + n, 4))
    for done in range(len(history)):
        history[done] = polar.evaluate(x, slots, rows, indices, y, injection, state, phasors, g)
        ceiling = DIVERGENCE_FACTOR * max(1.0, history[0])
        if not tolerance < history[done] < ceiling or done == len(history) - 1:
            break
        polar.jacobian(rows, indices, diagonal, y, types, state, phasors, values)
        if (
            not block_lu.decompose(nodes, places, steps, values, lu)
            < block_lu.MAX_GROWTH_FOR_NEWTON
        ):
            return -1
        substitution.solve_blocks(nodes, places, lu, slots, g, step)
        for k in range(count):
            x[k] -= step[k]
    for i in range(n):
        v[i] = phasors[polar.VOLTAGE, i]
    return done
