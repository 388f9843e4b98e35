"""Batches under Q limits, against single solves and against PYPOWER's matrices."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from conftest import needs_tool, plain_ppc
from pypower.ext2int import ext2int
from pypower.makeYbus import makeYbus

import pfbench
from pfbench.batch.side_by_side import SideBySide
from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.grid import model_fields
from pfbench.spec.load import load_experiment

RULES = [
    True,
    {"slack": "free"},
    {"rounds": "restart"},
    {"release": True},
    {"release": True, "slack": "free", "rounds": "restart"},
    {"check": "iteration"},
]


def noisy(grid, count, sigma, levels=(1, 1), seed=0):
    rng = np.random.default_rng(seed)
    factors = rng.normal(1, sigma, (count, len(grid.bus_ids)))
    return grid.injections * factors * np.linspace(*levels, count)[:, None]


def agreeing_statuses(many, singles):
    for row, alone in enumerate(singles):
        status, detail = many.failures.get(row, ("converged", ""))
        if alone.status in ("diverged", "max_iterations", "singular"):  # erratic iterates
            assert status in ("diverged", "max_iterations", "singular")
            continue
        assert (status, detail, many.iterations[row]) == (
            alone.status,
            alone.detail,
            alone.iterations,
        )
        np.testing.assert_allclose(many.voltages[row], alone.voltages, atol=1e-8)
        if alone.converged:
            assert many.bus_types[row].tolist() == alone._state[1].network.types.tolist()
    return Counter(alone.status for alone in singles)


def two_islands():
    one, other = plain_ppc("case14"), plain_ppc("case14")
    for table, columns in ("bus", [0]), ("gen", [0]), ("branch", [0, 1]):
        other[table][:, columns] += 100
        one[table] = np.vstack([one[table], other[table]])
    one.pop("gencost", None)
    return one


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("case", ["case_ieee30", two_islands])
def test_rows_end_as_single_solves_do(case, rule):
    """The slack hands over, and the heaviest rows have no state within the limits."""
    grid = pfbench.prepare(case() if callable(case) else case)
    rows, settings = noisy(grid, 11, 0.1, (0.5, 1.4)), {"q_limits": rule, "max_iterations": 15}
    many = grid.solve_many(rows, **settings)
    found = agreeing_statuses(many, [grid.solve(injections=row, **settings) for row in rows])
    assert found["converged"] >= 3
    assert len(np.unique(many.bus_types, axis=0)) > 1


@pytest.mark.parametrize("tol", [1e-8, 1e-3])
@pytest.mark.parametrize("rule", RULES[:-1], ids=str)
def test_outages_own_starts_and_threads_stay_in_the_lanes(rule, tol, monkeypatch):
    grid, outages = pfbench.prepare("case118"), [0, 3, 21, 30, 36, 41, 50, 97, 141, 163, 7]
    rows = noisy(grid, len(outages), 0.03)
    starts = np.random.default_rng(1).normal(1, 0.01, rows.shape) * grid.solve().voltages
    singles, settings = [], {"q_limits": rule, "tol": tol}
    for row, start, outage in zip(rows[:-1], starts, outages, strict=False):
        ppc = plain_ppc("case118")
        ppc["branch"][outage - 1, 10] = outage == 0
        singles.append(pfbench.prepare(ppc).solve(injections=row, start=start, **settings))
    monkeypatch.delattr(SideBySide, "alone")
    many = grid.solve_many(rows, outages=outages, start=starts, threads=2, **settings)
    assert agreeing_statuses(many, singles) == {"converged": 10}
    assert many.failures[10][0] == "islanding"


@pytest.mark.parametrize("rule", [{"slack": "free"}, {"release": True, "slack": "free"}], ids=str)
def test_collapsed_rounds_are_judged_as_in_single_solves(rule):
    ppc = plain_ppc("case9")
    ppc["gen"][1:, 3], ppc["gen"][2, 4] = 2000, 50
    grid = pfbench.prepare(ppc)
    rows = noisy(grid, 16, 0.02, (1.6, 2.0))
    starts = np.ones(rows.shape, complex)
    starts[::2] = np.where(np.arange(9) == 8, 0.3 * np.exp(-0.9j), 1)
    many = grid.solve_many(rows, start=starts, q_limits=rule, max_iterations=15)
    singles = [
        grid.solve(injections=row, start=start, q_limits=rule, max_iterations=15)
        for row, start in zip(rows, starts, strict=True)
    ]
    found = agreeing_statuses(many, singles)
    assert found["converged"]
    assert found["wrong_solution"]
    assert (many.bus_types[many.converged, 2] == 1).any()


def test_a_generator_behind_a_negative_reactance_stays_in_the_lanes(monkeypatch):
    """The count of negative pivots in J changes when that generator lets go of its voltage."""
    ppc = plain_ppc("case9")
    ppc["branch"][3, 3], ppc["gen"][2, 3:5] = -0.02, (1, -1)
    grid, rule = pfbench.prepare(ppc), {"slack": "free"}
    rows = noisy(grid, 4, 0.02)
    singles = [grid.solve(injections=row, q_limits=rule) for row in rows]
    monkeypatch.delattr(SideBySide, "alone")
    assert agreeing_statuses(grid.solve_many(rows, q_limits=rule), singles) == {"converged": 4}
    assert grid._many._judge.neighbour.negative_pivots > 0


def test_the_files_own_rule_holds_by_default():
    case = pfbench.load_case("case118")
    grid = pfbench.prepare(replace(case, other_fields={model_fields.ENFORCE: np.ones((1, 1))}))
    rows = noisy(grid, 3, 0.02)
    many, free = grid.solve_many(rows), grid.solve_many(rows, q_limits=False)
    assert agreeing_statuses(many, [grid.solve(injections=row) for row in rows])["converged"] == 3
    assert (many.bus_types != grid.bus_types).any(axis=1).all()
    assert (free.bus_types == grid.bus_types).all()


def test_every_generator_is_within_its_limits_by_pypowers_matrices():
    ppc, grid = ext2int(plain_ppc("case118")), pfbench.prepare("case118")
    rows = noisy(grid, 40, 0.05)
    many = grid.solve_many(rows, q_limits={"release": True, "slack": "free"})
    v, gen, base = many.voltages, ppc["gen"], ppc["baseMVA"]
    surplus = v * (makeYbus(base, ppc["bus"], ppc["branch"])[0] @ v.T).T.conj() - rows
    gen = gen[ppc["bus"][gen[:, 0].astype(int), 1] == 2]
    at = gen[:, 0].astype(int)
    q, rise = gen[:, 2] + base * surplus.imag[:, at], np.abs(v[:, at]) - gen[:, 5]
    assert many.converged.all()
    assert ((q < gen[:, 3] + 1e-4) & (q > gen[:, 4] - 1e-4)).all()
    assert (np.abs(q - gen[:, 3])[rise < -1e-6] < 1e-4).all()
    assert (np.abs(q - gen[:, 4])[rise > 1e-6] < 1e-4).all()
    assert (many.bus_types[:, at] == 1).tolist() == (np.abs(rise) > 1e-10).tolist()


def test_a_row_that_is_not_finite_affects_no_other():
    grid = pfbench.prepare("case_ieee30")
    rows = noisy(grid, 3, 0.01)
    rows[1, 4] = np.nan
    many = grid.solve_many(rows, q_limits={"slack": "free"})
    assert many.failures == {1: ("error", "the injection of bus 5 is (nan+0j)")}


@pytest.mark.parametrize("tolerance", [1e-8, 1e-3])
@needs_tool("lightsim2grid")
def test_a_specs_batch_follows_its_rule(write, tolerance):
    spec = (
        f"cases: case118\nmethods: [nr, nr_compiled, lightsim2grid]\ntolerances: {tolerance}\n"
        "scenarios: {sigma: 0.05, outages: 0.5, count: 6}\nq_limits: [false, true]"
    )
    experiment = load_experiment(write("spec.yaml", spec), repeats=1)
    records = sorted(measure(Plan(experiment), Preparer(experiment), Watch()), key=lambda r: r.cell)
    free, _, _, nr, in_lanes, other = records
    assert [record.verdict.scenarios_solved for record in records] == [6] * 6
    assert in_lanes.work.iterations == nr.work.iterations > free.work.iterations
    assert in_lanes.verdict.vm_min == pytest.approx(nr.verdict.vm_min)
    assert max(in_lanes.verdict.distance, nr.verdict.distance) < tolerance
    assert "one by one" in other.verdict.detail
