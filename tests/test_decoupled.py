"""Fast decoupled and DC flow, and what `solve` reports, against PYPOWER."""

import json

import numpy as np
import pytest
from conftest import cli
from pypower.api import bustypes, ext2int, fdpf, makeB, makeYbus, ppoption, rundcpf, runpf

import pfbench
from pfbench.grid.network import build_network
from pfbench.grid.starts import named_start, with_set_points

QUIET = {"VERBOSE": 0, "OUT_ALL": 0}
SHIFTERS = ["case89pegase", "case1354pegase", "case2869pegase"]
CASES = ["case5_textbook", "case9", "case14", "case_ieee30", "case57", "case118", "case300"]


def plain_ppc(name):
    ppc = pfbench.load_case(name).to_ppc()
    return {key: ppc[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}


@pytest.mark.parametrize("name", CASES + SHIFTERS)
@pytest.mark.parametrize(("method", "alg"), [("fdxb", 2), ("fdbx", 3)])
def test_fast_decoupled_takes_pypowers_iterations(name, method, alg):
    network, ppc = build_network(pfbench.load_case(name)), ext2int(plain_ppc(name))
    model = ppc["baseMVA"], ppc["bus"], ppc["branch"]
    start = with_set_points(network, named_start(network, "flat"))
    given = makeYbus(*model)[0], network.injection, start, *makeB(*model, alg)
    v, success, iterations = fdpf(*given, *bustypes(ppc["bus"], ppc["gen"]), ppoption(**QUIET))
    ours = pfbench.solve(name, method, start="flat", stop="scaled_mismatch")  # PYPOWER's own test
    assert abs(pfbench.solve(name, method, start="flat").iterations - iterations) <= 1
    assert (ours.converged, bool(success)) == (True, True)
    assert (ours.iterations, ours.factorizations) == (iterations, 2)
    np.testing.assert_allclose(ours.vm, abs(v), atol=1e-7)


@pytest.mark.parametrize("name", ["case118", "case300", "case16ci", *SHIFTERS])
def test_dc_equals_pypowers_and_is_never_called_a_solution(name):
    theirs, _ = rundcpf(plain_ppc(name), ppoption(**QUIET))
    ours, ac = pfbench.solve(name, "dc"), pfbench.solve(name)
    assert (ours.status, ours.converged, ours.loss_mw) == ("approximate", False, None)
    np.testing.assert_allclose(ours.va_deg, theirs["bus"][:, 8], atol=1e-8)
    flows = np.array([[row["p_from_mw"] for row in s.branches] for s in (ours, ac)])
    np.testing.assert_allclose(
        flows[0], theirs["branch"][theirs["branch"][:, 10] > 0, 13], atol=1e-6
    )
    np.testing.assert_allclose([g["p_mw"] for g in ours.generators], theirs["gen"][:, 1], atol=1e-6)
    assert ours.findings["flow_error_mw"] == pytest.approx(abs(flows[0] - flows[1]).max(), abs=1e-5)


def test_dc_is_marked_in_tables(run_spec):
    results = run_spec(
        "cases: case9\nmethods: [dc, n1]\nq_limits: [false, true]\n"
        "starts: {perturbed: {sigma: 0.01}}"
    )
    assert list(results.to_frame().status) == ["approximate", "converged", *["not_applicable"] * 2]
    assert "fail" not in results.tables()
    assert "≈ An approximation, not an AC solution" in results.tables()


def test_reusing_a_factorisation_trades_it_for_iterations():
    plain, lazy = (pfbench.solve("case118", start="flat", reuse=k) for k in (1, 3))
    assert lazy.converged
    assert lazy.iterations > plain.iterations
    assert lazy.factorizations == -(-lazy.iterations // 3)


@pytest.mark.parametrize("name", ["case5", "case24_ieee_rts", "case89pegase"])
def test_outputs_and_flows_equal_pypowers(name):
    theirs, _ = runpf(plain_ppc(name), ppoption(PF_TOL=1e-10, **QUIET))
    ours = pfbench.solve(name, tol=1e-10)
    outputs = [[row["p_mw"], row["q_mvar"]] for row in ours.generators]
    keys = "p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"
    np.testing.assert_allclose(outputs, theirs["gen"][:, 1:3], atol=1e-5)
    flows = [[row[key] for key in keys] for row in ours.branches]
    np.testing.assert_allclose(flows, theirs["branch"][:, 13:17], atol=1e-5)


def test_currents_and_violations():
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
