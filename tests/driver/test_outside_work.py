"""A count that leaves out work done outside `eq` is unknown, until the plug-in declares it."""

import cProfile
import sys
from dataclasses import astuple

import pytest
import scipy.optimize  # noqa: F401 (importing it within a watched solve is slow)
from conftest import network_of

import pfbench
from pfbench.api.arguments import solver_for
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start

PLUGIN = """
import sys

import numba
import numpy as np
import scipy.linalg as dense
import scipy.sparse.linalg as sparse
from numpy.linalg import solve as renamed
from scipy.linalg.lapack import dgesv
from scipy.sparse.linalg import splu

import pfbench

def unseen(matrix, g):
    return dgesv(matrix.toarray(), g)[2]

@numba.njit
def compiled(values):
    return values[0]

@pfbench.method("mine")
def mine(eq, x):
    x = x + eq.newton_step(x)
    yield x
    while True:
        g, J = eq.mismatch(x), lambda: eq.jacobian(x).to_scipy()
        {step}
        x = x - d
        yield x
"""
SPLU = "d = splu(J()).solve(g)"
THROUGH_EQ = "d = eq.factorize_matrix(J()).solve(g)"


@pytest.fixture
def plugin(write):
    return lambda step: str(write("mine.py", PLUGIN.format(step=step)))


def solved(method, **options):
    solution = pfbench.solve("case14", method, start="flat", **options)
    assert solution.converged, solution.detail
    return solution


def counts_of(method):
    """The factorisations, solves, mismatches and Jacobians of three iterations."""
    network, solver = network_of("case14"), solver_for(method, {})
    with watching_outside_work():
        outcome = solve_network(network, named_start(network, "flat"), solver, Limits(1e-30, 3))
    return astuple(outcome.counts)[:4]


@pytest.mark.parametrize(
    "call",
    [
        "splu(J()).solve(g)",
        "sparse.spsolve(J(), g)",
        "sparse.factorized(J())(g)",
        "sparse.spilu(J()).solve(g)",
        "sparse.gmres(J(), g)",
        "sparse.bicgstab(J(), g)",
        "sparse.lsqr(J(), g)",
        "dense.solve(J().toarray(), g)",
        "dense.lu_factor(J().toarray())",
        "dense.lu(J().toarray())",
        "dense.inv(J().toarray())",
        "dense.lstsq(J().toarray(), g)",
        "renamed(J().toarray(), g)",
        "np.linalg.inv(J().toarray())",
        "np.linalg.lstsq(J().toarray(), g)",
        "dense.lapack.dgesv(np.eye(len(g)), g)",
        "__import__('scipy.optimize').optimize.root(eq.mismatch, x, method='hybr')",
    ],
)
def test_a_library_solver_is_seen_even_beside_work_through_eq(plugin, call):
    assert solved(plugin(f"{call}; {THROUGH_EQ}")).factorizations is None


@pytest.mark.parametrize(
    "step",
    [
        "d = unseen(J(), g)",
        "unseen(J(), g); d = -eq.newton_step(x)",
        "J().data.ctypes.data; d = -eq.newton_step(x)",
        pytest.param(
            "compiled(J().data); d = -eq.newton_step(x)",
            marks=pytest.mark.skipif(sys.version_info >= (3, 12), reason="numba shows no call"),
        ),
    ],
)
def test_a_jacobian_that_may_have_gone_to_an_unseen_solver_makes_the_counts_unknown(plugin, step):
    assert counts_of(plugin(step)) == (None, None, 4, 3 + 2 * step.count("newton_step"))


@pytest.mark.parametrize("linear_solver", ["block", "superlu"])
@pytest.mark.parametrize(
    "step",
    [
        "d = -eq.newton_step(x)",
        THROUGH_EQ,
        "d = eq.factorize_matrix(J().T @ J()).solve(J().T @ g)",
        "d = eq.factorize_matrix(J().toarray()).solve(g)",
        "A = J(); d = -eq.newton_step(x); assert np.allclose(A @ d, g)",
        "np.linalg.norm(g), dense.norm(g), sparse.norm(J()); d = -eq.newton_step(x)",
        "np.linalg.norm(np.eye(3), 2); d = -eq.newton_step(x)",
    ],
)
def test_a_plugin_that_works_through_eq_keeps_its_counts(plugin, step, linear_solver):
    solution = solved(plugin(step), linear_solver=linear_solver)
    assert solution.factorizations == solution.iterations


@pytest.mark.parametrize(
    ("step", "counts"),
    [
        (f"{SPLU}; eq.count(factorizations=1, solves=np.int64(1))", (3, 3, 4, 3)),
        ("d = sparse.factorized(J())(g); eq.count(factorizations=1, solves=1)", (3, 3, 4, 3)),
        ("d = sparse.spsolve(J(), g); eq.count(factorizations=1, solves=1)", (3, 3, 4, 3)),
        ("d = dense.solve(J().toarray(), g); eq.count(factorizations=1, solves=1)", (3, 3, 4, 3)),
        ("d = unseen(J(), g); eq.count(factorizations=1, solves=1)", (3, 3, 4, 3)),
        ("d = sparse.gmres(J(), g)[0]; eq.count(solves=1)", (1, 3, 4, 3)),
        ("d = J().T @ g / 1e4; eq.count(factorizations=0, solves=0)", (1, 1, 4, 3)),
        (f"{THROUGH_EQ}; eq.count(mismatch_evaluations=2, jacobian_evaluations=1)", (3, 3, 8, 5)),
        (f"{SPLU}; eq.count(factorizations=1)", (3, None, 4, 3)),
        ("d = unseen(J(), g); eq.count(factorizations=1)", (3, None, 4, 3)),
        (f"{SPLU}; eq.count(solves=1)", (None, 3, 4, 3)),
        (f"{SPLU}; eq.count(mismatch_evaluations=1)", (None, None, 6, 3)),
        (f"A = J(); splu(A); {SPLU}; eq.count(factorizations=1, solves=1)", (None, 3, 4, 5)),
        (f"{SPLU}; eq.count(factorizations=1, solves=0)", (3, None, 4, 3)),
        ("d = renamed(1e3 * np.eye(len(g)), g)", (None, None, 4, None)),
    ],
)
def test_declared_work_is_added_once_and_must_cover_what_was_seen(plugin, step, counts):
    assert counts_of(plugin(step)) == counts


def test_declarations_add_up_over_rounds_and_not_over_solves(plugin):
    grid = pfbench.prepare("case118")
    assert grid.solve(plugin(SPLU), q_limits=True).factorizations is None
    method = plugin(f"{SPLU}; eq.count(factorizations=1, solves=1)")
    for _ in range(2):
        solution = grid.solve(method, q_limits=True)
        assert solution.factorizations == solution.iterations > grid.solve().iterations


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "without saying what it did"),
        ("solves=-1", "a whole number from 0 for solves, not -1 (mine.py, line"),
        ("factorizations=1.5", "for factorizations, not 1.5"),
        ("solves=True", "for solves, not True"),
        ("factorisations=1", "unexpected keyword argument 'factorisations'"),
    ],
)
def test_a_bad_declaration_is_an_error_that_names_the_mistake(plugin, arguments, words):
    solution = pfbench.solve("case14", plugin(f"eq.count({arguments})"), start="flat")
    assert solution.status == "error"
    assert words in solution.detail


def test_a_plugin_is_watched_as_a_link_of_a_chain(write, monkeypatch, tmp_path):
    text = PLUGIN.format(step=SPLU).replace('"mine"', '"outside_link"')
    write("site/outside_links.py", text)
    write("site/links-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: links\nVersion: 1.0")
    write(
        "site/links-1.0.dist-info/entry_points.txt",
        "[pfbench.methods]\noutside_link = outside_links:mine",
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert solved("chain", first="outside_link").factorizations is None
    assert solved("chain", then="outside_link", iterations=1).factorizations is None


def test_a_solve_is_watched_only_on_request(plugin):
    solver = solver_for(plugin(f"assert sys.getprofile() is None; {SPLU}"), {})
    network = network_of("case14")
    arguments = network, named_start(network, "flat"), solver, Limits()
    with watching_outside_work():
        assert solve_network(*arguments).status == "error"
    assert solve_network(*arguments).status == "converged"


def test_a_users_profiler_goes_on_after_a_watched_solve(plugin):
    method = plugin(SPLU)
    with cProfile.Profile():
        before = sys.getprofile()
        assert solved(method).factorizations is None
        assert sys.getprofile() is before
