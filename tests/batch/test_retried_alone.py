"""A scenario that leaves the lanes is solved again as if it had been given alone."""

import numpy as np

import pfbench


def test_a_scenario_that_is_retried_alone_begins_at_its_own_start():
    grid = pfbench.prepare("case14")
    rows = grid.injections * np.array([[1.0], [10.0], [10.0]])  # the last two have no solution
    starts = np.array([grid.solve().voltages, np.full(14, 1.0), np.full(14, 0.9)])
    many = grid.solve_many(rows, start=starts, max_iterations=2)
    assert sorted(many.failures) == [1, 2]
    for row in many.failures:
        alone = grid.solve(injections=rows[row], start=starts[row], max_iterations=2)
        np.testing.assert_allclose(many.voltages[row], alone.voltages, atol=1e-9)
