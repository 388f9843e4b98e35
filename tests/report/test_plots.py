from pathlib import Path
from types import SimpleNamespace

import pytest
from conftest import cli, plotted

from pfbench.runs.store import Store

SPEC = """
cases: {name: case9, label: 'a $x$ <b>'}
methods: [nr, heun]
measure: [phases]
parts:
  - {name: load, loading_levels: [1, 1.5]}
  - name: noise
    starts: [{perturbed: {sigma: 0.1, draws: 5}}, {perturbed: {sigma: 0.5, draws: 5}}]
"""


def test_every_kind_that_says_something_is_drawn(run_spec):
    frame = run_spec(SPEC).to_frame()
    assert all(seconds > 0 for seconds in frame.phases[0].values())
    result = cli("plot", "--format", "svg")
    paths = [Path(line) for line in result.stdout.splitlines()]
    kinds = {"convergence", "loading", "success", "means", "phases"}
    assert kinds <= {path.stem for path in paths}
    assert {path.suffix for path in paths} == {".svg", ".csv"}
    assert all(path.with_suffix(".txt").exists() for path in paths)
    assert "<b>" not in paths[0].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xm")]
)
def test_the_specs_figures_are_drawn_the_same_every_time(run_spec, suffix, magic):
    results = run_spec("{cases: case9, methods: nr, figures: {kind: convergence, name: mine}}")
    path = results.path / "figures" / f"mine.{suffix}"
    assert cli("plot", "--format", suffix).stdout == f"{path}\n"
    first = path.read_bytes()
    cli("plot", "--format", suffix)
    assert first.startswith(magic)
    assert path.read_bytes() == first


def test_a_figure_with_no_data_says_why(run_spec):
    run_spec("{cases: case9, methods: nr}")
    result = cli("plot", "--kind", "phases")
    assert result.exit_code == 2
    assert "measure: [phases]" in result.stderr


def test_a_sweep_against_r_has_a_panel_for_each_factor_on_x(run_spec):
    scalings = "[{r: 1}, {r: 3}, {r: 1, x: 0.5}, {r: 3, x: 0.5}]"
    results = run_spec(f"cases: case30\nmethods: fdxb\nrx_scalings: {scalings}")
    a, b, c, d = results.to_frame().iterations
    assert len({a, b, c, d}) == 4
    lines = plotted(Store.open(results.path), kind="sweep", against="r_scale")
    assert lines == {"1X": [[[1, a], [3, b]]], "0.5X": [[[1, c], [3, d]]]}


def test_each_figure_plots_the_stored_values(run_spec):
    results = run_spec(
        "cases: [case9, case30, case57]\nmethods: [nr, fdxb]\nloading_levels: [1, 1.5]\n"
        "tolerances: [1e-4, 1e-8]"
    )
    frame, store = results.to_frame(), Store.open(results.path)
    newton = frame[frame.method == "nr"]

    def first_line(kind, panel, **where):
        records = [record for record in store.records() if record.matches(where)]
        return plotted(SimpleNamespace(records=lambda: records), kind=kind)[panel][0]

    one = newton.query("case == 'case30' and loading == 1.5 and tolerance == 1e-8").iloc[0]
    only = {"case": "case30", "loading": 1.5, "tolerance": 1e-8}
    assert first_line("convergence", "", **only) == [list(p) for p in enumerate(one.history)]
    assert first_line("voltages", "", **only) == [list(p) for p in enumerate(one.vm, 1)]
    fine = newton.query("case == 'case30' and tolerance == 1e-8")
    assert (
        first_line("loading", "case30", tolerance=1e-8)
        == fine[["loading", "iterations"]].to_numpy().tolist()
    )
    light = newton.query("loading == 1 and tolerance == 1e-8")
    assert first_line("scaling", "100 % load", tolerance=1e-8) == [
        [r.buses, 1000 * r.time_s] for r in light.itertuples()
    ]
    both = newton.query("case == 'case30' and loading == 1.5").sort_values("tolerance")
    assert first_line("precision", "case30", loading=1.5) == [
        [max(r.distance, 1e-16), 1000 * r.time_s] for r in both.itertuples()
    ]


def test_success_keeps_apart_two_seeds_of_one_sigma(run_spec):
    start = "{perturbed: {sigma: [0.01, 0.4], draws: 10, seed: %d}}"
    results = run_spec(f"cases: case30\nmethods: nr\nstarts: [{start % 1}, {start % 2}]")
    frame = results.to_frame()
    solved = (frame.status == "converged").groupby([frame.seed, frame.sigma]).sum()
    assert plotted(Store.open(results.path), kind="success") == {
        f"seed {seed}": [[[sigma, 10 * solved[seed, sigma]] for sigma in (0.01, 0.4)]]
        for seed in (1, 2)
    }
