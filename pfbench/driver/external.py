"""One round of a solver that runs its own loop: a black box, or another tool."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.budget import charge
from pfbench.driver.hosting import Hosting
from pfbench.driver.method import is_pfbenchs_own
from pfbench.driver.outcome import Outcome, Status, failed_outcome
from pfbench.driver.outside_work import Account
from pfbench.driver.own_limits import as_solved, stray_bus, with_limits_in_force
from pfbench.driver.plugin_mistakes import STAR_PRODUCT, WatchedArray
from pfbench.driver.q_limits import QRule, with_original_angles
from pfbench.driver.round_case import RoundCase
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.stopping import DIVERGENCE_FACTOR
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.branch_data import BranchData
from pfbench.equations.counts import METHODS_COUNTS, Counts
from pfbench.equations.workspace import Workspace
from pfbench.errors import PluginMistakeError
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points
from pfbench.wording import counted

_CLOCKS_MAY_DIFFER_S = 0.02
_SHORTEST_S = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class PowerFlow:
    """The problem that a black-box solver is given. See `pfbench.black_box`.

    Buses are numbered from 0, and everything is in p.u. The arrays are the solver's own copies,
    made before its clock starts. Making `branches`, `shunts` or `to_ppc()` once is not timed.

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
        q_limits: True if the solver, which is declared with `enforces_q_limits`, is to do so now.
        kept: A dict for the solver's own use, such as an ordering. It is empty for a cold solve,
            and lasts through that solve's Q-limit rounds, and into a warm solve.
        branches: The data of the branches in service, as in `Equations.branches`.
        shunts: Each bus's admittance to ground, as in `Equations.shunts`.
        q_range: The least and the most Q that each bus may inject, as a pair of arrays.

    A solver that is declared with `batch=True` gets a row of `sbus` and of `v0`, and an entry of
    `outage`, for each scenario. Its `ybus` and `branches` are those before the outages.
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
    q_limits: bool = False
    kept: dict[str, Any] = field(default_factory=dict, repr=False)
    _case: RoundCase | None = field(default=None, repr=False)

    @property
    def branches(self) -> BranchData:
        """The data of the branches in service, as in `Equations.branches`."""
        return self._round.branches

    @property
    def shunts(self) -> Phasors:
        """Each bus's admittance to ground, as in `Equations.shunts`."""
        return self._round.shunts

    @property
    def q_range(self) -> tuple[Vector, Vector]:
        """The least and the most Q that each bus may inject: its Q limits less its load."""
        least, most = self._round.q_range()
        return least.reshape(self.v0.shape), most.reshape(self.v0.shape)

    def to_ppc(self, scenario: int | None = None) -> dict[str, Any]:
        """Return this round's problem as a case, in the form that PYPOWER uses.

        Its buses are those of `v0`, numbered in order from 1, and their voltages are that start.
        It has only the branches in service, and one generator for all those of a bus. A slack's P
        and a regulating generator's Q are 0, so nothing of a stored solution is in it.

        Args:
            scenario: For a solver that takes a batch, the row of `sbus`, counted from 0. Without
                it, a batch of several gives the network with its own loads and no outage.

        Returns:
            A new dict with the keys `version`, `baseMVA`, `bus`, `gen` and `branch`.

        Example:
            >>> @pfbench.black_box("wrapped")
            ... def wrapped(problem):
            ...     return pfbench.solve(problem.to_ppc(), tol=problem.tolerance).voltages
            >>> pfbench.solve("case14", wrapped, start="flat").status
            'converged'
        """
        if scenario is None:
            return self._round.to_ppc(0 if len(self._round) == 1 else None)
        return self._round.to_ppc(range(len(self._round))[scenario])  # a plain int

    @property
    def _round(self) -> RoundCase:
        if self._case is None:
            raise AttributeError("only a problem that pfbench has made has a case")
        return self._case


@dataclass(frozen=True, eq=False)
class Answer:
    """What a black-box solver returns if it has more to report than its voltages.

    A count that is left as None is shown as unknown.

    Attributes:
        voltages: The complex voltage of each bus in p.u., or the solved case of `to_ppc`.
        iterations: The number of iterations taken. A solver that takes a batch gives one for each
            scenario, or one number that holds for each.
        seconds: The solver's own time for the solve, which replaces the time of the whole call.
        factorizations: The number of matrix factorisations.
        solves: The number of solves with the factors.
        mismatch_evaluations: The number of times that the mismatch was computed.
        jacobian_evaluations: The number of times that the Jacobian was computed.
        jacobian_products: The number of products of the Jacobian or its transpose with a vector.
        inner_iterations: The number of iterations of an inner solver, such as GMRES.
        sweeps: The number of other passes over the branches, such as Gauss-Seidel sweeps.
        vector_operations: The number of passes over a vector, beyond a few in each iteration.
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
    sweeps: int | None = None
    vector_operations: int | None = None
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
    q_rule: QRule | None = None,
) -> Outcome:
    """Run one round of a solver that has its own loop, and that enforces any `q_rule` itself.

    The status comes from the voltages alone, whatever the solver says of itself.
    """
    start, kept = with_set_points(network, start), workspace.kept.copy()
    given = network, start, solver, limits, workspace, deadline, q_rule
    with np.errstate(all="ignore"):
        outcome, mismatch = _attempt(*given, limits.tolerance)
        # Many solvers test the mismatch divided by |V|, and so can stop just short. Such a solver
        # is given the tolerance that its test needs, and only that call is measured.
        stopped_itself = outcome.status is Status.MAX_ITERATIONS and outcome.detail
        if stopped_itself and mismatch <= limits.tolerance * (vm := np.abs(outcome.voltages).max()):
            workspace.kept.clear()
            workspace.kept.update(kept)
            clocked = (outcome.seconds or 0) + outcome.hidden_seconds
            outcome, _ = _attempt(*given, limits.tolerance / vm)
            if outcome.seconds and solver.from_outside:  # only a memory makes this call quicker
                outcome.hidden_seconds = max(outcome.hidden_seconds, clocked - outcome.seconds)
    charge(workspace, outcome)
    return outcome


def _attempt(
    network: Network,
    start: Phasors,
    solver: Solver,
    limits: Limits,
    workspace: Workspace,
    deadline: float,
    q_rule: QRule | None,
    asked_tolerance: float,
) -> tuple[Outcome, float]:
    """Call the solver once, and return the outcome with its largest mismatch."""
    method = solver.method
    given = with_limits_in_force(network, q_rule) if method.enforces_q_limits else network
    problem = power_flow(given, network.injection, start, limits, network.outage)
    problem = replace(
        problem, tolerance=asked_tolerance, q_limits=bool(q_rule), kept=workspace.kept
    )
    if method.takes_rows:
        problem = replace(
            problem, sbus=problem.sbus[None], v0=problem.v0[None], outage=np.zeros(1, int)
        )
    job = Job(problem, network, workspace.kept)
    account = Account(network, workspace, solver.from_outside and not method.elsewhere)
    try:
        with account:
            (answer, seconds), whole = account.call(partial(timed, call_solver, solver, job))
        if method.takes_rows:
            iterations = _count(np.ravel(np.array(answer.iterations))[0])
            answer = replace(answer, voltages=answer.voltages[0], iterations=iterations)
    except (Exception, SystemExit) as fault:
        return failed_outcome(fault, method.name, network, start), np.inf
    v, detail, turn = answer.voltages, "", 0.0
    solved = as_solved(network, v, q_rule, limits.tolerance) if q_rule else network
    if (solved.types[slack := network.types == SLACK] == SLACK).all():
        turn = np.abs(np.angle(v[slack] / start[slack])).max()
    else:
        v = with_original_angles(network, v)
    mismatch = largest_mismatch(solved, v)
    if limits.overrun(deadline, seconds):
        status = Status.TIMEOUT
    elif method.approximate:
        status = Status.APPROXIMATE if mismatch < np.inf else Status.DIVERGED
    elif mismatch <= limits.tolerance:
        if turn > 1e-6:
            detail = f"it turned a slack's angle by {np.rad2deg(turn):.3g}°"
            return Outcome(Status.ERROR, network, v, None, [], detail), mismatch
        status = Status.CONVERGED
    elif mismatch < DIVERGENCE_FACTOR * max(1.0, largest_mismatch(network, start)):
        status, detail = Status.MAX_ITERATIONS, stray_bus(solved, v, mismatch) if q_rule else ""
        detail = detail or _why_it_fell_short(answer.iterations, mismatch, limits)
    else:
        status = Status.DIVERGED
    if status in (Status.MAX_ITERATIONS, Status.DIVERGED) and _was_starred(problem):
        detail = "; ".join(filter(None, [detail, STAR_PRODUCT]))
    reported = Counts(**{name: getattr(answer, name) for name in METHODS_COUNTS})
    steps = answer.iterations or int(not np.allclose(answer.voltages, start, 0, 1e-12))
    counts = account.of_answer(reported, steps, answer.voltages)
    history = list(answer.history)
    outcome = Outcome(status, solved, v, answer.iterations, history, detail, counts)
    outcome.seconds, outcome.own_limits = seconds, q_rule is not None
    outcome.self_timed = method.kind == "black_box" and answer.seconds is not None
    if method.kind != "peer" or not is_pfbenchs_own(method.function):
        # Reading an answer may run the solver's code, so that is on the clock too.
        outcome.hidden_seconds = whole - problem._round.seconds - seconds
    return outcome, mismatch


def _why_it_fell_short(iterations: int | None, mismatch: float, limits: Limits) -> str:
    """Say that a solver stopped by a rule of its own, unless it used all its iterations."""
    if iterations is not None and iterations >= limits.max_iterations:
        return ""
    when = "" if iterations is None else f" after {counted(iterations, 'iteration')}"
    return (
        f"it stopped{when} with a mismatch of {mismatch:.2g}, above the tolerance of "
        f"{limits.tolerance:g}; it may have a tolerance or a limit of its own"
    )


def _was_starred(problem: PowerFlow) -> bool:
    return getattr(problem.ybus, "was_starred", False)


def power_flow(
    network: Network, sbus: Phasors, start: Phasors, limits: Limits, outage: Any
) -> PowerFlow:
    """Return the problem for a solver, which may keep or change `sbus` and a copy of the start."""
    if sbus.ndim == 1:
        case = RoundCase(network, start[None], network.load[None], np.zeros(1, int))
    else:
        case = RoundCase(network, start, network.generation - sbus, outage.copy())
    slack, pv, pq = (np.flatnonzero(network.types == kind) for kind in (SLACK, PV, PQ))
    return PowerFlow(
        ybus=WatchedArray(network.ybus, copy=True),
        sbus=sbus,
        v0=start.copy(),
        slack=slack,
        pv=pv,
        pq=pq,
        tolerance=limits.tolerance,
        max_iterations=limits.max_iterations,
        outage=outage,
        _case=case,
    )


def call_solver(solver: Solver, job: Job) -> tuple[Answer, float]:
    """Call the solver, check the form of its answer, and return that with the seconds taken."""
    given = job if solver.method.kind == "peer" else job.problem
    try:
        with Hosting(solver.method.imports):
            result, whole = timed(solver.method.function, given, **solver.options)
    except (ValueError, TypeError, IndexError) as fault:
        if not _was_starred(job.problem):
            raise
        cause = str(fault).partition(". ")[0].partition("\n")[0]
        mistake = PluginMistakeError(f"{type(fault).__name__}: {cause}; {STAR_PRODUCT}")
        raise mistake.with_traceback(fault.__traceback__) from None
    if isinstance(result, tuple) and result and isinstance(result[0], Mapping):
        result = result[0]  # `runpf` adds whether it converged
    if isinstance(result, Mapping):
        result = Answer(voltages_of_buses(result.get("bus")), result.get("iterations"))
    if isinstance(result, tuple) and len(result) != 2:
        cure = "; of (V, converged, i), that is `result[::2]`" * (len(result) == 3)
        raise PluginMistakeError(
            f"it returned {len(result)} values; return (voltages, iterations){cure}"
        )
    if not isinstance(result, Answer):
        result = Answer(*result) if isinstance(result, tuple) else Answer(result)
    if isinstance(result.voltages, Mapping):
        result = replace(result, voltages=voltages_of_buses(result.voltages.get("bus")))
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
        sweeps=_count(result.sweeps),
        vector_operations=_count(result.vector_operations),
        history=[float(value) for value in result.history],
    )
    return plain, float(result.seconds or max(whole - job.problem._round.seconds, _SHORTEST_S))


def voltages_of_buses(table: Any) -> Phasors:
    """Return the voltages in a solved case's table of buses, in the order of their numbers."""
    if (bus := np.atleast_2d(table)).shape[1] < 9:
        raise PluginMistakeError(
            "its result has no table `bus`; return the complex voltages or the solved case"
        )
    bus = bus[np.argsort(bus[:, 0], kind="stable")]
    return bus[:, 7] * np.exp(1j * np.deg2rad(bus[:, 8]))


def _count(value: int | None) -> int | None:
    return None if value is None else int(value)
