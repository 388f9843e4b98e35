"""`work` charges the same operations alike, whoever does them, and is unknown if any is missing."""

import sys
from copy import deepcopy

import numpy as np
import pytest
from conftest import ROOT
from numba.core.compiler_lock import global_compiler_lock
from pypower.api import dSbus_dV
from scipy import sparse
from scipy.sparse.linalg import gmres, splu

import pfbench
from pfbench.driver import outside_work
from pfbench.equations.counts import Counts
from pfbench.equations.weights import WEIGHTS
from pfbench.runs.store import Store

FACTORIZATION, SOLVE, MISMATCH, JACOBIAN, PRODUCT, INNER, SWEEP, VECTOR = WEIGHTS.values()


def stepping(step):
    """A plug-in that subtracts `step(eq, x)` from x."""

    @pfbench.method("mine")
    def mine(eq, x):
        while True:
            yield (x := x - step(eq, x))

    return mine


def solved(method, case="case14", **options):
    solution = pfbench.solve(case, method, start="flat", **options)
    assert solution.converged, solution.detail
    return solution


def newton(eq, x):
    return -eq.newton_step(x)


def test_the_weights_of_a_newton_step_add_up_to_one():
    assert pytest.approx(1) == FACTORIZATION + SOLVE + MISMATCH + JACOBIAN


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("nr", {}),
        ("nr", {"coordinates": "rectangular", "linear_solver": "superlu"}),
        ("nr", {"stop": "scaled_mismatch"}),
        ("nr", {"q_limits": True}),
        ("nr_compiled", {}),
        ("nr_line_search", {}),  # it asks for the last mismatch itself
        ("chain", {"first": "nr"}),
        (stepping(newton), {}),
        (stepping(lambda eq, x: eq.mismatch(x) * 0 + newton(eq, x)), {}),
        (
            stepping(
                lambda eq, x: eq.factorize_matrix(eq.jacobian(x).to_scipy()).solve(eq.mismatch(x))
            ),
            {},
        ),
    ],
)
def test_each_step_of_any_newton_is_one(method, options):
    solution = solved(method, "case118", **options)
    assert solution.work == solution.iterations > 2


def test_looping_inside_an_iteration_saves_nothing():
    def sweeping(at_once):
        @pfbench.method("jacobi", coordinates=("rectangular",))
        def jacobi(eq, x):
            y, v = eq.ybus, eq.voltages(x)
            while True:
                for _ in range(at_once):
                    v[eq.pq] += ((np.conj(eq.sbus / v) - y @ v) / y.diagonal())[eq.pq]
                yield eq.unknowns(v)

        return pfbench.solve("case10ba", jacobi, max_iterations=20 // at_once).work

    assert sweeping(1) == sweeping(10) == pytest.approx(20 * SWEEP)


def test_a_start_that_is_a_solution_takes_no_work():
    assert pfbench.solve("case14", start=solved("nr").voltages).work == 0


def test_the_built_in_methods_declare_what_they_do_outside_eq():
    def work(method, iterations, case="case14"):
        return pfbench.solve(case, method, tol=1e-30, max_iterations=iterations).work

    def each_further(method, *case):
        return np.diff([work(method, k, *case) for k in (2, 3, 4)])

    assert each_further("gs") == pytest.approx([SWEEP + 8 * VECTOR] * 2)
    assert each_further("bfsw", "case33bw") == pytest.approx([2 * SWEEP] * 2)
    assert each_further("nr_current") == pytest.approx([1, 1])
    # HELM's convolution and Padé table gain a term, and Broyden's inverse four corrections.
    assert np.diff(each_further("helm")) == pytest.approx(4 * VECTOR)
    assert np.diff(each_further("rk4b")) == pytest.approx(4 * 4 * 2 * VECTOR)
    own = pfbench.prepare("case14").solve("robust", start="flat")
    assert own.work > 1 + 0.5 + 2 * SOLVE + 5 * SWEEP  # a step, its start's two solves, its sweeps


def test_newton_on_a_deep_copy_or_on_pypowers_jacobian_costs_what_newton_does():
    def on_a_copy(eq, x):
        while True:
            yield (x := x + deepcopy(eq).newton_step(x))

    def with_copied_factors(eq, x):
        while True:
            yield (x := x - deepcopy(eq.factorize(x)).solve(eq.mismatch(x)))

    def textbook(eq, x):
        ybus, free, pq = sparse.csr_matrix(eq.ybus), np.union1d(eq.pv, eq.pq), eq.pq
        while True:
            by_vm, by_va = dSbus_dV(ybus, eq.voltages(x))
            p = by_va[free][:, free].real, by_vm[free][:, pq].real
            q = by_va[pq][:, free].imag, by_vm[pq][:, pq].imag
            eq.count(factorizations=1, solves=1, jacobian_evaluations=1)
            yield (x := x - splu(sparse.bmat([p, q], "csc")).solve(eq.mismatch(x)))

    for function in on_a_copy, with_copied_factors, textbook:
        solution = pfbench.solve("case118", pfbench.method("mine")(function), start="flat")
        assert (solution.iterations, solution.work) == (4, 4)


@pytest.mark.parametrize("linear_solver", ["block", "superlu"])
def test_a_matrix_costs_by_its_size_however_it_is_given(linear_solver):
    costs = {}

    def step(eq, x):
        b, jacobian, loads = -eq.ybus.imag, eq.jacobian(x), eq.network.types == 1
        shuffled = np.random.default_rng(0).permutation(len(x))
        for name, factorize in {
            "B": lambda: eq.factorize_buses(b.data, loads),
            "B by SciPy": lambda: eq.factorize_matrix(b[eq.pq][:, eq.pq]),
            "Y": lambda: eq.factorize_matrix(eq.ybus),
            "J shuffled": lambda: eq.factorize_matrix(jacobian.to_scipy()[shuffled][:, shuffled]),
            "JᵀJ": lambda: eq.factorize_normal(jacobian, 1),
            "dense": lambda: eq.factorize_matrix(1 + np.eye(len(x))),
        }.items():
            before = eq.workspace.counts().work
            factorize()
            costs[name] = (eq.workspace.counts().work - before) / FACTORIZATION
        return newton(eq, x)

    pfbench.solve("case300", stepping(step), linear_solver=linear_solver, max_iterations=1)
    assert 0.3 < costs["B"] < 0.6
    assert costs["B by SciPy"] == pytest.approx(costs["B"], rel=0.1)
    assert costs["Y"] == pytest.approx(1)
    assert costs["J shuffled"] == pytest.approx(1, abs=0.25)
    assert 3 < costs["JᵀJ"] < 10
    assert costs["dense"] > 100 * costs["JᵀJ"]


def test_normal_equations_through_scipy_cost_about_as_much_as_through_eq():
    def through_scipy(eq, x):
        jacobian, g = eq.jacobian(x), eq.mismatch(x)
        normal = jacobian.T @ jacobian + float(g @ g) ** 0.65 * sparse.eye_array(len(x))
        return eq.factorize_matrix(normal).solve(jacobian.T @ g)

    ours, theirs = solved("lm", "case57"), solved(stepping(through_scipy), "case57")
    assert theirs.iterations == ours.iterations
    assert theirs.work == pytest.approx(ours.work, rel=0.25)


def fitting(columns, **declared):
    def step(eq, x):
        basis = np.random.default_rng(0).normal(size=(len(x), columns))
        np.linalg.lstsq(basis, x), np.linalg.solve(basis.T @ basis, basis.T @ x)
        if declared:
            eq.count(**declared)
        return newton(eq, x)

    return stepping(step)


@pytest.mark.parametrize("declared", [{}, {"factorizations": 0, "solves": 0}])
def test_small_dense_algebra_is_work_but_no_factorisation(declared):
    solution = solved(fitting(2, **declared))
    assert solution.factorizations == solution.iterations
    assert 4 * VECTOR < solution.work / solution.iterations - 1 < 5 * VECTOR


def test_what_is_both_seen_and_declared_is_charged_once():
    solution = solved(fitting(2, vector_operations=10))
    assert solution.work == pytest.approx(solution.iterations * (1 + 10 * VECTOR))


def test_a_small_matrix_of_the_networks_size_needs_a_declaration():
    unsure = solved(fitting(9))  # case14 has nine PQ buses
    assert "solve on a dense matrix" in unsure.why_unknown["factorizations"]
    cured = solved(fitting(9, factorizations=0, solves=0))
    assert cured.factorizations == cured.iterations < cured.work


def by_splu(**declared):
    def step(eq, x):
        if declared:
            eq.count(**declared)
        return splu(eq.jacobian(x).to_scipy()).solve(eq.mismatch(x))

    return step


def by_gmres(eq, x):
    eq.count(solves=1)
    return gmres(eq.jacobian(x), eq.mismatch(x))[0]


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (by_splu(), "it calls splu, SuperLU.solve outside eq, and does not declare"),
        (by_splu(factorizations=1), "for 3 solves or more, and declares 0"),
        (by_splu(factorizations=0, solves=1), "for 3 factorizations or more"),
        (by_gmres, "Krylov"),
        (lambda eq, x: x / 1000, "show no work"),
        (lambda eq, x: eq.count(factorizations=0, solves=0) or x / 1000, "show no work"),
        (lambda eq, x: eq.count(factorizations=1, solves=1) or x / 1000, "Jacobian evaluations"),
    ],
)
def test_work_is_unknown_and_says_why_if_a_count_that_it_needs_is(step, reason):
    solution = pfbench.solve("case14", stepping(step), start="flat", max_iterations=3)
    assert solution.work is None
    assert reason in solution.why_unknown["work"]


def test_declared_work_ties_with_the_same_through_eq():
    assert solved(stepping(by_splu(factorizations=1, solves=1))).work == solved("nr").work


def box(answer):
    return pfbench.black_box("box")(lambda problem: answer(problem))


def test_a_black_box_has_work_if_it_reports_the_counts_of_a_step():
    ours = solved("nr")
    steps = dict.fromkeys(("factorizations", "solves", "jacobian_evaluations"), ours.iterations)

    def reporting(**counts):
        return solved(box(lambda problem: pfbench.Answer(ours.voltages, **counts)))

    assert reporting(**steps, mismatch_evaluations=ours.iterations + 1).work == ours.work
    assert "mismatch_evaluations" in reporting(**steps).why_unknown["work"]
    nothing = dict.fromkeys([*steps, "mismatch_evaluations"], 0)
    assert "reports less work" in reporting(**nothing).why_unknown["work"]
    assert reporting(**nothing, sweeps=100).work == pytest.approx(100 * SWEEP)


def test_a_black_box_cannot_report_fewer_factorisations_than_it_is_seen_to_make():
    def answer(problem):
        splu(problem.ybus.tocsc()), splu(problem.ybus.tocsc())
        return pfbench.Answer(voltages, factorizations=1)

    voltages = solved("nr").voltages
    assert "2 factorizations or more" in solved(box(answer)).why_unknown["factorizations"]


def test_the_watching_of_a_long_black_box_stops_and_leaves_no_partial_count(monkeypatch):
    def answer(problem):
        solution = pfbench.solve(problem.to_ppc())
        assert sys.getprofile() is None
        return solution.voltages

    monkeypatch.setattr(outside_work, "MOST_CALLS", 10)
    assert "too many calls" in solved(box(answer)).why_unknown["factorizations"]


def test_watching_pauses_while_numba_compiles_and_then_goes_on():
    def step(eq, x):
        with global_compiler_lock:
            assert sys.getprofile() is None
        return by_splu()(eq, x)

    assert "splu" in solved(stepping(step)).why_unknown["work"]


@pytest.mark.parametrize("inner", ["fdxb", "robust", stepping(newton)])
def test_a_nested_solve_is_counted_once(inner):
    def nested(problem):
        return pfbench.solve(problem.to_ppc(), inner)

    def passing_on(problem):
        solution = nested(problem)
        return pfbench.Answer(solution.voltages, factorizations=solution.factorizations)

    @pfbench.method("outer")
    def outer(eq, x):
        yield eq.unknowns(pfbench.prepare("case14").solve(inner, start="flat").voltages)

    alone = solved(inner)
    for method in outer, box(lambda problem: nested(problem).voltages), box(passing_on):
        solution = solved(method)
        assert (solution.factorizations, solution.work) == (alone.factorizations, alone.work)


def test_other_nested_calls_add_to_a_methods_own_work():
    grid, small, alone = pfbench.prepare("case14"), solved("nr", "case9"), solved("nr")

    def with_first(call):
        @pfbench.method("outer")
        def outer(eq, x):
            call()
            yield from stepping(newton)(eq, x)

        return solved(outer)

    many = with_first(lambda: grid.solve_many([grid.injections] * 3, start="flat"))
    assert (many.factorizations, many.work) == (4 * alone.factorizations, 4 * alone.work)
    other = with_first(lambda: solved("nr", "case9"))
    assert other.work == pytest.approx(alone.work + small.work * 9 / 14, abs=1e-4)
    from_dc = with_first(lambda: grid.solve(start="dc"))
    assert from_dc.factorizations == alone.factorizations + grid.solve(start="dc").iterations + 1
    assert "splu" in with_first(lambda: solved(stepping(by_splu()))).why_unknown["work"]


def test_a_run_stored_without_the_new_counts_has_no_work():
    records = list(Store.open(ROOT / "tests" / "data" / "release2" / "run").records())
    assert any(record.work.factorizations for record in records)
    assert {record.work.work for record in records} == {None}
    assert "did not count" in records[0].work.reason_unknown("work")


def test_a_sum_of_rounds_keeps_the_reason():
    both = Counts.of_newton(3, 1) + Counts.unknown("it hid")
    assert (both.work, both.reason_unknown("work")) == (None, "it hid")


def test_a_black_box_that_goes_on_from_a_nested_solve_has_no_work():
    @pfbench.black_box("going_on")
    def going_on(problem):
        v = pfbench.solve(problem.to_ppc(), tol=1e-2).voltages
        y, pq = problem.ybus.toarray(), problem.pq
        for _ in range(500):
            v[pq] += ((np.conj(problem.sbus / v) - y @ v) / y.diagonal())[pq]
        return v

    solution = solved(going_on, "case10ba", tol=1e-4)
    assert solution.work is None
    assert "goes on from its last nested solve" in solution.why_unknown["work"]


def test_a_nested_batch_by_another_method_than_newtons_has_no_work():
    grid = pfbench.prepare("case14")

    @pfbench.method("outer")
    def outer(eq, x):
        yield eq.unknowns(grid.solve_many([grid.injections], method="fastest").voltages[0])

    assert "solve_many with the method fastest" in solved(outer).why_unknown["work"]
