"""`prepare`, `solve_many`, the compiled Newton, and batches as an experiment."""

import numpy as np
import pandas as pd
import pytest
from conftest import (
    QUIET,
    cli,
    needs_grid_model,
    needs_tool,
    network_of,
    plain_ppc,
    small_case,
    voltages,
)
from hypothesis import given
from hypothesis import strategies as st
from pypower.api import ppoption, runpf

import pfbench
from pfbench.bench.start_choice import DcStarts
from pfbench.equations.starts import named_start
from pfbench.grid.scaling import with_injections
from pfbench.grid.scenarios import ScenarioRows

LIGHTSIM = pytest.param("lightsim2grid", marks=needs_tool("lightsim2grid"))


def noisy(grid, count, sigma=0.03):
    noise = np.random.default_rng(0).normal(1, sigma, (count, len(grid.bus_ids)))
    return grid.injections * noise


def assert_as_one_by_one(grid, rows, start="flat", **settings):
    many = grid.solve_many(rows, start=start, **settings)
    for k, row in enumerate(rows):
        one = grid.solve(
            injections=row, start=start if np.ndim(start) < 2 else start[k], **settings
        )
        assert one.converged == many.converged[k]
        if one.converged:
            assert one.iterations == many.iterations[k]
            np.testing.assert_allclose(many.voltages[k], one.voltages, atol=1e-9)
        else:
            assert many.failures[k][0] == one.status
    return many


def test_each_scenario_is_pypowers_answer():
    grid, ppc = pfbench.prepare("case118"), plain_ppc("case118")
    loads = ppc["bus"][:, 2:4] * np.random.default_rng(1).normal(1, 0.1, (11, 118, 2))
    rows = grid.injections + (ppc["bus"][:, 2:4] - loads) @ [1, 1j] / 100
    many = grid.solve_many(rows, tol=1e-10)
    for load, row, v in zip(loads, rows, many.voltages, strict=True):
        ppc["bus"][:, 2:4] = load
        bus = runpf(ppc, ppoption(PF_TOL=1e-10, **QUIET))[0]["bus"]
        expected = bus[:, 7] * np.exp(1j * np.deg2rad(bus[:, 8]))
        np.testing.assert_allclose(
            [v, grid.solve(injections=row).voltages], [expected] * 2, atol=1e-8
        )


@pytest.mark.parametrize("case", ["case4gs", "case16ci", "case300", "case1354pegase", "case3012wp"])
def test_solve_many_takes_the_same_iterations_as_single_solves(case):
    grid = pfbench.prepare(case)
    assert assert_as_one_by_one(grid, noisy(grid, 9, 0.01), "stored").converged.all()


@given(st.integers(0, 2**31), st.integers(1, 12))
def test_solve_many_agrees_with_single_solves_on_random_networks_and_starts(seed, size):
    rng = np.random.default_rng(seed)
    buses = [(3 if k == 0 else rng.integers(1, 3), *rng.uniform(0, 30, 2)) for k in range(size + 1)]
    ends = [(k + 1, rng.integers(1, k + 1)) for k in range(1, size + 1)]
    ends += [rng.choice(size + 1, 2, replace=False) + 1 for _ in range(size)]
    grid = pfbench.prepare(small_case(buses, [(*e, *rng.uniform(0.01, 0.1, 2)) for e in ends]))
    starts = np.exp(rng.normal(0, 0.05, (5, size + 1, 2)) @ [1, 1j])
    assert_as_one_by_one(grid, noisy(grid, 5, 0.3), starts)


def test_a_bad_scenario_spoils_no_other():
    grid = pfbench.prepare("case30")
    rows = noisy(grid, 20)
    clean = grid.solve_many(rows)
    rows[3] *= 50
    rows[12, 6] = np.nan
    mixed, others = grid.solve_many(rows, max_iterations=40), np.delete(np.arange(20), [3, 12])
    assert list(np.flatnonzero(mixed.converged)) == list(others)
    assert np.array_equal(mixed.voltages[others], clean.voltages[others])
    assert mixed.failures[3][0] in ("diverged", "max_iterations")
    assert mixed.failures[12] == ("error", "the injection of bus 7 is (nan+0j)")


def test_a_network_that_needs_pivoting_is_solved():
    """At the flat start, the reactances at bus 2 cancel."""
    lines = [(1, 2, 0, 0.1), (2, 3, 0, -0.1), (3, 4, 0, 0.1), (4, 1, 0, 0.2), (3, 1, 0, 0.3)]
    case = small_case([(3, 0, 0), (1, 5, 1), (1, 5, 1), (1, 5, 1)], lines)
    grid = pfbench.prepare(case)
    assert assert_as_one_by_one(grid, noisy(grid, 3)).converged.all()
    ours, compiled = (pfbench.solve(case, name, start="flat") for name in ("nr", "nr_compiled"))
    assert (compiled.iterations, compiled.factorizations) == (ours.iterations, None)


def test_threads_chunks_and_layouts_change_nothing():
    grid = pfbench.prepare("case1354pegase")
    rows = noisy(grid, 203, 0.005)
    one, several = grid.solve_many(rows), grid.solve_many(np.asfortranarray(rows), threads=3)
    assert np.array_equal(one.voltages, several.voltages)
    assert np.array_equal(one.voltages[-3:], grid.solve_many(rows[-3:].tolist()).voltages)


def test_the_judge_runs_unless_it_is_turned_off():
    grid = pfbench.prepare(small_case([(3, 0, 0), (1, 100, 30)], [(1, 2, 0.02, 0.2)]))
    low, rows = [1, 0.2 * np.exp(-1j)], [grid.injections] * 2
    assert grid.solve(start=low).status == "wrong_solution"
    assert grid.solve(start=low, judge=False).converged
    assert list(grid.solve_many(rows, start=[low, [1, 1]]).converged) == [False, True]
    assert list(grid.solve_many(rows, start=[low, [1, 1]], judge=False).converged) == [True, True]


def test_no_collapsed_outage_is_called_converged():
    grid = pfbench.prepare("case145")
    settings = {"outages": range(1, 454), "start": grid.solve().voltages, "max_iterations": 50}
    judged = grid.solve_many(grid.injections, **settings)
    plain = grid.solve_many(grid.injections, **settings, judge=False)
    assert abs(plain.voltages[plain.converged]).min() < 1e-6
    assert abs(judged.voltages[judged.converged]).min() > 0.5


@pytest.mark.parametrize("method", ["nr", "fdxb", LIGHTSIM, "nr_compiled"])
def test_a_solve_does_not_reuse_the_previous_injections(method):
    grid = pfbench.prepare("case14")
    for level in 1.0, 1.2, 0.7:
        assert grid.solve(method, injections=level * grid.injections).converged
    assert grid.solve(method).loss_mw == pytest.approx(13.3933, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"injections": np.empty((0, 9))}, "no scenarios"),
        ({"injections": np.ones(9)}, r"shape \(T, 9\); got \(9,\)"),
        ({"injections": np.ones((9, 2))}, r"got \(9, 2\)"),
        ({"injections": [["a"] * 9]}, "complex numbers"),
        ({"start": np.ones((3, 9))}, r"start: .* shape \(2, 9\)"),
        ({"start": [[1] * 9, [1] * 8 + [np.nan]]}, "start, row 1: the voltage of bus 9"),
        ({"injections": pd.DataFrame(np.ones((2, 9)), columns=range(9, 0, -1))}, "in the order"),
        ({"threads": 0}, "threads"),
        ({"tol": -1}, "tolerance"),
        ({"tol": "1e-6"}, "a positive number, not '1e-6'"),
        ({"max_iterations": "5"}, "must be a number"),
    ],
)
def test_bad_arrays_are_named(arguments, words):
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.prepare("case9").solve_many(**{"injections": np.zeros((2, 9))} | arguments)


@pytest.mark.parametrize("case", ["case14", "case300", "case1888rte"])
@pytest.mark.parametrize("q_limits", [False, True])
def test_the_compiled_newton_gives_the_iterates_of_nr(case, q_limits):
    ours, compiled = (
        pfbench.solve(case, name, start="flat", q_limits=q_limits) for name in ("nr", "nr_compiled")
    )
    assert compiled.status == ours.status
    if ours.converged:
        assert compiled.history == pytest.approx(ours.history, abs=1e-9)
        np.testing.assert_allclose(voltages(compiled), voltages(ours), atol=1e-13)


@needs_tool("lightsim2grid")
def test_every_tool_solves_the_same_batch(run_spec):
    results = run_spec(
        "cases: [case33bw]\nscenarios: {sigma: 0.1, count: 12, seed: 3}\n"
        "methods: [nr, nr_compiled, lightsim2grid, power_grid_model, p3s, dc]"
    )
    frame = results.to_frame().set_index("method")
    ran = frame[frame.status != "not_applicable"]
    assert set(frame.index) - {"p3s", "power_grid_model", "dc"} <= set(ran.index)
    assert ran.status["dc"] == "approximate"
    ran = ran.drop("dc")
    assert (set(ran.status), set(ran.scenarios_solved)) == ({"converged"}, {12})
    assert ran.distance.max() < 1e-7
    assert ran.iterations.dropna().nunique() == 1
    assert "Scenarios solved a second; 1 repeat; 12 scenarios" in results.tables()
    assert "§" not in results.tables()


def test_profiles_scale_the_buses_that_they_name(write, run_spec):
    write("day.csv", "hour,all,bus 14\nnight,0.5,0.5\nnoon,1,3\nnever,1,90\n")
    spec = "cases: [case14]\nscenarios: day.csv\nmethods: [nr_compiled]\nmax_iterations: 30"
    (cell,) = run_spec(spec).to_frame().itertuples()
    noon = plain_ppc("case14")
    noon["bus"][13, 2:4] *= 3
    assert cell.vm_min == pytest.approx(pfbench.solve(noon).vm.min())
    assert (cell.status, cell.scenarios_solved) == ("converged", 2)
    assert cell.iterations < 10
    assert cell.detail == "of 3 scenarios, 1 left out, as no operating solution was found"


@pytest.mark.parametrize("case", ["case14", "case16ci", "case300", "case1354pegase"])
def test_a_scenarios_dc_start_is_that_of_its_own_problem(case):
    network = network_of(case)
    rows = network.injection * np.random.default_rng(0).normal(1, 0.3, (3, len(network)))
    starts = DcStarts(network, named_start(network, "dc")).for_scenarios(ScenarioRows(rows))
    expected = [named_start(with_injections(network, row), "dc") for row in rows]
    np.testing.assert_allclose(starts, expected, atol=1e-9)


DAY_LEVELS = [0.1, 0.2, 2.0, 2.5, 0.1]
FROM_DC_STARTS = """
cases: case118
starts: dc
loading_rule: loads_and_generation
methods: [nr, nr_compiled, lightsim2grid, p3s]
repeats: 1
parts:
  - {name: batch, scenarios: day.csv}
  - {name: singles, loading_levels: [0.1, 0.2, 2.0, 2.5]}
"""


@pytest.fixture(scope="module")
def from_dc_starts(tmp_path_factory):
    """The cells of a run in which each method solves a day as a batch, and level by level."""
    folder = tmp_path_factory.mktemp("from_dc_starts")
    (folder / "day.csv").write_text("\n".join(map(str, ["all", *DAY_LEVELS])))
    (folder / "spec.yaml").write_text(FROM_DC_STARTS)
    return pfbench.run(folder / "spec.yaml", out=folder / "out").to_frame()


@pytest.mark.parametrize("method", ["nr", "nr_compiled", LIGHTSIM, "p3s"])
def test_a_batch_from_dc_starts_takes_the_iterations_of_single_solves(from_dc_starts, method):
    own = from_dc_starts[from_dc_starts.method == method]
    (cell,) = own[own.part == "batch"].itertuples()
    if method == "p3s" and cell.status == "not_applicable":
        pytest.skip("p3s is not installed")
    singles = own[own.part == "singles"].set_index("loading")
    assert (cell.status, cell.iterations) == ("converged", singles.iterations[DAY_LEVELS].sum())
    assert ("once for each scenario" in str(cell.detail)) == (method == "lightsim2grid")


@needs_grid_model
def test_a_tool_that_makes_its_own_start_says_so(run_spec):
    results = run_spec(
        "cases: case33bw\nstarts: dc\nscenarios: {sigma: 0.1, count: 3}\nmethods: power_grid_model"
    )
    assert list(results.to_frame().status) == ["converged"]
    assert "makes its own start" in results.tables()


def test_one_wrong_answer_fails_the_batch(write, run_spec):
    write(
        "lazy.py",
        "import pfbench\nfrom pfbench.methods.newton import nr\n@pfbench.method('lazy')\n"
        "def lazy(eq, x):\n    if eq.sbus[13].real > -0.2:\n        yield from nr(eq, x)",
    )
    write("day.csv", "14\n1\n2\n1.1")
    (cell,) = (
        run_spec("cases: case14\nscenarios: day.csv\nmethods: lazy.py").to_frame().itertuples()
    )
    assert (cell.status, cell.detail) == ("max_iterations", "of 3 scenarios, 1 not solved")


@pytest.mark.parametrize(
    ("entry", "profile", "words"),
    [
        ("day.csv", "t,99\n1,1", "day.csv, line 1: bus 99 is not in case9"),
        ("day.csv", "t,5,load\n1,1,1", "'load' is neither"),
        ("day.csv", "t,5\n1,1\n2,x", "day.csv, line 3: column 5: 'x' is not a number"),
        ("day.csv", "al,5\n1.5,1", "'al' is neither"),
        ("day.csv", "t,5", "a row for each scenario"),
        ("{sigma: 0.1}", "", "write it as"),
        ("{sigma: 0.1, count: 1000000000}", "", "may have 222,222,222 scenarios"),
        ("{sigma: 0.1, count: 3}\nq_limits: true\nmeasure: voltages", "", "no `q_limits`"),
    ],
)
def test_a_bad_batch_is_refused_before_the_run(write, entry, profile, words):
    write("day.csv", profile)
    result = cli("run", write("a.yaml", f"cases: [case9]\nmethods: [nr]\nscenarios: {entry}"))
    assert result.exit_code == 2
    assert "a.yaml, line 3" in result.stderr
    assert words in result.stderr


@needs_tool("lightsim2grid")
def test_an_edited_profile_is_another_problem_and_no_regression(write):
    write("day.csv", "all\n1\n9\n1.1")
    write("a.yaml", "cases: case9\nscenarios: day.csv\nmethods: [nr, lightsim2grid]")
    assert cli("check", "a.yaml", "--update").exit_code == 0
    assert "2 solved cells" in cli("check", "a.yaml").stdout
    write("day.csv", "all\n1\n9\n1.1\n1.2")
    printed = cli("check", "a.yaml").output.lower()
    assert "not comparable" in printed
    assert "more work" not in printed
