"""power-grid-model's Newton in C++, for networks with no PV bus.

It takes a model and no matrices, makes its own start, and stops on the change in voltage. The
model is built outside the clock, but a cold solve includes forming its admittances.
"""

from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PV, SLACK
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts
from pfbench.peers.optional import require

_VOLTS, _VOLT_AMPERES = 1e3, 1e6  # bases that make one ohm one p.u.
_STIFF = 1e40  # a source's short-circuit power, so that it holds its bus as a slack does
_OUTPUT = {"node": ["u_pu", "u_angle"]}
_OWN_START = "power-grid-model makes its own start, so it did not use the scenarios' starts"


def _batch(job: BatchJob) -> BatchRun:
    model = model_of(job.network, job.start)

    def run(chunk: Chunk) -> BatchAnswer:
        demand = -chunk.injections * _VOLT_AMPERES
        loads = _module().initialize_array("update", "sym_load", demand.shape)
        loads["id"] = len(job.network) + np.arange(len(job.network))
        loads["p_specified"], loads["q_specified"] = demand.real, demand.imag
        result, seconds = timed(
            model.calculate_power_flow,
            update_data={"sym_load": loads},
            error_tolerance=job.limits.tolerance,
            max_iterations=job.limits.max_iterations,
            output_component_types=_OUTPUT,
            continue_on_batch_error=True,
        )
        note = "" if chunk.starts is None else _OWN_START
        return BatchAnswer(_voltages(result), None, seconds, note)

    return run


@declare("power_grid_model", "power-grid-model", kind="peer", batch=_batch)
def power_grid_model(job: Job) -> Answer:
    """power-grid-model's Newton in C++, without PV buses (a peer: pip install power-grid-model)."""
    problem, key = job.problem, job.network.generation.tobytes().hex()
    if key not in job.kept:
        job.kept[key] = model_of(job.network, problem.v0)
    errors = _module("errors")
    try:
        result, seconds = timed(
            job.kept[key].calculate_power_flow,
            error_tolerance=problem.tolerance,
            max_iterations=problem.max_iterations,
            output_component_types=_OUTPUT,
        )
    except (errors.IterationDiverge, errors.SparseMatrixError):
        return Answer(np.full_like(problem.v0, np.nan))
    return Answer(_voltages(result), seconds=seconds)


def _voltages(result: Any) -> Phasors:
    return result["node"]["u_pu"] * np.exp(1j * result["node"]["u_angle"])


def model_of(network: Network, v: Phasors) -> Any:
    """Build power-grid-model's model. Bus k is node k, and its load has the id k + len(network)."""
    tool, case, own, size = _module(), network.case, network.branches, len(network)
    if (network.types == PV).any():
        raise NotApplicableError("power-grid-model has no PV bus")
    buses, slack, table = np.arange(size), np.flatnonzero(network.types == SLACK), case.branches
    demand = -network.injection * _VOLT_AMPERES
    shunts = case.to_ppc()["bus"][network.rows, 4:6] @ [1, 1j] / case.base_mva
    on = {"node": buses, "status": 1}
    components: dict[str, dict[str, Any]] = {
        "node": {"u_rated": np.full(size, _VOLTS)},
        "sym_load": on | {"type": 0, "p_specified": demand.real, "q_specified": demand.imag},
        "shunt": on | {"g1": shunts.real, "b1": shunts.imag},
        "source": {
            **{"node": slack, "status": 1, "sk": _STIFF},
            **{"u_ref": np.abs(v[slack]), "u_ref_angle": np.angle(v[slack])},
        },
        "generic_branch": {
            **{"from_node": own.start, "to_node": own.end, "from_status": 1, "to_status": 1},
            **{"r1": table.r[own.rows], "x1": table.x[own.rows], "g1": 0, "b1": table.b[own.rows]},
            **{"k": np.abs(table.ratio[own.rows]), "theta": branch_shifts(network)},
        },
    }
    data, first = {}, 0
    for name, columns in components.items():
        count = len(next(iter(columns.values())))
        data[name] = tool.initialize_array("input", name, count)
        for column, values in (columns | {"id": first + np.arange(count)}).items():
            data[name][column] = values
        first += count
    return tool.PowerGridModel(data)


def _module(*inner: str) -> Any:
    return require(".".join(["power_grid_model", *inner]), "power-grid-model")
