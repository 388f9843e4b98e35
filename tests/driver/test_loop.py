"""The iteration loop: its counts, its statuses and its stopping rules."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import network_of, rows_of

from pfbench.catalogue.names import find_method
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start


def outcome_of(iterates, name="case14", **limits):
    network = network_of(name)
    solver = Solver(replace(find_method("nr"), function=iterates), "polar")
    return solve_network(network, named_start(network, "flat"), solver, Limits(**limits))


@pytest.mark.parametrize(
    ("name", "per_iteration", "once"),  # factorisations, solves, mismatches, Jacobians
    [
        ("nr", (1, 1, 1, 1), (0, 0, 1, 0)),
        ("iwamoto", (1, 1, 2, 1), (0, 0, 1, 0)),
        ("lm", (1, 1, 1, 1), (0, 0, 1, 0)),
        ("holm", (1, 3, 3, 1), (0, 0, 1, 0)),
        ("rk4", (4, 4, 4, 4), (0, 0, 1, 0)),
        ("rk4b", (0, 4, 4, 0), (1, 0, 1, 1)),
    ],
)
def test_counts_follow_the_algorithm(name, per_iteration, once):
    outcome = outcome_of(find_method(name).function, max_iterations=2)
    names = "factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations"
    assert outcome.status == "max_iterations"
    assert [getattr(outcome.counts, name) for name in names] == list(
        2 * np.array(per_iteration) + once
    )


def forever(step):
    def iterates(eq, x):
        while True:
            yield (x := step(eq, x))

    return iterates


@pytest.mark.parametrize(
    ("iterates", "limits", "status"),
    [
        (forever(lambda eq, x: 100 * x), {}, "diverged"),
        (forever(lambda eq, x: x * np.nan), {}, "diverged"),
        (forever(lambda eq, x: x + eq.newton_step(x * np.nan)), {}, "diverged"),
        (forever(lambda eq, x: x + eq.newton_step(0 * x)), {}, "singular"),
        (forever(lambda eq, x: x), {}, "max_iterations"),
        (forever(lambda eq, x: x), {"timeout": 0.01, "max_iterations": 10**9}, "timeout"),
        (forever(lambda eq, x: x[1:]), {}, "error"),
        (forever(lambda eq, x: 1 // 0), {}, "error"),
        (lambda eq, x: iter([x]), {}, "max_iterations"),
    ],
)
def test_the_loop_names_each_way_of_failing(iterates, limits, status):
    assert outcome_of(iterates, **limits).status == status


def test_stopping_on_the_step_is_marked_when_the_mismatch_is_still_large(run_spec):
    results = run_spec("{cases: case9, methods: {name: gs, stop: step}, tolerances: 1e-7}")
    (row,) = rows_of(results.path)
    assert (row["status"], row["iterations"]) == ("converged", "130")
    assert float(row["mismatch"]) > 1e-7
    assert "(130)¶" in results.tables()


def test_limits_checked_every_iteration_reach_the_same_answer_sooner(run_spec):
    rules = "[{slack: free}, {slack: free, check: iteration}]"
    frame = run_spec(f"{{cases: case_ieee30, methods: nr, q_limits: {rules}}}").to_frame()
    assert list(frame.rounds) == [2, 2]
    assert frame.iterations[1] < frame.iterations[0]
    assert frame.loss_mw[1] == pytest.approx(frame.loss_mw[0], abs=1e-6)
