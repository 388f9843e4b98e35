"""p3s's Newton in C++ on KLU. `solve_single` is the cold solve, and a `Solver` the warm one."""

from typing import Any

import numpy as np

from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.grid.case import PQ, PV
from pfbench.grid.network import Network
from pfbench.linalg.klu import import_apart
from pfbench.peers.optional import require


def _batch(job: BatchJob, *, line_search: bool) -> BatchRun:
    solver = _module().Solver(*_network(job.network))
    settings = job.limits.max_iterations, job.limits.tolerance, 1, line_search  # on one thread

    def run(chunk: Chunk) -> BatchAnswer:
        columns = chunk.injections.T.copy()  # p3s takes a column for each scenario
        starts = job.start if chunk.starts is None else chunk.starts.T.copy()
        result, seconds = timed(solver.solve_batch, columns, starts, *settings)
        return BatchAnswer(result["V"].T, int(result["iterations"].sum()), seconds)

    return run


@declare("p3s", "p3s", kind="peer", batch=_batch)
def p3s(job: Job, *, line_search: bool = False) -> Answer:
    """p3s's Newton in C++ on KLU (a peer: pip install p3s-cpp)."""
    problem, key = job.problem, job.network.types.tobytes().hex()
    limits = {
        "max_iter": problem.max_iterations,
        "tol": problem.tolerance,
        "line_search": line_search,
    }
    if key not in job.kept:
        job.kept[key] = None
        *ybus, pv, pq = _network(job.network)
        result, seconds = timed(
            _module().solve_single, *ybus, problem.sbus, problem.v0, pv, pq, **limits
        )
    else:
        if job.kept[key] is None:
            job.kept[key] = _module().Solver(*_network(job.network))
        result, seconds = timed(job.kept[key].solve, problem.sbus, problem.v0, **limits)
    return Answer(result["V"], result["iterations"], seconds=seconds)


def _network(network: Network) -> tuple[Any, ...]:
    ybus = network.ybus.copy()
    pv, pq = (np.flatnonzero(network.types == kind).astype(np.int32) for kind in (PV, PQ))
    return ybus.indptr, ybus.indices, ybus.data, pv, pq


def _module() -> Any:
    return require("p3s.nr_klu", "p3s-cpp", import_apart)
