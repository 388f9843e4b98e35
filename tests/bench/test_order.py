"""The measured order of convergence, against the orders that theory gives."""

import pytest

from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.report.quantities import convergence_order
from pfbench.spec.load import load_experiment


def test_damped_newton_is_linear_newton_quadratic_and_heun_cubic(write):
    # Under Q limits, the slack of case14 hands over to another bus.
    text = "{cases: case14, methods: [bem, nr, heun], q_limits: [false, true], measure: order}"
    experiment = load_experiment(write("spec.yaml", text), repeats=1)
    records = measure(Plan(experiment), Preparer(experiment), Watch())
    assert list(map(convergence_order, records)) == pytest.approx([1, 2, 3] * 2, abs=0.1)


ANDERSON = """
import numpy as np, pfbench

@pfbench.method("anderson")
def anderson(eq, x):
    before = None
    while True:
        step = eq.newton_step(x)
        following = x + step
        if before:
            change = step - before[1]
            following -= (change @ step) / (change @ change) * (x - before[0] + change)
        before, x = (x, step), following
        yield x
"""


@pytest.mark.parametrize("case", ["case14", "case118"])
def test_a_method_with_a_memory_is_not_judged_by_its_first_step(write, case):
    write("anderson.py", ANDERSON)
    methods = "[{name: nr, reuse: 100}, anderson.py, {name: nr, reuse: 2}, nr_rect, iwamoto]"
    text = f"{{cases: {case}, methods: {methods}, measure: order}}"
    experiment = load_experiment(write("spec.yaml", text), repeats=1)
    records = measure(Plan(experiment), Preparer(experiment), Watch())
    chord, anderson, every_second, *newtons = map(convergence_order, records)
    assert chord == pytest.approx(1, abs=0.1)
    assert anderson is None or 1 < anderson < 1.8  # the secant method has 1.62
    assert every_second is None
    assert newtons == pytest.approx([2, 2], abs=0.1)
