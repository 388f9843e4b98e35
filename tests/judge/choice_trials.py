"""Sets pfbench beside the oracle of `choices.py`. `benchmarks/judge.py` runs these at length."""

from collections import Counter

import numpy as np
from choices import Choices

import pfbench
from pfbench.contingency.check import check_contingencies

RELEASE = {"release": True, "slack": "free"}
ON_THE_EDGE = 1e-6  # a state this close to a limit may count either way


def trial(rng, ppc):
    """Count what was checked. The kinds that begin with WRONG should never be seen."""
    found, case = Counter(), pfbench.load_case(ppc)
    for rule in False, RELEASE, {"slack": "free"}:
        if rule is False or rule is RELEASE:
            oracle = Choices(ppc, limited=bool(rule))
            states = oracle.operating()
            exists = (oracle.violations(states) < (-ON_THE_EDGE if rule else np.inf)).any()
        answer = pfbench.solve(case, "robust", start="flat", tol=1e-10, q_limits=rule)
        found[_robusts_result(rng, answer, oracle, exists)] += 1
        noises = rng.normal(0, 0.4, (2, 2, len(ppc["bus"])))
        starts = ["flat", *(np.exp(a + 1j * b * ~oracle.slack) for a, b in noises)]
        others = (
            pfbench.solve(case, start=start, tol=1e-10, max_iterations=30, q_limits=rule)
            for start in starts
        )
        found.update(_verdict(each, oracle, states, rule) for each in (answer, *others))
    return found


def outage_trial(ppc):
    """Compare each branch outage with what `robust` and the judge make of the changed case."""
    found = Counter()
    if not pfbench.solve(ppc, "robust").converged:
        return found
    for row in check_contingencies(ppc, tol=1e-10).contingencies:
        if row["status"] != "islanding":
            changed = ppc | {"branch": np.delete(ppc["branch"], row["branch"] - 1, axis=0)}
            alone = pfbench.solve(changed, "robust", tol=1e-10)
            if alone.converged and row["vm_min"] is not None:
                agree = abs(alone.vm.min() - row["vm_min"]) < 1e-6
            else:
                agree = not alone.converged and row["vm_min"] is None
            found["outage" if agree else "WRONG: the outage differs"] += 1
    return found


def _robusts_result(rng, answer, oracle, exists):
    if answer.converged:
        return "solved" if exists else "solved, beyond the oracle"
    if exists:
        return "WRONG: robust missed a state"
    if not answer.detail.startswith("no solution:"):
        return "none found"
    shape = 100, len(answer.vm)
    starts = rng.uniform(0.05, 2, shape) * np.exp(2j * np.pi * rng.random(shape))
    return "WRONG: there is a solution" if len(oracle.refined(starts, 0)) else "none, proved"


def _verdict(answer, oracle, states, rule):
    if answer.loss_mw is None:
        return "no answer"
    v = answer.voltages
    error = v * (oracle.ybus @ v).conj() - oracle.wanted
    row = np.where(oracle.pq, abs(error.imag), abs(abs(v) - oracle.v_set)).max(axis=1).argmin()
    if oracle.too_high(v, row) or oracle.far_on_the_wrong_side(v, row):
        return "absurd" if answer.status == "wrong_solution" else f"WRONG: {answer.status}"
    right = abs(v - states[row]).max() < 1e-6 or oracle.is_reached_while_regulating(v, row)
    if not right and np.isnan(states[row, 0]):
        if answer.converged and oracle.unstable_modes(v, row):
            return "WRONG: an unstable state is converged"
        return "no reference"
    if right and "in round" in answer.detail:  # the one-way rule also answers for earlier rounds
        return "no reference"
    if answer.status != ("converged" if right else "wrong_solution"):
        return f"WRONG: {answer.status}"
    if (
        rule is RELEASE
        and right
        and oracle.violations(np.tile(v, (len(states), 1)))[row] > ON_THE_EDGE
    ):
        return "WRONG: beyond a limit or on the wrong side"
    return answer.status
