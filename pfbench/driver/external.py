"""One round of a solver that runs its own loop: a black box, or another tool."""

import time
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors
from pfbench.driver.hosting import Hosting
from pfbench.driver.outcome import Outcome, Status, failed_outcome
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.stopping import DIVERGENCE_FACTOR
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.counts import Counts
from pfbench.equations.workspace import Workspace
from pfbench.errors import PluginMistakeError
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points

_CLOCKS_MAY_DIFFER_S = 0.02


@dataclass(frozen=True, kw_only=True, eq=False)
class PowerFlow:
    """The problem that a black-box solver is given. See `pfbench.black_box`.

    Buses are numbered from 0, and everything is in p.u. The arrays are the solver's own copies,
    made before its clock starts.

    Attributes:
        ybus: The bus admittance matrix, as a SciPy CSR array.
        sbus: The complex injection at each bus: generation less load. Its Q is prescribed only at
            the buses `pq`, and its P at all but the buses `slack`.
        v0: The complex initial voltages, which hold the set-points of the PV and slack buses.
        slack: The indices of the slack buses.
        pv: The indices of the PV buses.
        pq: The indices of the PQ buses.
        tolerance: The largest mismatch that counts as converged.
        max_iterations: The most iterations that the solver should take.
        outage: The branch that is open in this scenario of a batch, as its row in the case file
            counted from 1, or 0 for none. `ybus` lacks that branch.

    A solver that is declared with `batch=True` gets a row of `sbus` and of `v0`, and an entry of
    `outage`, for each scenario. Its `ybus` is that of the network before those outages.
    """

    ybus: sparse.csr_array
    sbus: Phasors
    v0: Phasors
    slack: Integers
    pv: Integers
    pq: Integers
    tolerance: float
    max_iterations: int
    outage: Any = 0


@dataclass(frozen=True, eq=False)
class Answer:
    """What a black-box solver returns if it has more to report than its voltages.

    A count that is left as None is shown as unknown.

    Attributes:
        voltages: The complex voltage of each bus, in p.u.
        iterations: The number of iterations taken. A solver that takes a batch gives one for each
            scenario, or one number that holds for each.
        seconds: The solver's own time for the solve, which replaces the time of the whole call.
        factorizations: The number of matrix factorisations.
        solves: The number of solves with the factors.
        mismatch_evaluations: The number of times that the mismatch was computed.
        jacobian_evaluations: The number of times that the Jacobian was computed.
        jacobian_products: The number of products of the Jacobian or its transpose with a vector.
        inner_iterations: The number of iterations of an inner solver, such as GMRES.
        history: The largest mismatch at the start and after each iteration.

    Example:
        >>> answer = pfbench.Answer([1.0, 0.98 - 0.05j], 3, factorizations=3)
        >>> answer.iterations, answer.solves
        (3, None)
    """

    voltages: Phasors
    iterations: int | None = None
    _: KW_ONLY
    seconds: float | None = None
    factorizations: int | None = None
    solves: int | None = None
    mismatch_evaluations: int | None = None
    jacobian_evaluations: int | None = None
    jacobian_products: int | None = None
    inner_iterations: int | None = None
    history: Sequence[float] = ()


class Job(NamedTuple):
    """The argument of a peer's adapter, which is the function that calls another tool."""

    problem: PowerFlow
    network: Network
    kept: dict[str, Any]
    """The adapter's own store, which is empty for a cold solve.

    A later Q-limit round or a warm solve finds here whatever the adapter left.
    """


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    """Call a function, and return its result and the seconds that it took."""
    began = time.perf_counter_ns()
    result = function(*arguments, **keywords)
    return result, (time.perf_counter_ns() - began) / 1e9


def run_external(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
) -> Outcome:
    """Run one round of a solver that has its own loop.

    The status comes from the voltages alone, whatever the solver says of itself.
    """
    start = with_set_points(network, start)
    problem = power_flow(network, network.injection, start.copy(), limits, network.outage)
    if solver.method.takes_rows:
        problem = replace(
            problem, sbus=problem.sbus[None], v0=problem.v0[None], outage=np.zeros(1, int)
        )
    slack = np.flatnonzero(network.types == SLACK)
    with np.errstate(all="ignore"):
        try:
            answer, seconds = call_solver(solver, Job(problem, network, workspace.kept))
            if solver.method.takes_rows:
                iterations = _count(np.ravel(np.array(answer.iterations))[0])
                answer = replace(answer, voltages=answer.voltages[0], iterations=iterations)
        except (Exception, SystemExit) as fault:
            return failed_outcome(fault, solver.method.name, network, start)
        mismatch = largest_mismatch(network, answer.voltages)
        if limits.overrun(deadline, seconds):
            status = Status.TIMEOUT
        elif solver.method.approximate:
            status = Status.APPROXIMATE if mismatch < np.inf else Status.DIVERGED
        elif mismatch <= limits.tolerance:
            if (turn := np.abs(np.angle(answer.voltages[slack] / start[slack])).max()) > 1e-6:
                detail = f"it turned a slack's angle by {np.rad2deg(turn):.3g}°"
                return Outcome(Status.ERROR, network, answer.voltages, None, [], detail)
            status = Status.CONVERGED
        elif mismatch < DIVERGENCE_FACTOR * max(1.0, largest_mismatch(network, start)):
            status = Status.MAX_ITERATIONS
        else:
            status = Status.DIVERGED
    counts = Counts(
        answer.factorizations,
        answer.solves,
        answer.mismatch_evaluations,
        answer.jacobian_evaluations,
        jacobian_products=answer.jacobian_products,
        inner_iterations=answer.inner_iterations,
    )
    outcome = Outcome(status, network, answer.voltages, answer.iterations, list(answer.history))
    outcome.counts, outcome.seconds = counts, seconds
    outcome.self_timed = solver.method.kind == "black_box" and answer.seconds is not None
    return outcome


def power_flow(
    network: Network, sbus: Phasors, v0: Phasors, limits: Limits, outage: Any
) -> PowerFlow:
    """Return the problem for a solver, which may keep or change the arrays."""
    slack, pv, pq = (np.flatnonzero(network.types == kind) for kind in (SLACK, PV, PQ))
    return PowerFlow(
        ybus=network.ybus.copy(),
        sbus=sbus,
        v0=v0,
        slack=slack,
        pv=pv,
        pq=pq,
        tolerance=limits.tolerance,
        max_iterations=limits.max_iterations,
        outage=outage,
    )


def call_solver(solver: Solver, job: Job) -> tuple[Answer, float]:
    """Call the solver, check the form of its answer, and return that with the seconds taken."""
    given = job if solver.method.kind == "peer" else job.problem
    with Hosting(solver.method.imports):
        result, whole = timed(solver.method.function, given, **solver.options)
    if isinstance(result, tuple) and len(result) != 2:
        raise PluginMistakeError(f"it returned {len(result)} values; return (voltages, iterations)")
    if not isinstance(result, Answer):
        result = Answer(*result) if isinstance(result, tuple) else Answer(result)
    if np.asarray(result.iterations).dtype == bool:
        raise PluginMistakeError(
            "it returned (voltages, converged); return (voltages, iterations) or the voltages "
            "alone, since pfbench decides whether it converged"
        )
    if np.shape(result.voltages) != job.problem.v0.shape:
        rows = f" in each of {len(job.problem.v0)} rows" if solver.method.takes_rows else ""
        raise PluginMistakeError(
            f"expected {len(job.network)} voltages{rows}, got shape {np.shape(result.voltages)}"
        )
    iterations: Any = result.iterations
    if solver.method.takes_rows and iterations is not None:
        count = len(job.problem.v0)
        if np.shape(iterations) not in ((), (count,)):
            raise PluginMistakeError(
                f"expected iterations for each of {count} rows, got shape {np.shape(iterations)}"
            )
        iterations = np.broadcast_to(iterations, count).astype(int)
    else:
        iterations = _count(iterations)
    if result.seconds is not None and not 0 < result.seconds <= whole + _CLOCKS_MAY_DIFFER_S:
        raise PluginMistakeError(
            f"it reported {result.seconds:g} s for a call of {whole:.3g} s; give seconds"
        )
    plain = Answer(
        np.array(result.voltages, dtype=complex),
        iterations,
        seconds=result.seconds,
        factorizations=_count(result.factorizations),
        solves=_count(result.solves),
        mismatch_evaluations=_count(result.mismatch_evaluations),
        jacobian_evaluations=_count(result.jacobian_evaluations),
        jacobian_products=_count(result.jacobian_products),
        inner_iterations=_count(result.inner_iterations),
        history=[float(value) for value in result.history],
    )
    return plain, float(result.seconds or whole)


def _count(value: int | None) -> int | None:
    return None if value is None else int(value)
