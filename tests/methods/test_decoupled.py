"""Fast decoupled and DC flow against PYPOWER."""

import numpy as np
import pytest
from conftest import QUIET, plain_ppc
from pypower.api import bustypes, ext2int, fdpf, makeB, makeYbus, ppoption, rundcpf

import pfbench
from pfbench.equations.starts import named_start
from pfbench.grid.network import build_network
from pfbench.grid.starts import with_set_points

SHIFTERS = ["case89pegase", "case1354pegase", "case2869pegase"]
CASES = ["case5_textbook", "case9", "case14", "case_ieee30", "case57", "case118", "case300"]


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


def test_reusing_a_factorisation_takes_more_iterations_and_fewer_factorisations():
    plain, lazy = (pfbench.solve("case118", start="flat", reuse=k) for k in (1, 3))
    assert lazy.converged
    assert lazy.iterations > plain.iterations
    assert lazy.factorizations == -(-lazy.iterations // 3)
