"""PYPOWER and pandapower. Neither keeps an analysis, nor counts its factorisations."""

import io
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from pfbench.driver.external import Answer, Job, PowerFlow, timed
from pfbench.driver.method import declare
from pfbench.errors import NotApplicableError
from pfbench.peers.optional import require
from pfbench.peers.pandapower_start import dc_start, internal_case
from pfbench.peers.rounds import initializer_for


@declare("pypower", "PYPOWER", kind="peer")
def pypower(job: Job) -> Answer:
    """PYPOWER's newtonpf (a peer: pip install pypower)."""
    newtonpf, problem = require("pypower.newtonpf").newtonpf, job.problem
    options = require("pypower.ppoption").ppoption(
        VERBOSE=0, PF_TOL=problem.tolerance, PF_MAX_IT=problem.max_iterations
    )
    return _call(newtonpf, problem, options)


@declare("pandapower", "pandapower", kind="peer")
def pandapower(
    job: Job,
    *,
    scaling: Literal["none", "iwamoto"] = "none",
    initializer: Literal["given", "dc", "auto"] = "given",
    keep_warm_start: bool = False,
) -> Answer:
    """pandapower's own newtonpf, with its numba Jacobian (a peer: pip install pandapower).

    It is called directly, since `runpp` hands the solve to lightsim2grid when that is installed,
    and `from_ppc` changes some networks.
    """
    newtonpf, problem = require("pandapower.pypower.newtonpf").newtonpf, job.problem
    if scaling == "iwamoto" and not len(problem.pq):
        raise NotApplicableError("its Iwamoto multiplier needs a PQ bus")
    starting, own = 0.0, initializer_for(job.network, initializer, problem.v0, keep_warm_start)
    if own != "given":
        start, starting = dc_start(job.network, problem.v0, at_mean_set_point=own == "auto")
        problem = replace(problem, v0=start)
    options = {
        "tolerance_mva": problem.tolerance,  # compared with p.u., despite its name
        "max_iteration": problem.max_iterations,
        "algorithm": "iwamoto_nr" if scaling == "iwamoto" else "nr",
        "numba": True,
        "use_umfpack": True,
        "permc_spec": None,
        **dict.fromkeys(("voltage_depend_loads", "distributed_slack", "v_debug"), False),
    }
    try:
        with redirect_stdout(io.StringIO()):  # it prints each Iwamoto multiplier
            answer = _call(newtonpf, problem, internal_case(job.network), options)
    except np.linalg.LinAlgError:  # the multiplier of a step that is not finite
        return Answer(np.full_like(problem.v0, np.nan))
    return replace(answer, seconds=starting + (answer.seconds or 0))


def _call(newtonpf: Callable[..., Any], problem: PowerFlow, *settings: Any) -> Answer:
    arguments = sparse.csr_matrix(problem.ybus), problem.sbus, problem.v0
    buses = problem.slack, problem.pv, problem.pq
    with warnings.catch_warnings(action="ignore"):  # a singular matrix shows in the result
        result, seconds = timed(newtonpf, *arguments, *buses, *settings)
    return Answer(result[0], result[2], seconds=seconds)
