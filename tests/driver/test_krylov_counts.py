"""Products with the Jacobian and inner iterations are counted rightly, or are unknown."""

import json
from typing import get_args

import numpy as np
import pytest
from conftest import ROOT, altered, network_of

import pfbench
from pfbench.api.arguments import solver_for
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.polar import PolarEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.linalg import solvers
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import compare
from pfbench.report.quantities import QUANTITIES
from pfbench.runs.store import Store
from pfbench.spec.outputs import Quantity

PLUGIN = """
import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab, gmres, lsqr

import pfbench

@pfbench.method("mine")
def mine(eq, x):
    while True:
        g, J = eq.mismatch(x), eq.jacobian(x)
        {step}
        x = x + eq.newton_step(x)
        yield x
"""


def counts_of(method):
    """The counts of three iterations."""
    network, solver = network_of("case14"), solver_for(str(method), {})
    with watching_outside_work():
        outcome = solve_network(network, named_start(network, "flat"), solver, Limits(1e-30, 3))
    assert outcome.status == "max_iterations", outcome.detail
    return outcome.counts


@pytest.fixture
def eq():
    network = network_of("case14")
    return PolarEquations(network, named_start(network, "flat"), Workspace(network))


def test_each_product_is_right_and_counts_once(eq):
    jacobian, v = eq.jacobian(eq.start), np.random.default_rng(0).normal(size=(22, 3))
    dense = jacobian.to_scipy().toarray()
    assert jacobian @ v == pytest.approx(dense @ v)
    assert jacobian.matvec(v[:, 0]) == pytest.approx(dense @ v[:, 0])
    assert jacobian.rmatvec(v[:, 0]) == pytest.approx(dense.T @ v[:, 0])
    shifted = jacobian.shifted(1).shifted(2)
    assert shifted.transposed_times(v[:, 0]) == pytest.approx(dense.T @ v[:, 0] + 3 * v[:, 0])
    assert eq.workspace.counts().jacobian_products == 6


def test_the_linear_solvers_own_checks_are_not_counted(eq, monkeypatch):
    monkeypatch.setattr(solvers, "TRUSTED_GROWTH", -1)
    eq.newton_step(eq.start)
    eq.factorize_matrix(eq.jacobian(eq.start).shifted(1)).solve(eq.start)
    assert eq.workspace.counts().jacobian_products == 0


@pytest.mark.parametrize(
    ("step", "products", "inner"),
    [
        ("J @ g", 3, None),
        ("J @ g; eq.count(jacobian_products=2, inner_iterations=4)", 9, 12),
        ("eq.count(jacobian_products=0, inner_iterations=0)", 0, 0),
        ("pass", None, None),
        ("J @ g; J.to_scipy() @ g", None, None),
        ("J @ g; J.to_scipy() @ g; eq.count(jacobian_products=1)", 6, None),
        ("J @ g; gmres(J.to_scipy(), g); eq.count(solves=1, inner_iterations=5)", None, 15),
        ("J @ g; gmres(np.eye(22), g)", None, None),
        ("J @ g; eq.count(jacobian_evaluations=1)", None, None),
    ],
)
def test_counts_are_right_or_unknown(write, step, products, inner):
    counts = counts_of(write("mine.py", PLUGIN.format(step=step)))
    assert (counts.jacobian_products, counts.inner_iterations) == (products, inner)


@pytest.mark.parametrize("solver", ["gmres", "bicgstab", "lsqr"])
def test_scipys_solvers_take_the_jacobian_wrapped_or_as_it_is(write, solver):
    wrapped = (
        "seen = []; note = lambda v: seen.append(1) or v; "
        "A = LinearOperator(J.shape, lambda v: J @ note(v), "
        "lambda v: J.transposed_times(note(v)), dtype=float); "
        f"{solver}(A, g); eq.count(inner_iterations=len(seen))"
    )
    expected = counts_of(write("wrapped.py", PLUGIN.format(step=wrapped)))
    counts = counts_of(write("direct.py", PLUGIN.format(step=f"{solver}(J, g)")))
    assert counts.jacobian_products == expected.jacobian_products == expected.inner_iterations
    assert (counts.solves, counts.jacobian_evaluations, counts.inner_iterations) == (None, 6, None)


BOX = """
import pfbench

@pfbench.black_box("box")
def box(problem):
    solution = pfbench.solve("case14")
    v = solution.vm * 1j ** (solution.va_deg / 90)
    return pfbench.Answer(v, 1, jacobian_products=71, inner_iterations=53)
"""
COUNTS = [
    *("jacobian_evaluations", "jacobian_products", "inner_iterations", "fallbacks", "rounds"),
    *("restarts", "repeats", "scenarios_solved"),
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("krylov")
    (folder / "box.py").write_text(BOX, encoding="utf-8")
    spec = {
        "cases": "case14",
        "starts": "flat",
        "methods": ["nr", str(ROOT / "examples" / "newton_gmres.py"), "box.py"],
        "tables": [{"name": name, "show": name} for name in COUNTS],
    }
    (folder / "spec.yaml").write_text(json.dumps(spec), encoding="utf-8")
    return pfbench.run(folder / "spec.yaml", out=folder / "run", repeats=1)


def test_the_counts_reach_data_frames_and_tables(run):
    newton, krylov, box = run.to_frame().itertuples()
    assert (newton.jacobian_products, newton.inner_iterations) == (0, 0)
    assert (krylov.status, krylov.factorizations) == ("converged", 1)
    assert krylov.jacobian_products >= krylov.inner_iterations > krylov.iterations
    assert (box.jacobian_products, box.inner_iterations) == (71, 53)
    assert "box,53" in run.tables("csv", name="inner_iterations")
    assert box.jacobian_evaluations == pfbench.solve("case14").iterations  # of its nested solve
    assert all(run.tables(name=name) for name in COUNTS)
    assert set(get_args(Quantity)) == set(QUANTITIES)


def test_a_baseline_compares_the_counts_only_if_it_has_them(run, tmp_path):
    records, path = list(Store.open(run.path).records()), tmp_path / "baseline.json"

    def verdict(**stored):
        write_baseline(path, [altered(record, **stored) for record in records])
        return compare(read_baseline(path), records, None, same_spec=True).verdict

    assert verdict() == verdict(jacobian_products=None, inner_iterations=None) == "pass"
    assert "inner_iterations" not in path.read_text(encoding="utf-8")
    assert verdict(inner_iterations=1) == verdict(jacobian_products=1) == "regression"
