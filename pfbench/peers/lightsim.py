"""lightsim2grid's single-slack solvers on KLU.

A Newton solver's `compute_pf` takes our matrices, and repeats its analysis on every call: that is
the cold solve. Only a grid model's `ac_pf` reuses the analysis, so the warm solve builds one. The
fast-decoupled solvers and its own starts need a grid model even for a cold solve.
"""

from typing import Any, Literal

import numpy as np
from scipy import sparse

from pfbench.driver.external import Answer, Job, PowerFlow, timed
from pfbench.driver.method import declare
from pfbench.driver.options import Count
from pfbench.linalg.compiled import CLOCK
from pfbench.peers.lightsim_batch import batch_mode
from pfbench.peers.lightsim_model import (
    Algorithm,
    Initializer,
    Ordering,
    Scaling,
    Settings,
    check_applies,
)
from pfbench.peers.lightsim_model import grid_model as grid_model
from pfbench.peers.optional import require
from pfbench.peers.rounds import initializer_for, key_of


@declare("lightsim2grid", "lightsim2grid", kind="peer", batch=batch_mode)
def lightsim2grid(
    job: Job,
    *,
    algorithm: Algorithm = "newton",
    refactor: Literal["always", "chord"] | Count = "always",
    ordering: Ordering = "amd",
    start_from_base: bool = False,
    scaling: Scaling = "none",
    initializer: Initializer = "given",
    keep_warm_start: bool = False,
) -> Answer:
    """lightsim2grid's Newton in C++ on KLU (a peer: pip install lightsim2grid)."""
    require("lightsim2grid.algorithm")
    problem, network, key = job.problem, job.network, key_of(job.network)
    initializer = initializer_for(network, initializer, problem.v0, keep_warm_start)
    settings = Settings(algorithm, refactor, ordering, start_from_base, scaling, initializer)
    check_applies(network, settings)
    is_warm = key in job.kept
    if not (is_warm or settings.needs_a_grid_model):
        job.kept[key] = None
        return _on_matrices(problem, settings.bare_solver())
    if (grid := job.kept.get(key)) is None:
        with CLOCK.paused():
            grid = grid_model(network, settings)
            grid.deactivate_result_computation()  # flows are no part of a solve
            if is_warm:
                _on_a_model(job, settings, grid)
    job.kept[key] = grid if is_warm else None
    return _on_a_model(job, settings, grid)


def _on_a_model(job: Job, settings: Settings, grid: Any) -> Answer:
    problem, network = job.problem, job.network
    limits = problem.max_iterations, settings.tolerance_in_mva(network, problem.tolerance)
    start, starting = settings.start(grid, network, problem.v0.copy())
    v, seconds = timed(grid.ac_pf, start, *limits)
    voltages = v if len(v) else np.full_like(problem.v0, np.nan)
    return Answer(voltages, grid.get_algo().get_nb_iter(), seconds=starting + seconds)


def _on_matrices(problem: PowerFlow, solver: Any) -> Answer:
    weights = np.zeros(len(problem.v0))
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
