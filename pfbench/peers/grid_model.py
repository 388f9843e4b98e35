"""power-grid-model's Newton and iterative current methods in C++.

It takes a model and no matrices, makes its own start, and stops on the change in voltage. The
model is built outside the clock, but a cold solve includes forming its admittances. A PV bus
has a voltage regulator with no Q limits, since pfbench's rounds enforce those.
"""

from typing import Any, Literal

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk
from pfbench.driver.external import Answer, Job, timed
from pfbench.driver.method import declare
from pfbench.driver.settings import Limits
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PV, SLACK
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE
from pfbench.grid.shifts import branch_shifts
from pfbench.peers.chunks import outages_of
from pfbench.peers.optional import refuse_self_loops, require
from pfbench.peers.rounds import key_of

Algorithm = Literal["newton", "iterative_current"]
Initializer = Literal["default", "flat", "average_source"]

_LOW_VOLTAGE = 0.4  # the lowest |V|, in p.u., for which a converted tolerance is sure to hold
_VOLTS, _VOLT_AMPERES = 1e3, 1e6  # bases that make one ohm one p.u.
_STIFF = 1e40  # a source's short-circuit power, so that it holds its bus as a slack does
_OUTPUT = {"node": ["u_pu", "u_angle"]}
_OWN_START = "power-grid-model makes its own start, so it did not use the scenarios' starts"


def _batch(
    job: BatchJob, *, algorithm: Algorithm = "newton", initializer: Initializer = "default"
) -> BatchRun:
    _check_applies(job.network, algorithm, initializer)
    network, model = job.network, model_of(job.network, job.start)

    def run(chunk: Chunk) -> BatchAnswer:
        injections, outages = chunk.injections, outages_of(chunk)
        updates = {} if outages is None else _openings(network, outages)
        if outages is None or (injections != network.injection).any():
            demand = -injections * _VOLT_AMPERES
            loads = {"p_specified": demand.real, "q_specified": demand.imag}
            ids = len(network) + np.arange(len(network))
            updates["sym_load"] = _table("update", "sym_load", demand.shape, loads | {"id": ids})
        result, seconds = timed(
            model.calculate_power_flow,
            update_data=updates,
            continue_on_batch_error=True,
            **_settings(algorithm, initializer, network, injections, job.limits),
        )
        with np.errstate(all="ignore"):  # the tool leaves a failed row's memory as it found it
            voltages = _voltages(result)
        if model.batch_error is not None:
            voltages[model.batch_error.failed_scenarios] = np.nan
        return BatchAnswer(voltages, None, seconds, "" if chunk.starts is None else _OWN_START)

    return run


@declare("power_grid_model", "power-grid-model", kind="peer", batch=_batch)
def power_grid_model(
    job: Job, *, algorithm: Algorithm = "newton", initializer: Initializer = "default"
) -> Answer:
    """power-grid-model's Newton in C++ (a peer: pip install power-grid-model)."""
    _check_applies(job.network, algorithm, initializer)
    problem, key = job.problem, key_of(job.network)
    if key not in job.kept:
        job.kept[key] = model_of(job.network, problem.v0)
    errors, limits = _module("errors"), Limits(problem.tolerance, problem.max_iterations)
    settings = _settings(algorithm, initializer, job.network, problem.sbus, limits)
    try:
        result, seconds = timed(job.kept[key].calculate_power_flow, **settings)
    except (errors.IterationDiverge, errors.SparseMatrixError):
        return Answer(np.full_like(problem.v0, np.nan))
    return Answer(_voltages(result), seconds=seconds)


def _check_applies(network: Network, algorithm: Algorithm, initializer: Initializer) -> None:
    # Its last release for Python 3.11 has no regulators, and only the default start.
    is_plain = initializer == "default" and not (network.types == PV).any()
    require("power_grid_model", "power-grid-model", any_release=is_plain)
    refuse_self_loops(network, "power-grid-model")
    if algorithm == "iterative_current" and (network.types == PV).any():
        raise NotApplicableError("its iterative current method takes no PV bus")
    if algorithm == "iterative_current" and initializer != "default":
        raise NotApplicableError(
            "`initializer` is for its Newton method, not for iterative_current"
        )


def _settings(
    algorithm: Algorithm,
    initializer: Initializer,
    network: Network,
    injections: Phasors,
    limits: Limits,
) -> dict[str, Any]:
    """Return the arguments of a calculation. Its tolerance is on the change in voltage.

    After a step ΔV of the iterative current method, a bus's mismatch is exactly S·ΔV/V. So that
    method gets the tolerance on ΔV at which the largest injection meets ours.
    """
    methods, tolerance = _module().CalculationMethod, limits.tolerance
    if algorithm == "iterative_current":
        largest = np.abs(injections[..., network.types != SLACK]).max(initial=tolerance)
        tolerance *= _LOW_VOLTAGE / largest
    start = {}
    if initializer != "default":
        start["calculation_initialization"] = _module().CalculationInitialization[initializer]
    return start | {
        "calculation_method": methods["newton_raphson" if algorithm == "newton" else algorithm],
        "error_tolerance": tolerance,
        "max_iterations": limits.max_iterations,
        "output_component_types": _OUTPUT,
    }


def _openings(network: Network, outages: Integers) -> dict[str, Any]:
    """Return the updates that open a branch in each scenario, with any shunts at its ends."""
    own, size, closed = network.branches, len(network), (outages == NO_OUTAGE)[:, None]
    positions = np.where(closed, 0, outages[:, None])  # with no outage, the first stays closed
    first_id = 3 * size + np.sum(network.types == SLACK)
    statuses = {"id": first_id + positions, "from_status": closed, "to_status": closed}
    updates = {"generic_branch": _table("update", "generic_branch", closed.shape, statuses)}
    if (end_shunts := network.case.branches.end_shunts) is not None:
        ends = np.hstack([own.start[positions], own.end[positions]])
        left = _shunts(network)[ends] - ~closed * end_shunts[own.rows[positions[:, 0]]]
        columns = {"id": 2 * size + ends, "g1": left.real, "b1": left.imag}
        updates["shunt"] = _table("update", "shunt", ends.shape, columns)
    return updates


def _shunts(network: Network) -> Phasors:
    """Return each bus's shunt admittance, with those at the ends of its branches."""
    return network.case.to_ppc()["bus"][network.rows, 4:6] @ [1, 1j] / network.case.base_mva


def _table(use: str, component: str, shape: tuple[int, ...], columns: dict[str, Any]) -> Any:
    table = _module().initialize_array(use, component, shape)
    for column, values in columns.items():
        table[column] = values
    return table


def _voltages(result: Any) -> Phasors:
    return result["node"]["u_pu"] * np.exp(1j * result["node"]["u_angle"])


def model_of(network: Network, v: Phasors) -> Any:
    """Build power-grid-model's model.

    The ids count up through a node, a load and a shunt for each bus, the sources, the branches and
    the regulators. Each of those acts on the load of a PV bus, and so sets its Q.
    """
    tool, case, own, size = _module(), network.case, network.branches, len(network)
    pv = np.flatnonzero(network.types == PV)
    buses, slack, table = np.arange(size), np.flatnonzero(network.types == SLACK), case.branches
    demand = -network.injection * _VOLT_AMPERES
    shunts = _shunts(network)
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
        "voltage_regulator": {
            "regulated_object": size + pv,
            "status": 1,
            "u_ref": network.v_set[pv],
        },
    }
    data, first = {}, 0
    for name, columns in components.items():
        if count := len(next(iter(columns.values()))):
            data[name] = _table("input", name, (count,), columns | {"id": first + np.arange(count)})
        first += count
    return tool.PowerGridModel(data)


def _module(*inner: str) -> Any:
    return require(".".join(["power_grid_model", *inner]), "power-grid-model", any_release=True)
