"""What `solve` reports, against PYPOWER."""

import json

import numpy as np
import pytest
from conftest import QUIET, cli, plain_ppc
from pypower.api import ppoption, runpf

import pfbench


@pytest.mark.parametrize("name", ["case5", "case24_ieee_rts", "case89pegase"])
def test_outputs_and_flows_equal_pypowers(name):
    theirs, _ = runpf(plain_ppc(name), ppoption(PF_TOL=1e-10, **QUIET))
    ours = pfbench.solve(name, tol=1e-10)
    outputs = [[row["p_mw"], row["q_mvar"]] for row in ours.generators]
    keys = "p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"
    np.testing.assert_allclose(outputs, theirs["gen"][:, 1:3], atol=1e-5)
    flows = [[row[key] for key in keys] for row in ours.branches]
    np.testing.assert_allclose(flows, theirs["branch"][:, 13:17], atol=1e-5)


def test_a_solution_reports_currents_and_violated_limits():
    line = pfbench.solve("case9").branches[0]  # 345 kV at 1.04 p.u.
    mva = np.hypot(line["p_from_mw"], line["q_from_mvar"])
    assert line["i_from_ka"] == pytest.approx(mva / (np.sqrt(3) * 345 * 1.04))
    (overload,) = pfbench.solve("case30").violations
    assert (overload["id"], overload["quantity"], overload["limit"]) == (10, "loading_pct", 100)
    free, limited = (pfbench.solve("case118", q_limits=flag) for flag in (False, True))
    assert sum(row["quantity"] == "q_mvar" for row in free.violations) == 6
    assert not any(row["quantity"] == "q_mvar" for row in limited.violations)
    handed_over = pfbench.solve("case14", q_limits=True)
    assert sum(g["p_mw"] for g in handed_over.generators) == pytest.approx(
        259 + handed_over.loss_mw
    )


def test_trace_prints_each_iteration():
    arguments = "solve", "case5_textbook", "--method", "nr_rect", "--start", "flat", "--trace"
    answer = json.loads(cli(*arguments, "--format", "json").stdout)
    assert len(answer["trace"]) == answer["iterations"] + 1
    assert answer["trace"][1]["f_1"] == pytest.approx(-0.03348, abs=1e-5)
    text = cli(*arguments).stdout
    assert all(word in text for word in ("Trace", "Generators", "Branches", "Violations"))
