"""How a method solves many scenarios of one network: in a mode of its own, or one by one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.external import Job, call_solver, power_flow, timed
from pfbench.driver.outcome import CannotRunError, Status, ending
from pfbench.driver.own_limits import with_limits_in_force
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.grid.outages import branch_numbers
from pfbench.grid.scenarios import ScenarioRows
from pfbench.linalg.compiled import CLOCK

_NO_BATCH_MODE = "solved one by one, since each scenario of this case takes rounds"


class BatchJob(NamedTuple):
    """What all the scenarios of a batch have in common."""

    network: Network
    start: Phasors
    """The initial voltages of the network's own problem, with the set-points applied."""
    limits: Limits
    consecutive: bool
    """True if the scenarios are a time series, for a tool that has a mode for those."""


class Chunk(NamedTuple):
    """As many of a batch's scenarios as are held in memory at once. Chunks are given in order."""

    injections: Phasors
    """The complex injections, in a row for each scenario."""
    starts: Phasors | None = None
    """A row of initial voltages, with set-points, for each scenario; or None to use the job's."""
    continues: bool = False
    """True if this chunk follows the one that was solved last, and False if it begins the batch."""
    outages: Integers | None = None
    """Each scenario's open branch as a position in `network.branches`, or `NO_OUTAGE`.

    None of them splits the grid.
    """
    generation: Phasors | None = None
    """As in `ScenarioRows`. Only a method that goes one by one is given any."""

    @property
    def scenarios(self) -> ScenarioRows:
        return ScenarioRows(self.injections, self.outages, self.generation)

    def rows(self, chosen: Integers) -> "Chunk":
        starts, outages = (None if a is None else a[chosen] for a in (self.starts, self.outages))
        return Chunk(self.injections[chosen], starts, False, outages)


class BatchAnswer(NamedTuple):
    """The result of solving one chunk."""

    voltages: Phasors
    iterations: Integers | None
    """The iterations of each scenario, if they are known."""
    seconds: float
    note: str = ""
    """What a reader of the results must know, if the tool could not be run as was asked."""
    dc_angles: Vector | None = None
    """A row of angles for each scenario, if the answers are those of the DC model."""
    self_timed: bool = False


BatchRun = Callable[[Chunk], BatchAnswer]


def set_up(job: BatchJob, solver: Solver) -> BatchRun:
    """Build a tool's model and analysis, once for all chunks. What is done here is not timed."""
    method = solver.method
    if method.kind == "study":
        raise CannotRunError(Status.NOT_APPLICABLE, f"{method.name} takes no scenarios")
    if job.network.terms is not None:
        note = _NO_BATCH_MODE if solver.has_batch_mode else ""
        run = one_by_one(job, solver)
        return lambda chunk: run(chunk)._replace(note=note)
    if method.batch:
        return method.batch(job, solver) if solver.links else method.batch(job, **solver.options)
    return _in_one_call(job, solver) if method.takes_rows else one_by_one(job, solver)


def one_by_one(job: BatchJob, solver: Solver) -> BatchRun:
    """Solve each scenario as a single problem, on one analysis."""
    workspace = Workspace(job.network, solver.linear_solver)

    def run(chunk: Chunk) -> BatchAnswer:
        voltages, seconds, self_timed = np.empty_like(chunk.injections), 0.0, False
        iterations, angles = [], []
        deadline = CLOCK.now() + job.limits.timeout
        for row in range(len(scenarios := chunk.scenarios)):
            workspace.kept.clear()  # another tool's model would hold the last injections
            network = scenarios.applied(job.network, row)
            start = job.start if chunk.starts is None else chunk.starts[row]
            end, took = timed(solve_network, network, start, solver, job.limits, None, workspace)
            if end.status in (Status.NOT_APPLICABLE, Status.ERROR, Status.TIMEOUT):
                raise CannotRunError(end.status, end.detail)
            if CLOCK.now() > deadline:  # stop here, before the worker is killed for being stuck
                raise out_of_time(job.limits)
            failed = solver.is_approximate and end.status is not Status.APPROXIMATE
            voltages[row] = np.nan if failed else end.voltages
            iterations.append(end.iterations)
            angles.append(end.angles)
            seconds, self_timed = seconds + (end.seconds or took), self_timed or end.self_timed
        dc_angles = None
        if any(row is not None for row in angles):
            dc_angles = np.array([voltages[0].real * np.nan if a is None else a for a in angles])
        counts = None if None in iterations else np.array(iterations)
        return BatchAnswer(voltages, counts, seconds, "", dc_angles, self_timed)

    return run


def _in_one_call(job: BatchJob, solver: Solver) -> BatchRun:
    """Give a black box all the scenarios of a chunk at once."""
    enforces = solver.method.enforces_q_limits
    given = with_limits_in_force(job.network, None) if enforces else job.network

    def run(chunk: Chunk) -> BatchAnswer:
        injections = chunk.injections.copy()
        starts = np.broadcast_to(
            job.start if chunk.starts is None else chunk.starts, injections.shape
        )
        outages = branch_numbers(job.network, chunk.outages, len(injections))
        problem = power_flow(given, injections, starts, job.limits, outages)
        try:
            with np.errstate(all="ignore"):
                answer, seconds = call_solver(solver, Job(problem, job.network, {}))
        except (Exception, SystemExit) as fault:
            raise CannotRunError(*ending(fault, solver.method.name)) from None
        counts = None if answer.iterations is None else np.asarray(answer.iterations)
        return BatchAnswer(answer.voltages, counts, seconds, self_timed=answer.seconds is not None)

    return run


def out_of_time(limits: Limits) -> CannotRunError:
    """The error that ends a batch whose solves together have taken longer than the timeout."""
    return CannotRunError(
        Status.TIMEOUT,
        f"solving took more than {limits.timeout:g} s, which is the timeout for the whole batch",
    )
