"""p3s's Newton in C++ on KLU. `solve_single` is the cold solve, and a `Solver` the warm one."""

from typing import Any, Literal

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, Chunk
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PQ, PV
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE
from pfbench.linalg.klu import import_apart
from pfbench.peers.chunks import SHARED_START, joined, outages_of
from pfbench.peers.optional import require
from pfbench.peers.p3s_driver import Driver
from pfbench.peers.rounds import initializer_for, key_of

Scaling = Literal["none", "line_search"]
Initializer = Literal["given", "dc"]

# `solve_batch_contingency` takes every scenario's admittances, so it gets this many values a call.
_MOST_ADMITTANCES = 500_000


class _Batch:
    """p3s's batch modes. They take a column for each scenario, where a chunk has a row."""

    def __init__(
        self,
        job: BatchJob,
        *,
        scaling: Scaling = "none",
        initializer: Initializer = "given",
        fallback: bool = False,
        line_search: bool = False,
        keep_warm_start: bool = False,
    ) -> None:
        self._job, self._solver = job, _module().Solver(*_network(job.network))
        if fallback:
            raise NotApplicableError("its batch modes have no `fallback`")
        initializer = initializer_for(job.network, initializer, job.start, keep_warm_start)
        self._driver = Driver(job.network, job.start) if initializer == "dc" else None
        limits, line_search = job.limits, line_search or scaling == "line_search"
        self._settings = limits.max_iterations, limits.tolerance, 1, line_search  # on one thread

    def __call__(self, chunk: Chunk) -> BatchAnswer:
        if self._driver is None:
            return self._solve(chunk, self._job.start)
        start, starting = self._driver.batch_start()
        answer = self._solve(chunk._replace(starts=None), start)
        return answer._replace(
            seconds=answer.seconds + (0 if chunk.continues else starting),
            note="" if chunk.starts is None else SHARED_START.format("p3s"),
        )

    def _solve(self, chunk: Chunk, start: Phasors) -> BatchAnswer:
        injections, outages = chunk.injections, outages_of(chunk)
        if outages is None:
            starts = start if chunk.starts is None else chunk.starts.T.copy()
            return self._answer(self._solver.solve_batch, injections.T.copy(), starts)
        starts = np.broadcast_to(start if chunk.starts is None else chunk.starts, injections.shape)
        if (injections == injections[0]).all():
            return self._contingencies(injections[0], starts, outages)
        return self._by_outage(injections, starts, outages)

    def _contingencies(self, injection: Phasors, starts: Phasors, outages: Integers) -> BatchAnswer:
        parts, length = [], max(1, _MOST_ADMITTANCES // self._job.network.ybus.nnz)
        for first in range(0, len(outages), length):
            rows = slice(first, first + length)
            values = np.column_stack([self._admittances(outage) for outage in outages[rows]])
            columns = starts[rows].T.copy()
            none_pinned = np.zeros(columns.shape, np.uint8)
            arguments = np.abs(values), np.angle(values), injection, columns, none_pinned
            parts.append(self._answer(self._solver.solve_batch_contingency, *arguments))
        return joined(parts)

    def _by_outage(self, injections: Phasors, starts: Phasors, outages: Integers) -> BatchAnswer:
        """Solve a batch for each open branch, since the contingency mode takes one injection."""
        solver, order, parts = self._solver, np.argsort(outages, kind="stable"), []
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(outages[order]))):
            _, seconds = timed(solver.update_Y, self._admittances(outages[rows[0]]))
            if len(rows) == 1:  # this saves the set-up of a batch
                limits, line_search = self._settings[:2], self._settings[-1]
                one, took = timed(
                    solver.solve, injections[rows[0]], starts[rows[0]], *limits, line_search
                )
                part = BatchAnswer(one["V"][None], np.array([one["iterations"]]), took)
            else:
                columns = injections[rows].T.copy(), starts[rows].T.copy()
                part = self._answer(solver.solve_batch, *columns)
            parts.append(part._replace(seconds=part.seconds + seconds))
        solver.update_Y(self._job.network.ybus.data)
        answer = joined(parts)
        back, iterations = np.argsort(order), np.asarray(answer.iterations)
        return answer._replace(voltages=answer.voltages[back], iterations=iterations[back])

    def _admittances(self, outage: int) -> Phasors:
        """Return the values of the admittance matrix with this branch open."""
        network = self._job.network
        values, own = network.ybus.data.copy(), network.branches
        if outage != NO_OUTAGE:
            np.subtract.at(values, own.entries[4 * outage :][:4], own.ports[outage].ravel())
        return values

    def _answer(self, mode: Any, *arguments: Any) -> BatchAnswer:
        result, seconds = timed(mode, *arguments, *self._settings)
        return BatchAnswer(result["V"].T, result["iterations"], seconds)


@declare("p3s", "p3s", kind="peer", batch=_Batch)
def p3s(
    job: Job,
    *,
    scaling: Scaling = "none",
    initializer: Initializer = "given",
    fallback: bool = False,
    line_search: bool = False,
    keep_warm_start: bool = False,
) -> Answer:
    """p3s's Newton in C++ on KLU (a peer: pip install p3s-cpp).

    `line_search: true` is another way to write `scaling: line_search`.
    """
    if fallback and initializer != "dc":
        raise NotApplicableError("its `fallback` follows only `initializer: dc`")
    problem, key = job.problem, key_of(job.network)
    line_search = line_search or scaling == "line_search"
    *ybus, pv, pq = _network(job.network)
    _module()  # before its driver imports it in the usual way
    if initializer_for(job.network, initializer, problem.v0, keep_warm_start) == "dc":
        if key not in job.kept:
            job.kept[key] = Driver(job.network, problem.v0)
        return job.kept[key].solve(problem, line_search=line_search, fallback=fallback)
    limits = {
        "max_iter": problem.max_iterations,
        "tol": problem.tolerance,
        "line_search": line_search,
    }
    if key not in job.kept:
        job.kept[key] = None
        result, seconds = timed(
            _module().solve_single, *ybus, problem.sbus, problem.v0, pv, pq, **limits
        )
    else:
        if job.kept[key] is None:
            job.kept[key] = _module().Solver(*ybus, pv, pq)
        result, seconds = timed(job.kept[key].solve, problem.sbus, problem.v0, **limits)
    return Answer(result["V"], result["iterations"], seconds=seconds)


def _network(network: Network) -> tuple[Any, ...]:
    ybus = network.ybus.copy()
    pv, pq = (np.flatnonzero(network.types == kind).astype(np.int32) for kind in (PV, PQ))
    if not len(pv) + len(pq):
        raise NotApplicableError("p3s needs a bus that is not a slack")
    return ybus.indptr, ybus.indices, ybus.data, pv, pq


def _module() -> Any:
    return require("p3s.nr_klu", "p3s-cpp", import_apart)
