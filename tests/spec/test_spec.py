from pathlib import Path

import pytest
from conftest import FIVE_BUS, cli, rows_of

import pfbench
from pfbench.bench.cells import Plan
from pfbench.files.locate import named_experiments
from pfbench.spec.load import load_experiment

BASE = "cases: [case9]\nmethods: [nr]\n"
EVERY_KEY = """
cases: [case_ieee30, case300, grids/mine.m]
methods: [nr, rk4b, {name: lm, label: LM, damping: norm}]
tolerances: [1e-7]
rx_scalings: [{r: 1, x: 0.5}, {r: 2, x: 1}]
loading_levels: [1.0, 1.2, max]
starts: [flat, flat-zero, stored, {perturbed: {sigma: 0.01, draws: 100, seed: 1}}]
q_limits: [false, true]
max_iterations: 2000
repeats: 100
timeout: 60
tables: []
"""


def test_a_spec_is_the_product_of_its_lists_with_paths_relative_to_it(write):
    write("study/grids/mine.m", FIVE_BUS)
    experiment = load_experiment(write("study/spec.yaml", EVERY_KEY))
    cells = list(Plan(experiment))
    assert len(cells) == experiment.cell_count() == 3 * 3 * 2 * 3 * 103 * 2
    assert cells[-1].problem.case == "mine"
    assert cells[-1].limits.tolerance == 1e-7


@pytest.mark.parametrize("name", named_experiments())
def test_bundled_experiments_are_valid(name):
    assert load_experiment(named_experiments()[name]).cell_count() > 0


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (BASE + "tolerance: [1e-7]", 3, "did you mean 'tolerances'"),
        (
            "cases: [case9]\nmethods:\n  - nr\n  - rk4c",
            4,
            "unknown method 'rk4c'; did you mean 'rk4",
        ),
        ("cases:\n  - case9\n  - case_iee30\nmethods: nr", 3, "did you mean 'case_ieee30'"),
        ("cases: [grids/none.m]\nmethods: nr", 1, "none.m: no such file"),
        ("cases: case9\nmethods:\n  - name: lm\n    dampign: norm", 4, "did you mean 'damping'"),
        ("cases: case9\nmethods:\n  - name: lm\n    damping: nrom", 4, "did you mean 'norm'"),
        ("cases: case9\nmethods:\n  - {name: rk4, step: -1}", 3, "should be greater than 0"),
        ("cases: case9\nmethods: {name: nr, linear_solver: super}", 2, "did you mean 'superlu'"),
        ("cases: case9\nmethods: [{label: X}]", 2, "needs a method's name"),
        ("cases: case9\nmethods: [nr, NR]", 2, "listed twice"),
        ("cases: case9\nmethods: [nr, {name: lm, label: NR}]", 2, "are shown as 'NR'"),
        (BASE + "starts: [flat, flat_zero]", 3, "did you mean 'flat-zero'"),
        (BASE + "starts:\n  - perturbed:\n      sigam: 0.1", 5, "did you mean 'sigma'"),
        (BASE + "starts:\n  - perturbed: {draws: 3}", 4, "'sigma' is required"),
        (BASE + "tolerances:\n  - 1e-7\n  - 0", 5, "should be greater than 0; found 0"),
        (BASE + "tolerances: [.nan]", 3, "finite"),
        (BASE + "loading_levels: [maximum]", 3, "or 'max'"),
        (BASE + "rx_scalings: [2]", 3, "expected a mapping with keys among r, x"),
        (BASE + "q_limits: [no]", 3, "should be true, false"),
        (BASE + "repeats: 2.5", 3, "a whole number"),
        (BASE + "repeats: true", 3, "a whole number"),
        (BASE + "repeats: 1\nrepeats: 2", 4, 'duplicate key "repeats"'),
        (BASE + "starts: []", 3, "at least one"),
        (BASE + "tables:\n  - where: {case: case99}", 4, "did you mean 'case9'"),
        (BASE + "tables:\n  - columns: [methods]", 4, "did you mean 'method'"),
        (BASE + "tables:\n  - {name: ../up}", 4, "pattern"),
        (
            BASE + "parts:\n  - {name: a}\n  - {name: b, repeats: 2}",
            5,
            "shares cells with part 'a', but not its repeats",
        ),
        ("cases: [case9]", 1, "'methods' is required"),
        ("cases: [case9\nmethods: [nr]", 2, "not valid YAML"),
        ("cases: !!python/object:os.system x", 1, "not valid YAML"),
        ("", 1, "a spec is a mapping"),
    ],
)
def test_a_mistake_names_file_line_and_cure_before_anything_runs(write, text, line, words):
    write("bad.yaml", text)
    result = cli("run", "bad.yaml")
    assert result.exit_code == 2
    assert f"bad.yaml, line {line}: " in result.stderr
    assert words in result.stderr
    assert not Path("results").exists()


def test_all_mistakes_are_reported_together(write):
    write("bad.yaml", BASE + "repeats: 0\ntimeout: soon\nstart: flat")
    assert cli("run", "bad.yaml").stderr.count("bad.yaml, line") == 3


def test_the_resolved_spec_runs_the_same_cells(run_spec):
    first = run_spec(
        "cases: [case9, {name: nowhere, optional: true}]\nmethods: [nr, {name: lm, scale: 0.1}]\n"
        "starts: [flat, {perturbed: {sigma: 0.01, draws: 2}}]\nq_limits: [false, {slack: free}]\n"
        "loading_levels: [1, {of_max: 0.5}]\ntables: {rows: case}"
    )
    second = pfbench.run(first.path / "resolved_spec.yaml")

    def untimed(results):
        return [{k: v for k, v in row.items() if "time" not in k} for row in rows_of(results.path)]

    assert untimed(first) == untimed(second)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("repeats: 1000000000000", "repeats: the limit is 1,000,000"),
        ("starts: {plane: {bus: 999, points: 500}}", "starts: no case has bus 999"),
        ("starts: {perturbed: {sigma: 0.1, draws: 1000000000}}", "starts: the spec has 1,000,000,"),
    ],
)
def test_a_run_that_could_not_end_or_has_nothing_to_measure_is_refused(run_spec, line, cause):
    with pytest.raises(pfbench.InputError, match=f"line 3: {cause}"):
        run_spec(f"cases: case14\nmethods: nr\n{line}")
