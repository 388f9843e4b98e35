"""rustpower's `NewtonSolver`, in Rust on KLU. A warm solve keeps its context and its analysis."""

from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.peers.optional import require
from pfbench.peers.rounds import key_of


@declare("rustpower", "rustpower", kind="peer")
def rustpower(job: Job) -> Answer:
    """rustpower's Newton in Rust on KLU (a peer: pip install rustpower)."""
    problem, key = job.problem, key_of(job.network)
    if not len(problem.pv) + len(problem.pq):
        raise NotApplicableError("rustpower needs a bus that is not a slack")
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
