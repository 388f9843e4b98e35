"""The eigenvalues of −A·J, against Broyden's update written out as a dense matrix."""

import numpy as np
import pytest
from conftest import network_of

from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.equations import stability
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.report.quantities import QUANTITIES
from pfbench.runs.stored_form import as_line, from_line
from pfbench.spec.load import load_experiment


@pytest.fixture
def records_of(write):
    def records_of(methods, extras="[stability]"):
        text = f"cases: case14\nmethods: {methods}\nmeasure: {extras}\n"
        text += "starts: [flat]\ntolerances: [1e-6]\nrepeats: 1"
        experiment = load_experiment(write("spec.yaml", text))
        return list(measure(Plan(experiment), Preparer(experiment), Watch()))

    return records_of


def dense_eigenvalues(network, iterations):
    """Take RK4 steps of length 1, with A updated at every stage. Return those of −A·J."""
    eq = PolarEquations(network, np.ones(len(network), complex), Workspace(network))
    x = before = eq.start
    inverse = np.linalg.inv(eq.jacobian(x).to_scipy().toarray())

    def slope(point):
        nonlocal inverse, before
        s, y = point - before, eq.mismatch(point) - eq.mismatch(before)
        if s.any():
            inverse = inverse + np.outer(s - inverse @ y, s @ inverse) / (s @ inverse @ y)
        before = point
        return -inverse @ eq.mismatch(point)

    for _ in range(iterations):
        k1 = slope(x)
        k2 = slope(x + k1 / 2)
        k3 = slope(x + k2 / 2)
        x = x + (k1 + 2 * k2 + 2 * k3 + slope(x + k3)) / 6
    return np.linalg.eigvals(-inverse @ eq.jacobian(x).to_scipy().toarray())


def test_the_figures_are_those_of_a_dense_broyden_inverse(records_of):
    (record,) = records_of("[{name: rk4b, step_rule: fixed}]")
    expected = dense_eigenvalues(network_of("case14"), record.work.iterations)
    assert abs(expected + 1).max() > 0.1  # A is far enough from exact for a mistake to show
    stored = from_line(as_line(record))
    for name, part in ("stability", expected.real), ("stability_imaginary", expected.imag):
        assert QUANTITIES[name].figures[0].read(stored) == pytest.approx(part.max(), abs=1e-6)


def test_only_methods_with_a_broyden_inverse_have_the_figure(records_of):
    records = records_of("[nr, rk4, fdxb, scheme1, scheme2]")
    measured = {r.solver.method for r in records if r.near_answer.stability is not None}
    assert measured == {"scheme1", "scheme2"}


def test_there_is_no_figure_unless_it_is_asked_for_and_the_case_is_small(records_of, monkeypatch):
    assert records_of("[rk4b]", extras="[]")[0].near_answer.stability is None
    monkeypatch.setattr(stability, "MOST_UNKNOWNS", 21)  # case14 has 22
    (record,) = records_of("[rk4b]")
    assert (record.status, record.near_answer.stability) == ("converged", None)
