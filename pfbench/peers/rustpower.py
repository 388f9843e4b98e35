"""rustpower's Newton, in Rust on KLU. A warm solve keeps its context and its analysis.

Its `NewtonSolver` takes our matrices. Its DC start and Iwamoto's multiplier need a `PowerGrid`.
"""

from typing import Literal

import numpy as np

from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.linalg.compiled import CLOCK
from pfbench.peers.optional import require
from pfbench.peers.pandapower_start import flat_start
from pfbench.peers.rounds import initializer_for, key_of
from pfbench.peers.rustpower_model import power_grid


@declare("rustpower", "rustpower", kind="peer")
def rustpower(
    job: Job,
    *,
    scaling: Literal["none", "iwamoto"] = "none",
    initializer: Literal["given", "dc"] = "given",
    keep_warm_start: bool = False,
) -> Answer:
    """rustpower's Newton in Rust on KLU (a peer: pip install rustpower)."""
    problem = job.problem
    if not len(problem.pv) + len(problem.pq):
        raise NotApplicableError("rustpower needs a bus that is not a slack")
    from_dc = initializer_for(job.network, initializer, problem.v0, keep_warm_start) == "dc"
    if from_dc or scaling == "iwamoto":
        return _on_a_model(job, from_dc=from_dc, iwamoto=scaling == "iwamoto")
    return _on_matrices(job)


def _on_a_model(job: Job, *, from_dc: bool, iwamoto: bool) -> Answer:
    problem, network, key = job.problem, job.network, key_of(job.network)
    if key not in job.kept:
        with CLOCK.paused():
            job.kept[key] = power_grid(network, problem.v0)
    grid, start, starting = job.kept[key], problem.v0, 0.0
    grid.enable_iwamoto(iwamoto)
    grid.enable_dcpf_init(from_dc and not iwamoto)
    if from_dc:
        start = flat_start(network, start, at_mean_set_point=False)
    if from_dc and iwamoto:  # its Iwamoto solver ignores `enable_dcpf_init`
        dc, starting = timed(grid.compute_dcpf_v)
        start = np.abs(start) * np.exp(1j * np.angle(dc))
    report, seconds = timed(grid.solve, start, problem.max_iterations, problem.tolerance)
    return Answer(grid.v, report.iterations, seconds=starting + seconds)


def _on_matrices(job: Job) -> Answer:
    problem, key = job.problem, key_of(job.network)
    if "solver" not in job.kept:  # making one builds an empty application, which is not timed
        job.kept["solver"] = require("rustpower").NewtonSolver()
    solver, ybus = job.kept["solver"], problem.ybus
    if job.kept.get("types") == key and job.kept["ybus"] is job.network.ybus:
        seconds = timed(solver.set_s_bus, problem.sbus)[1] + timed(solver.set_v_init, problem.v0)[1]
    else:
        given = ybus.indptr, ybus.indices, ybus.data, problem.sbus, problem.v0
        solver.clear_cache()
        _, seconds = timed(solver.setup_from_nodes, *given, problem.pq, problem.pv, problem.slack)
        job.kept.update(types=key, ybus=job.network.ybus)
    seconds += timed(solver.solve, problem.max_iterations, problem.tolerance)[1]
    voltages, reading = timed(solver.get_voltage)
    return Answer(voltages, solver.iterations, seconds=seconds + reading)
