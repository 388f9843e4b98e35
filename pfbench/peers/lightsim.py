"""lightsim2grid's single-slack Newton on KLU.

`NRSing_KLU.compute_pf` takes our matrices, and repeats its analysis on every call: that is the cold
solve. Only a grid model's `ac_pf` reuses the analysis, so the warm solve builds one.
"""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Phasors
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.grid.scaling import with_injections
from pfbench.linalg.compiled import CLOCK
from pfbench.peers.optional import require

_ONE_AT_A_TIME = (
    "lightsim2grid was called once for each scenario, because its batch modes take only one start"
)


def _batch(job: BatchJob) -> BatchRun:
    """Set up lightsim2grid's batch mode.

    Its time series starts each step from the last solution, and its sweep starts all from one
    start.

    Neither takes a start for each scenario. Scenarios that have their own are therefore handed
    over one at a time, to the same model.
    """
    network, base = job.network, job.network.case.base_mva
    _check_slacks(int(np.sum(network.types == SLACK)))
    grid = grid_model(with_injections(network, np.full(len(network), -1 - 1j)))  # a load a bus
    for bus, load in enumerate((-base * network.injection).tolist()):
        grid.change_p_load(bus, load.real)
        grid.change_q_load(bus, load.imag)
    module = require("lightsim2grid.lightsim2grid_cpp")
    limits = job.limits.max_iterations, job.limits.tolerance * base
    generators, last_solution = len(grid.get_generators()), job.start

    @lru_cache(maxsize=1)
    def series_of(rows: int) -> Any:
        """lightsim2grid ties each of these objects to the number of rows that it is first given."""
        series = (module.TimeSeriesCPP if job.consecutive else module.InjectionSweepCPP)(grid)
        series.change_algorithm(require("lightsim2grid.algorithm").AlgorithmType.NRSing_KLU)
        return series

    def solve(injections: Phasors, start: Phasors) -> BatchAnswer:
        series = series_of(len(injections))
        idle = (np.zeros((len(injections), k)) for k in (generators, 0))
        demand = (-base * part for part in (injections.real, injections.imag))
        _, seconds = timed(series.compute_Vs, *idle, *demand, start, *limits)
        return BatchAnswer(
            series.get_voltages().copy(), int(sum(series.get_row_nb_iter())), seconds
        )

    def run(chunk: Chunk) -> BatchAnswer:
        nonlocal last_solution
        if chunk.starts is not None:
            each = list(map(solve, chunk.injections[:, None], chunk.starts))
            return BatchAnswer(
                np.concatenate([one.voltages for one in each]),
                sum(one.iterations or 0 for one in each),
                sum(one.seconds for one in each),
                _ONE_AT_A_TIME,
            )
        if not (job.consecutive and chunk.continues):
            last_solution = job.start
        answer = solve(chunk.injections, last_solution)
        if len(solved := np.flatnonzero(series_of(len(chunk.injections)).converged_mask())):
            last_solution = answer.voltages[solved[-1]].copy()
        return answer

    return run


def _check_slacks(count: int) -> None:
    if count > 1:
        raise NotApplicableError("its single-slack solver takes one slack bus")


@declare("lightsim2grid", "lightsim2grid", kind="peer", batch=_batch)
def lightsim2grid(job: Job) -> Answer:
    """lightsim2grid's Newton in C++ on KLU (a peer: pip install lightsim2grid)."""
    algorithms, problem = require("lightsim2grid.algorithm"), job.problem
    _check_slacks(len(problem.slack))
    key = job.network.types.tobytes().hex()  # each Q-limit round has an analysis of its own
    if key in job.kept:
        return _warm(job, key)
    job.kept[key] = None
    solver, weights = algorithms.NRSing_KLU(), np.zeros(len(problem.v0))
    weights[problem.slack] = 1
    slack, pv, pq = (buses.astype(np.int32) for buses in (problem.slack, problem.pv, problem.pq))
    arguments = sparse.csc_matrix(problem.ybus), problem.v0, problem.sbus, slack, weights, pv, pq
    _, seconds = timed(solver.compute_pf, *arguments, problem.max_iterations, problem.tolerance)
    work = solver.get_linear_solver_stats()
    return Answer(
        solver.get_V().copy(),
        solver.get_nb_iter(),
        seconds=seconds,
        factorizations=work.nb_factorize + work.nb_refactorize,
        solves=work.nb_solve,
    )


def _warm(job: Job, key: str) -> Answer:
    """Solve with a grid model that reuses its analysis. Building the model is not timed."""
    problem = job.problem
    limits = problem.max_iterations, problem.tolerance * job.network.case.base_mva  # in MVA
    if job.kept[key] is None:
        with CLOCK.paused():
            job.kept[key] = grid_model(job.network)
            job.kept[key].deactivate_result_computation()  # flows are no part of a solve
            job.kept[key].ac_pf(problem.v0.copy(), *limits)
    grid = job.kept[key]
    v, seconds = timed(grid.ac_pf, problem.v0, *limits)
    voltages = v if len(v) else np.full_like(problem.v0, np.nan)
    return Answer(voltages, grid.get_algo().get_nb_iter(), seconds=seconds)


def grid_model(network: Network) -> Any:
    """Build the same problem as an LSGrid, with one generator at each PV or slack bus."""
    case, own = network.case, network.branches
    numbers, held = np.arange(1, len(network) + 1), np.flatnonzero(network.types != PQ)
    demand = -network.injection * case.base_mva
    bus = case.to_ppc()["bus"][network.rows, :13]
    bus[:, :4] = np.column_stack([numbers, network.types, demand.real, demand.imag])
    bus[:, 9] = 100  # baseKV only scales its reports, but may not be 0
    gen = np.tile([0, 0, 0, 1e9, -1e9, 1.0, 100, 1, 1e9, -1e9, *[0] * 11], (len(held), 1))
    gen[:, 0], gen[:, 5] = numbers[held], network.v_set[held]
    branch = case.to_ppc()["branch"][own.rows]
    branch[:, 0], branch[:, 1], branch[:, 10] = own.start + 1, own.end + 1, 1
    ppc = {"version": "2", "baseMVA": case.base_mva, "bus": bus, "gen": gen, "branch": branch}
    with warnings.catch_warnings(action="ignore"):
        grid = require("lightsim2grid.network").init_from_matpower(ppc)
    grid.change_algorithm(require("lightsim2grid.algorithm").AlgorithmType.NRSing_KLU)
    return grid
