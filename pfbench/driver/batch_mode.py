"""How a method solves many scenarios of one network: in a mode of its own, or one by one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.external import Job, call_solver, power_flow, timed
from pfbench.driver.outcome import CannotRunError, Outcome, Status, ending
from pfbench.driver.own_limits import with_limits_in_force
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.workspace import Workspace
from pfbench.grid.held_terms import with_types_of
from pfbench.grid.network import Network
from pfbench.grid.outages import branch_numbers
from pfbench.grid.scenarios import ScenarioRows
from pfbench.linalg.compiled import CLOCK

_NO_BATCH_MODE = "solved one by one, since each scenario of this case takes rounds"
_NONE_UNDER_LIMITS = "solved one by one, since its batch mode has no Q limits"


class BatchJob(NamedTuple):
    """What all the scenarios of a batch have in common."""

    network: Network
    start: Phasors
    """The initial voltages of the network's own problem, with the set-points applied.

    Under Q limits they are not applied, as a round may restart with other bus types.
    """
    limits: Limits
    consecutive: bool
    """True if the scenarios are a time series, for a tool that has a mode for those."""
    q_rule: QRule | None = None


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


class LastRounds(NamedTuple):
    """What the judge needs of a chunk under Q limits, besides its voltages."""

    mismatch: Vector
    """Each scenario's mismatch with the bus types of its last round, or inf if it failed."""
    outcome: Callable[[int], Outcome]
    """Solves a row again, for the judge to see all its rounds, which are too large to keep."""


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
    last_rounds: LastRounds | None = None


BatchRun = Callable[[Chunk], BatchAnswer]


def set_up(job: BatchJob, solver: Solver) -> BatchRun:
    """Build a tool's model and analysis, once for all chunks. What is done here is not timed."""
    method = solver.method
    if method.kind == "study":
        raise CannotRunError(Status.NOT_APPLICABLE, f"{method.name} takes no scenarios")
    has_terms = job.network.terms is not None
    if has_terms or (job.q_rule and not method.batch_takes_q_limits):
        note = (_NO_BATCH_MODE if has_terms else _NONE_UNDER_LIMITS) * solver.has_batch_mode
        run = one_by_one(job, solver)
        return lambda chunk: run(chunk)._replace(note=note)
    if method.batch:
        return method.batch(job, solver) if solver.links else method.batch(job, **solver.options)
    return _in_one_call(job, solver) if method.takes_rows else one_by_one(job, solver)


def one_by_one(job: BatchJob, solver: Solver) -> BatchRun:
    """Solve each scenario as a single problem, on one analysis."""
    workspace = Workspace(job.network, solver.linear_solver)

    def solve(chunk: Chunk, row: int) -> tuple[Network, Outcome, float]:
        workspace.kept.clear()  # another tool's model would hold the last injections
        network = chunk.scenarios.applied(job.network, row)
        start = job.start if chunk.starts is None else chunk.starts[row]
        given = network, start, solver, job.limits, job.q_rule, workspace
        return network, *timed(solve_network, *given)

    def run(chunk: Chunk) -> BatchAnswer:
        mismatch = np.full(len(chunk.injections), np.inf)
        voltages, seconds, self_timed = np.empty_like(chunk.injections), 0.0, False
        iterations, angles = [], []
        deadline = CLOCK.now() + job.limits.timeout
        for row in range(len(voltages)):
            network, end, took = solve(chunk, row)
            cannot_run = end.status in (Status.NOT_APPLICABLE, Status.ERROR, Status.TIMEOUT)
            if cannot_run and not end.found_nothing:
                raise CannotRunError(end.status, end.detail)
            if job.q_rule and end.status is Status.CONVERGED:
                mismatch[row] = last_mismatch(network, end)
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
        rounds = LastRounds(mismatch, lambda row: solve(chunk, row)[1]) if job.q_rule else None
        return BatchAnswer(voltages, counts, seconds, "", dc_angles, self_timed, rounds)

    return run


def last_mismatch(asked: Network, end: Outcome) -> float:
    """Return an outcome's mismatch in the whole equations, with the bus types of its last round."""
    network = end.network if asked.terms is None else with_types_of(asked, end.network)
    return largest_mismatch(network, end.voltages)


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
