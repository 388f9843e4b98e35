"""One round of a solver that runs its own loop: a black box, or another tool."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.flows import largest_mismatch
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points
from pfbench.linalg.compiled import CLOCK
from pfbench.methods.outcome import CannotRunError, Outcome, Status, described
from pfbench.methods.settings import DIVERGENCE_FACTOR, Limits, Solver


@dataclass(frozen=True, kw_only=True, eq=False)
class PowerFlow:
    """What a black-box solver is given. Buses are numbered from 0, and everything is in p.u.

    The arrays are the solver's own copies, made before its clock starts.
    """

    ybus: sparse.csr_array
    sbus: Phasors
    """Generation less load. Q counts only at `pq`, and P not at `slack`."""
    v0: Phasors
    """The start, which holds the set-points."""
    slack: Integers
    pv: Integers
    pq: Integers
    tolerance: float
    max_iterations: int


class Answer(NamedTuple):
    voltages: Phasors
    seconds: float
    iterations: int | None = None
    counts: Mapping[str, int] = {}
    """Whichever columns of a record the solver exposes, such as `factorizations`."""


class Job(NamedTuple):
    """What a peer's adapter is given."""

    problem: PowerFlow
    network: Network
    kept: dict[str, Any]
    """Empty for a cold solve. In a later round or a warm solve, whatever the adapter left in it."""


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.perf_counter_ns()
    result = function(*arguments, **keywords)
    return result, (time.perf_counter_ns() - began) / 1e9


def delegate(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
) -> Outcome:
    """The status comes from the voltages alone, whatever the solver says of itself."""
    start = with_set_points(network, start)
    slack, pv, pq = (np.flatnonzero(network.types == kind) for kind in (SLACK, PV, PQ))
    problem = PowerFlow(
        ybus=network.ybus.copy(),
        sbus=network.injection,
        v0=start.copy(),
        slack=slack,
        pv=pv,
        pq=pq,
        tolerance=limits.tolerance,
        max_iterations=limits.max_iterations,
    )
    with np.errstate(all="ignore"):
        try:
            answer = _ask(solver, Job(problem, network, workspace.kept))
        except CannotRunError as reason:
            return Outcome(reason.status, network, start, None, [], str(reason))
        except (Exception, SystemExit) as fault:
            return Outcome(Status.ERROR, network, start, None, [], described(fault))
        mismatch = largest_mismatch(network, answer.voltages)
        if CLOCK.now() > deadline and answer.seconds > limits.timeout:
            status = Status.TIMEOUT
        elif mismatch <= limits.tolerance:
            if (turn := np.abs(np.angle(answer.voltages[slack] / start[slack])).max()) > 1e-6:
                detail = f"it turned a slack's angle by {np.rad2deg(turn):.3g}°"
                return Outcome(Status.ERROR, network, answer.voltages, None, [], detail)
            status = Status.CONVERGED
        elif mismatch < DIVERGENCE_FACTOR * max(1.0, largest_mismatch(network, start)):
            status = Status.MAX_ITERATIONS
        else:
            status = Status.DIVERGED
    outcome = Outcome(
        status, network, answer.voltages, answer.iterations, [], seconds=answer.seconds
    )
    for name, count in answer.counts.items():
        workspace.reported[name] = workspace.reported.get(name, 0) + count
    outcome.counts = dict(workspace.reported)
    return outcome


def _ask(solver: Solver, job: Job) -> Answer:
    if solver.method.kind == "peer":
        return solver.method.function(job, **solver.options)
    result, seconds = timed(solver.method.function, job.problem, **solver.options)
    voltages, iterations = result if isinstance(result, tuple) else (result, None)
    if np.shape(voltages) != job.problem.v0.shape:
        raise TypeError(f"expected {len(job.network)} voltages, got shape {np.shape(voltages)}")
    count = None if iterations is None else int(iterations)
    return Answer(np.array(voltages, dtype=complex), seconds, count)
