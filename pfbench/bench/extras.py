"""What a record holds besides its outcome, counts and timings."""

import math
import statistics
import time
from collections.abc import Callable

import numpy as np

from pfbench.bench.cells import Cell
from pfbench.bench.memory import peak_megabytes
from pfbench.bench.order import order_near_solution
from pfbench.driver.matrix_trace import MatrixWorkspace
from pfbench.driver.outcome import Outcome
from pfbench.driver.trace import trace_series
from pfbench.equations.profile import PHASES, ProfilingWorkspace
from pfbench.equations.stability import StabilityWorkspace
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.runs.record import Record

SMALL_CASE_BUSES = 300
_MOST_PROFILED_SOLVES = 25


def add_details(record: Record, cell: Cell, outcome: Outcome) -> None:
    """Keep the curves for figures. Only a start's first draw does, or stores would be huge."""
    if cell.problem.further_draw:
        return
    record.curves.history = [float(f"{g:.4g}") if g < math.inf else None for g in outcome.history]
    wanted = "voltages" in cell.procedure.measure or len(outcome.voltages) <= SMALL_CASE_BUSES
    if wanted and record.met_tolerance:
        record.curves.vm = np.abs(outcome.voltages).round(6).tolist()
        if (buses := outcome.network.ids.tolist()) != list(range(1, len(buses) + 1)):
            record.curves.vm_buses = buses


def add_extras(record: Record, cell: Cell, network: Network, solve: Callable[..., Outcome]) -> None:
    """Make the spec's extra measurements, each of which takes solves of its own."""
    if "matrices" in cell.procedure.measure and not cell.problem.further_draw:
        solve(recording := MatrixWorkspace(network, cell.solver.linear_solver))
        record.curves.trace = trace_series(recording.trace or []) | recording.series()
    elif "trace" in cell.procedure.measure and not cell.problem.further_draw:
        workspace = Workspace(network, cell.solver.linear_solver)
        workspace.trace = []
        solve(workspace)
        record.curves.trace = trace_series(workspace.trace)
    if "stability" in cell.procedure.measure and cell.solver.is_on_the_shared_loop:
        outcome = solve(keeping := StabilityWorkspace(network, cell.solver.linear_solver))
        if (found := keeping.eigenvalues(outcome.voltages)) is not None:
            record.near_answer.stability = float(found.real.max())
            record.near_answer.stability_imaginary = float(found.imag.max())
    if "order" in cell.procedure.measure and cell.solver.is_on_the_shared_loop:
        workspace = Workspace(network, cell.solver.linear_solver)
        record.near_answer.order = order_near_solution(cell.solver, solve, workspace, cell.limits)
    if "memory" in cell.procedure.measure and not cell.solver.method.elsewhere:
        record.cost.peak_mb = peak_megabytes(solve)
    if "phases" in cell.procedure.measure and cell.solver.is_on_the_shared_loop:
        runs = []
        for _ in range(min(cell.repeats, _MOST_PROFILED_SOLVES)):
            began = time.perf_counter()
            solve(profile := ProfilingWorkspace(network, cell.solver.linear_solver))
            seconds = profile.seconds
            seconds["other"] = time.perf_counter() - began - sum(seconds.values())
            runs.append(seconds)
        record.cost.phases = {
            phase: statistics.median(run[phase] for run in runs) for phase in PHASES
        }
