"""A scenario that leaves the lanes is solved again as if it had been given alone."""

import numpy as np
import pytest
from conftest import plain_ppc

import pfbench
from pfbench.batch.side_by_side import SideBySide


@pytest.fixture
def retried(monkeypatch):
    """The rows that have been solved again by themselves."""
    rows, redo = [], SideBySide._redo

    def recorded(self, found, row, *arguments):
        rows.append(row)
        redo(self, found, row, *arguments)

    monkeypatch.setattr(SideBySide, "_redo", recorded)
    return rows


def test_a_retried_scenario_keeps_its_outage_its_injections_and_its_start(retried):
    """From so high a start, Newton's method takes more iterations than the lanes are trusted."""
    grid, outages = pfbench.prepare("case9"), [3, 2, 0, 5]
    rows = grid.injections * np.array([[1.0], [0.9], [1.1], [0.8]])
    starts = np.ones(9) * np.array([[1], [4000], [1000], [500]])
    many = grid.solve_many(rows, outages=outages, start=starts, judge=False)
    assert retried == [1, 2, 3]
    for row in retried:
        ppc = plain_ppc("case9")
        ppc["branch"][outages[row] - 1, 10] = outages[row] == 0
        alone = pfbench.prepare(ppc).solve(injections=rows[row], start=starts[row])
        assert (alone.status, alone.iterations) == ("converged", many.iterations[row])
        np.testing.assert_allclose(many.voltages[row], alone.voltages, atol=1e-9)


def test_a_scenario_that_fails_in_the_lanes_ends_where_it_would_alone():
    grid = pfbench.prepare("case14")
    rows = grid.injections * np.array([[1.0], [10.0], [10.0]])  # the last two have no solution
    starts = np.array([grid.solve().voltages, np.full(14, 1.0), np.full(14, 0.9)])
    many = grid.solve_many(rows, start=starts, max_iterations=2)
    assert sorted(many.failures) == [1, 2]
    for row in many.failures:
        alone = grid.solve(injections=rows[row], start=starts[row], max_iterations=2)
        np.testing.assert_allclose(many.voltages[row], alone.voltages, atol=1e-9)
