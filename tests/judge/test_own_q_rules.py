"""A solver's own rule for Q limits is held to no more than the spec's rule achieves."""

import numpy as np
from conftest import plain_ppc

import pfbench

FREE_SLACK = {"slack": "free"}


def test_fewer_buses_on_the_wrong_side_than_the_specs_rule_leaves_are_no_fault():
    ppc = plain_ppc("case118")
    gen = ppc["gen"]
    gen[:, 3:5] *= 0.5
    ours, at = pfbench.solve(ppc, q_limits=FREE_SLACK), gen[:, 0].astype(int) - 1
    q, rise = np.array([each["q_mvar"] for each in ours.generators]), ours.vm[at] - gen[:, 5]
    held = np.abs(rise) > 1e-9
    wrong = held & (np.isclose(q, gen[:, 3]) == (rise > 0))
    assert ours.findings["wrong_side"] == wrong.sum() == 3

    held[np.argmin(np.where(wrong, np.abs(rise), np.inf))] = False
    freed = {**ppc, "bus": ppc["bus"].copy(), "gen": gen.copy()}
    freed["bus"][at[held], 1], freed["gen"][:, 2] = 1, q
    v = pfbench.solve(freed, q_limits=FREE_SLACK).voltages
    own = pfbench.black_box("own", enforces_q_limits=True)(lambda problem: v)
    theirs = pfbench.solve(ppc, own, q_limits=FREE_SLACK)
    assert (theirs.status, theirs.findings["wrong_side"]) == ("converged", 2)
    released = pfbench.solve(ppc, own, q_limits=FREE_SLACK | {"release": True})
    assert (released.status, "wrong side" in released.detail) == ("wrong_solution", True)
