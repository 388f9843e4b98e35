"""PowSyBl Open Load Flow through pypowsybl, with all that would change the problem switched off.

The grid model is built outside the clock. The clock covers one call of `run_ac`, in which the tool
makes its own network and equations from that model, solves them, and writes the voltages and the
flows back. A warm solve finds the network, the equations and the analysis in the tool's cache.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np

from pfbench.driver.external import Answer, Job, PowerFlow, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.linalg.compiled import CLOCK
from pfbench.peers.optional import refuse_self_loops
from pfbench.peers.powsybl_model import BASE_MVA, Model, pypowsybl
from pfbench.peers.rounds import initializer_for, key_of

Algorithm = Literal["newton_raphson", "fast_decoupled"]
Scaling = Literal["none", "line_search", "max_voltage_change"]
Initializer = Literal["given", "uniform", "dc", "voltage_magnitude", "full_voltage"]

_INITIALIZERS = {  # the mode of every PowSyBl solver, and Open Load Flow's own override of it
    "given": ("PREVIOUS_VALUES", "NONE"),
    "uniform": ("UNIFORM_VALUES", "NONE"),
    "dc": ("DC_VALUES", "NONE"),
    "voltage_magnitude": ("UNIFORM_VALUES", "VOLTAGE_MAGNITUDE"),
    "full_voltage": ("DC_VALUES", "FULL_VOLTAGE"),
}
_USUAL_LOW_IMPEDANCE = 1e-8
_OUR_PROBLEM = {
    "slackBusSelectionMode": "NAME",
    "svcVoltageMonitoring": False,  # the one outer loop that would be left
    "minPlausibleTargetVoltage": 0.0,
    "maxPlausibleTargetVoltage": 1e30,
    "minRealisticVoltage": 0.0,
    "maxRealisticVoltage": 1e30,
    "plausibleActivePowerLimit": 1e30,
    "useActiveLimits": False,
    "generatorsWithZeroMwTargetAreNotStarted": False,
    # Its default test is on the root mean square of the mismatches, and this is on the largest.
    "newtonRaphsonStoppingCriteriaType": "PER_EQUATION_TYPE_CRITERIA",
    "alwaysUpdateNetwork": True,  # pfbench judges the last iterate, whatever the tool says of it
    "writeReferenceTerminals": False,
}


@contextmanager
def _without_the_users_settings() -> Iterator[None]:
    """Ignore PowSyBl's `~/.itools/config.yml`, which would change results from user to user."""
    tool = pypowsybl()
    was_read = tool.is_config_read()
    tool.set_config_read(False)
    try:
        yield
    finally:
        tool.set_config_read(was_read)


@declare("open_load_flow", "Open Load Flow", kind="peer")
def open_load_flow(
    job: Job,
    *,
    algorithm: Algorithm = "newton_raphson",
    scaling: Scaling = "none",
    initializer: Initializer = "given",
    keep_warm_start: bool = False,
) -> Answer:
    """PowSyBl Open Load Flow's Newton, in compiled Java on KLU (a peer: pip install pypowsybl)."""
    initializer = initializer_for(job.network, initializer, job.problem.v0, keep_warm_start)
    return _solve(job, algorithm, scaling, initializer)


@_without_the_users_settings()
def _solve(job: Job, algorithm: Algorithm, scaling: Scaling, initializer: Initializer) -> Answer:
    problem, network = job.problem, job.network
    run_ac = pypowsybl().loadflow.run_ac
    if len(problem.slack) > network.island.max() + 1:
        raise NotApplicableError("Open Load Flow holds the angle of only one bus in an island")
    refuse_self_loops(network, "Open Load Flow")
    if problem.max_iterations < 2:
        raise NotApplicableError("Open Load Flow cannot be limited to fewer than 2 iterations")
    if algorithm == "fast_decoupled" and scaling != "none":
        raise NotApplicableError("its fast decoupled solver always scales its steps in its own way")
    key = key_of(network)
    warm = key in job.kept and initializer == "given"
    job.kept[key] = None
    with CLOCK.paused():
        model = Model(network, problem.v0, a_load_at_every_pq_bus=warm)
        parameters = _parameters(problem, model, algorithm, scaling, initializer, cached=warm)
        if warm:
            # A cached network starts from its last solution, and cannot be given another start. So
            # the cache is filled by solving for the injections of which our start is the solution.
            model.inject(problem.v0 * np.conj(problem.ybus @ problem.v0))
            run_ac(model.grid, parameters, "OpenLoadFlow")
            model.inject(problem.sbus)
    islands, seconds = timed(run_ac, model.grid, parameters, "OpenLoadFlow")
    iterations = max(island.iteration_count for island in islands)
    return Answer(model.voltages(), iterations, seconds=seconds)


def _parameters(
    problem: PowerFlow,
    model: Model,
    algorithm: Algorithm,
    scaling: Scaling,
    initializer: Initializer,
    *,
    cached: bool,
) -> Any:
    """Return pypowsybl's parameters for this problem, with no outer loop."""
    loadflow, (mode, override) = pypowsybl().loadflow, _INITIALIZERS[initializer]
    own = _OUR_PROBLEM | {
        "slackBusesIds": ",".join(model.slack_ids),
        # It would tie the ends of a branch below this. Its own starts need it where X is 0.
        "lowImpedanceThreshold": min(_USUAL_LOW_IMPEDANCE, model.least_impedance / 2),
        "acSolverType": algorithm.upper(),
        "stateVectorScalingMode": scaling.upper(),
        "voltageInitModeOverride": override,
        "networkCacheEnabled": cached,
        "maxNewtonRaphsonIterations": problem.max_iterations - 1,  # it takes one more than this
        "maxActivePowerMismatch": problem.tolerance * BASE_MVA,
        "maxReactivePowerMismatch": problem.tolerance * BASE_MVA,
        "maxVoltageMismatch": problem.tolerance,
        "maxAngleMismatch": problem.tolerance,
    }
    return loadflow.Parameters(
        voltage_init_mode=getattr(loadflow.VoltageInitMode, mode),
        component_mode=loadflow.ComponentMode.ALL_CONNECTED,
        twt_split_shunt_admittance=True,
        distributed_slack=False,
        use_reactive_limits=False,
        transformer_voltage_control_on=False,
        phase_shifter_regulation_on=False,
        shunt_compensator_voltage_control_on=False,
        hvdc_ac_emulation=False,  # the fast decoupled solver refuses it, even with no DC line
        read_slack_bus=False,
        write_slack_bus=False,
        provider_parameters={name: str(value) for name, value in own.items()},
    )
