"""Each link of a chain behaves as it does alone, and leaves nothing behind for the other."""

import numpy as np
import pytest
from conftest import scaled

import pfbench


def chained(case="case14", **options):
    return pfbench.solve(case, "chain", **{"start": "flat"} | options)


@pytest.mark.parametrize("stop", ["mismatch", "scaled_mismatch", "step"])
@pytest.mark.parametrize(
    ("first", "then"),
    [("robust", "nr"), ("robust", "fdxb"), ("robust", "robust"), ("dc", "nr"), ("chain", "robust")],
)
def test_a_chain_stops_at_its_solution(first, then, stop):
    solution = chained(first=first, then=then, iterations=1, stop=stop)
    assert (solution.status, solution.iterations < 12) == ("converged", True)
    assert solution.mismatch < 1e-7


@pytest.mark.parametrize("stop", ["mismatch", "step"])
@pytest.mark.parametrize("first", ["robust", "nr", "fdxb"])
def test_a_first_link_that_converges_takes_the_iterations_that_it_takes_alone(first, stop):
    alone = pfbench.solve("case14", first, start="flat", stop=stop)
    solution = chained(first=first, iterations=100, stop=stop)
    assert (solution.history, solution.findings) == (alone.history, alone.findings)


def test_robust_as_the_second_link_refuses_the_low_solution_of_the_first():
    case = scaled("case11_ill", load=0.998)
    assert pfbench.solve(case, start="flat").status == "wrong_solution"
    assert chained(case, first="nr", iterations=100, then="robust").status == "converged"


def test_robust_as_a_link_reports_a_fold_when_the_iterations_run_out():
    whole = chained("case11_ill", first="dc", then="robust")
    cut = chained("case11_ill", first="dc", then="robust", max_iterations=whole.iterations - 1)
    assert (cut.status, cut.iterations) == ("singular", whole.iterations - 1)
    assert cut.findings["restarts"] == 1


def test_the_restarts_of_the_first_link_are_not_forgotten():
    case = scaled("case11_ill", load=0.998)
    low = pfbench.solve(case, start="flat").voltages
    assert pfbench.solve(case, "robust", start=low).findings["restarts"] == 1
    solution = chained(case, start=low, first="robust", iterations=200, then="robust")
    assert (solution.status, solution.findings["restarts"]) == ("converged", 1)


def test_dc_as_the_second_link_gives_the_dc_approximation():
    alone, solution = pfbench.solve("case14", "dc"), chained(then="dc")
    assert (solution.status, solution.iterations) == ("approximate", 3)
    np.testing.assert_allclose(solution.voltages, alone.voltages)
    assert chained(then="dc", q_limits=True).detail == "dc does not enforce Q limits"
    assert chained(first="dc", q_limits=True).converged


def test_a_reconstruction_leaves_neither_its_test_nor_its_problem_to_the_next_link(run_spec):
    frame = run_spec("""
        cases: case_ieee30
        methods:
          - {name: chain, first: rk4_well_gs, iterations: 5, coordinates: rectangular}
          - {name: chain, first: rk4_well_nr, iterations: 3}
    """).to_frame()
    assert list(frame.status) == ["converged"] * 2
    assert frame.own_test.isna().all()


@pytest.mark.parametrize("most", [0, 1, 2, 3])
def test_the_links_share_the_limit_on_iterations(most):
    solution = chained("case300", then="robust", max_iterations=most, tol=1e-12)
    assert (solution.status, solution.iterations) == ("max_iterations", most)


def test_a_plugin_cannot_change_when_its_run_ends(write):
    text = """
import pfbench

@pfbench.method("mine")
def mine(eq, x):
    eq.goal = eq.tolerance = 1.0
    while True:
        yield (x := x + eq.newton_step(x))
"""
    assert (
        pfbench.solve("case14", str(write("mine.py", text))).history
        == pfbench.solve("case14").history
    )


@pytest.mark.parametrize("depth", [9, 20])
def test_a_chain_that_is_nested_too_deep_is_refused(run_spec, depth):
    method = "nr"
    for _ in range(depth):
        method = f"{{name: chain, then: {method}}}"
    with pytest.raises(pfbench.InputError, match=r"line 1: .*nested at most 8 deep"):
        run_spec(f"{{cases: case9, methods: {method}}}")
