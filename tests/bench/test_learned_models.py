"""Approximations, chains that they start, batches in one call, and data sets."""

import csv
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import QUIET, ROOT, cli, needs_grid_model, needs_tool, plain_ppc
from pypower.api import ext2int, makeYbus, ppoption, runpf

import pfbench
from pfbench.bench import data_sets

# It returns the solution of case14 with the magnitude of bus 14 too high, and its angle too.
GUESS = """
import numpy as np, pfbench
V = pfbench.solve("case14", tol=1e-11).voltages

def off(rise):
    return V * np.where(np.arange(14) == 13, (1 + rise / abs(V[13])) * np.exp(0.002j), 1)

@pfbench.black_box("guess", approximate=True)
def guess(problem, *, rise=3e-4):
    return off(rise)

@pfbench.black_box("rows", approximate=True, batch=True)
def rows(problem):
    assert problem.sbus.shape == problem.v0.shape == (len(problem.outage), 14)
    return np.tile(off(3e-4), (len(problem.sbus), 1))

@pfbench.method("once", approximate=True)
def once(eq, x):
    yield eq.unknowns(off(3e-4))

@pfbench.black_box("lost", approximate=True)
def lost(problem):
    return V * np.nan
"""


def pypower(ppc):
    solved = runpf(ppc, ppoption(PF_TOL=1e-11, **QUIET))[0]
    return solved["bus"][:, 7] * np.exp(1j * np.deg2rad(solved["bus"][:, 8]))


@pytest.mark.parametrize("name", ["guess", "rows", "once"])
def test_an_approximation_is_scored_by_its_errors(write, name):
    solution = pfbench.solve("case14", f"{write('guess.py', GUESS)}:{name}", start="flat")
    assert (solution.status, solution.converged) == ("approximate", False)
    ppc = ext2int(plain_ppc("case14"))
    from_ends = makeYbus(100, ppc["bus"], ppc["branch"])[1]
    flows = [
        100 * (v[ppc["branch"][:, 0].astype(int)] * np.conj(from_ends @ v)).real
        for v in (solution.voltages, pypower(plain_ppc("case14")))
    ]
    expected = 3e-4, np.rad2deg(0.002), np.abs(flows[0] - flows[1]).max()
    names = "voltage_error", "angle_error_deg", "flow_error_mw"
    assert [solution.findings[name] for name in names] == pytest.approx(expected, rel=1e-4)
    assert [row["p_from_mw"] for row in solution.branches] == pytest.approx(flows[0])


def test_an_approximation_fails_without_finite_voltages_and_takes_no_q_limits(write):
    file = write("guess.py", GUESS)
    assert pfbench.solve("case14", f"{file}:lost").status == "diverged"
    assert pfbench.solve("case14", "chain", first=f"{file}:lost").status == "diverged"
    assert pfbench.solve("case14", f"{file}:guess", q_limits=True).status == "not_applicable"
    assert pfbench.solve("case14", "chain", first=f"{file}:guess", q_limits=True).converged


@pytest.mark.parametrize("then", ["nr", "nr_compiled", "pypower", {"name": "nr_rect", "reuse": 1}])
def test_a_prediction_starts_any_method_as_a_given_start_would(write, then):
    first = {"file": str(write("guess.py", GUESS)), "name": "guess", "rise": 0.01}
    start = pfbench.solve("case14", f"{first['file']}:guess", rise=0.01).voltages
    alone = pfbench.solve("case14", then if isinstance(then, str) else "nr_rect", start=start)
    chained = pfbench.solve("case14", "chain", first=first, then=then, start="flat")
    assert (chained.status, chained.iterations) == ("converged", alone.iterations)
    assert chained.iterations < pfbench.solve("case14", start="flat").iterations


def test_a_link_without_a_history_leaves_the_chain_none():
    for links in {"first": "pypower"}, {"first": "nr", "then": "pypower"}:
        solution = pfbench.solve("case14", "chain", start="flat", **links)
        assert (solution.converged, solution.iterations, solution.history) == (True, 4, [])


@needs_tool("lightsim2grid")
@needs_grid_model
def test_a_tool_that_is_stopped_early_hands_over_or_says_that_it_cannot(run_spec):
    frame = run_spec(
        "cases: case33bw\nscenarios: {sigma: 0.05, count: 4}\nrepeats: 1\n"
        "methods: {name: chain, iterations: 1,\n"
        "  sweep: {first: [nr, lightsim2grid, power_grid_model]}}"
    ).to_frame()
    assert list(frame.status) == ["converged", "converged", "not_applicable"]
    assert frame.iterations[0] == frame.iterations[1]
    assert "returns no voltages unless it converges" in frame.detail[2]


def test_a_chain_restores_the_slack_that_a_prediction_has_moved(write):
    write("guess.py", GUESS.replace("return off(rise)", "return off(rise) * 1.01 * np.exp(0.1j)"))
    solution = pfbench.solve("case14", "chain", first="guess.py:guess")
    np.testing.assert_allclose(solution.voltages, pypower(plain_ppc("case14")), atol=1e-8)


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("absent.py", "absent.py"),
        ("n1", "is a study"),
        ("{name: nr, resue: 2}", "reuse"),
        ("{name: nr, label: A}", "for the whole chain"),
        ("[nr]", "first"),
    ],
)
def test_a_bad_link_is_named(write, link, words):
    spec = write("a.yaml", f"cases: case9\nmethods:\n  - {{name: chain, first: {link}}}")
    result = cli("run", spec)
    assert (result.exit_code, "line 3" in result.stderr, words in result.stderr) == (2, True, True)


def test_a_link_is_measured_again_if_its_data_change_and_is_not_loaded_for_a_table(write):
    text = (
        "import pathlib, time, pfbench\n"
        "PAUSE = float(pathlib.Path('pause.txt').read_text())\n"
        "@pfbench.black_box('slow', approximate=True)\n"
        "def slow(problem):\n    time.sleep(PAUSE)\n    return problem.v0\n"
    )
    write("slow.py", text)
    spec = write("a.yaml", "cases: case9\nmethods: {name: chain, first: slow.py}\nrepeats: 1")
    write("pause.txt", "0")
    pfbench.run(spec)
    write("pause.txt", "0.05")
    assert pfbench.run(spec, extend=True).to_frame().time_s[0] >= 0.05
    write("pause.txt", "0.01")
    assert "pause.txt has changed" in cli("table", spec).stderr
    write("slow.py", "raise SystemExit")
    assert "Chain (first=slow.py)" in cli("table", spec).stdout


def test_a_batch_gives_statistics_over_its_scenarios(write, run_spec):
    write("guess.py", GUESS)
    levels = [0.5, 1.0, 1.1, 2.0, 3.0]
    write("day.csv", "\n".join(map(str, ["all", *levels, 50])))
    results = run_spec(
        "cases: case14\nrepeats: 1\nmax_iterations: 20\n"
        "methods: [nr, guess.py:guess, guess.py:rows, guess.py:once, dc,\n"
        "  {name: chain, first: guess.py:rows, then: nr_compiled, label: lanes},\n"
        "  {name: chain, first: guess.py:guess, label: singly}]\n"
        "parts:\n  - {name: batch, scenarios: {file: day.csv, unsolvable: keep}}\n"
        f"  - {{name: singles, loading_levels: {levels}}}\n"
    )
    frame = results.to_frame()
    for batch in frame[frame.part == "batch"].itertuples():
        own = frame[(frame.part == "singles") & (frame.method_label == batch.method_label)]
        assert ({batch.status}, batch.scenarios_solved) == (set(own.status), 5)
        names = ["iterations"] if batch.status == "converged" else ["distance", "flow_error_mw"]
        for name in names:
            found = [batch.statistics[f"{name}_{end}"] for end in ("mean", "median", "p95")]
            values = own[name]
            assert found == pytest.approx([values.mean(), values.median(), values.quantile(0.95)])


DATA_SET = (
    "cases: split.m\nmethods: nr_compiled\nmeasure: voltages\nrepeats: 1\nloading_levels: 2.6\n"
    "scenarios: {sigma: 0.1, dispatch: 0.2, outages: 0.7, count: 40, seed: 3}"
)


@pytest.fixture
def split_case(write):
    """case14 with its bus 8, which has a generator, cut off as an island."""
    ppc = plain_ppc("case14")
    ppc["branch"][13, 10] = 0
    tables = (
        f"mpc.{name} = [{';'.join(' '.join(map(str, row)) for row in ppc[name])}];"
        for name in ("bus", "gen", "branch")
    )
    write("split.m", "\n".join(["function mpc = split", "mpc.baseMVA = 100;", *tables]))
    return ppc


def test_a_data_set_holds_pypowers_solutions_and_the_notes(write, split_case, monkeypatch):
    monkeypatch.setattr(data_sets, "_CHUNK_VALUES", 100)
    data = np.load(pfbench.run(write("a.yaml", DATA_SET)).path / "datasets" / "split.npz")
    grid = pfbench.prepare("split.m")
    assert "bus 8 takes over as slack" in grid.notes[0]
    assert tuple(data["notes"]) == grid.notes == grid.solve_many([grid.injections]).notes
    assert list(data["bus_types"]) == list(grid.bus_types) == [3, 2, 2, 1, 1, 2, 1, 3, *[1] * 6]
    solved = data["status"] == "solved"
    assert 20 < solved.sum() < 40
    assert np.array_equal(np.isnan(data["voltages"]).all(axis=1), ~solved)
    split_case["bus"][7, 1], split_case["gen"][:, 1:3] = 3, 0
    for s, outage, v in zip(
        *(data[k][solved][:12] for k in ("injections", "outages", "voltages")), strict=True
    ):
        ppc = split_case | {"branch": split_case["branch"].copy()}
        ppc["bus"][:, 2], ppc["bus"][:, 3] = -100 * s.real, -100 * s.imag
        ppc["branch"][outage - 1, 10] *= outage == 0
        np.testing.assert_allclose(v, pypower(ppc), atol=1e-7)


def test_the_admittance_matrix_of_a_grid_is_pypowers_and_a_copy():
    grid, ppc = pfbench.prepare("case14"), ext2int(plain_ppc("case14"))
    grid.ybus.data[:] = 0
    assert abs(grid.ybus - makeYbus(100, ppc["bus"], ppc["branch"])[0]).max() < 1e-12


@pytest.mark.usefixtures("split_case")
def test_an_interrupted_run_leaves_no_data_set_and_finishes_it_later(write, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    spec = write("a.yaml", DATA_SET)
    with monkeypatch.context() as patch:
        patch.setattr(data_sets.ScenarioJudge, "references", interrupt)
        with pytest.raises(KeyboardInterrupt):
            pfbench.run(spec, out="out")
    assert list(Path("out/datasets").iterdir()) == []
    pfbench.run(spec, out="out")
    assert np.load("out/datasets/split.npz")["voltages"].shape == (40, 14)


def test_the_how_to_page_runs_as_it_is_printed():
    text = (ROOT / "docs" / "learned-models.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language != "sh":
            Path(block.split()[1]).write_text(block, encoding="utf-8")
        elif (command := shlex.split(block))[0] == "python":
            subprocess.run([sys.executable, *command[1:]], check=True)
        else:
            assert cli(*command[1:]).exit_code == 0
    table = pfbench.load_results("unseen").tables("csv")
    rows = {row["Method"]: row for row in csv.DictReader(io.StringIO(table))}

    def figure(method, column):
        return float(rows[method][column].rstrip("≈"))

    iterations = [figure(f"Newton from {s}", "Mean iterations") for s in ("flat", "DC", "Ridge")]
    assert iterations == pytest.approx([4, 1 + 3, 2], abs=0.2)
    assert figure("Ridge", "Median voltage error in p.u.") == pytest.approx(2.5e-4, rel=0.1)
    assert figure("Ridge", "95th-percentile flow error in MW") == pytest.approx(12, rel=0.1)
