"""What the gate lets through: a change that the baseline records, and a suite that is new."""

import json
from pathlib import Path

import pytest
from conftest import cli
from made_up_library import StandIn, commit, git, solver

from pfbench.regression import checks
from pfbench.regression.revision import Tree

FIVE, SIX = {"factorizations": 5}, {"factorizations": 6}
BASELINE = Path("suite.baseline.json")


@pytest.fixture(autouse=True)
def stand_in(monkeypatch):
    made, tree = StandIn(monkeypatch), Tree("", Path.cwd(), "suite.yaml", Path.cwd())
    monkeypatch.setattr(checks, "_run_once", lambda *_: made.count(tree, None).records)
    return made


def change(**cells):
    Path("solver.py").write_text(solver(**cells)["solver.py"])


def record(**cells):
    change(**cells)
    assert cli("check", "suite.yaml", "--update").exit_code == 0


def start():
    Path("suite.yaml").write_text("solver.py")
    record(a={}, b={})
    commit("Add the suite")


def gate(*options, spec="suite.yaml"):
    """The exit status, and each finding as its case and kind, in brackets if it is accepted."""
    result = cli("check", spec, "--against", "HEAD", "--format", "json", *options)
    return result.exit_code, [
        ("({} {})" if each["accepted"] else "{} {}").format(each["cell"]["case"], each["kind"])
        for each in json.loads(result.stdout)["findings"]
    ]


@pytest.mark.parametrize(
    ("recorded", "actual", "expected"),
    [
        (FIVE, FIVE, (0, ["(a more_work)"])),
        ({}, FIVE, (1, ["a more_work"])),
        (FIVE, SIX, (1, ["a more_work"])),
        (SIX, FIVE, (1, ["a more_work"])),
        (FIVE, {"status": "diverged"}, (1, ["a newly_failing"])),
        ({"status": "diverged"}, {"status": "singular"}, (0, ["(a newly_failing)"])),
        ({"status": "diverged"}, {"status": "error"}, (1, ["a newly_failing"])),
        ({"status": "diverged"}, {"status": "wrong_solution"}, (1, ["a newly_failing"])),
        ({"factorizations": None}, {"factorizations": None}, (0, ["(a missing)"])),
        ({"factorizations": None}, SIX, (1, ["a more_work"])),
        ({"case_digest": "z"}, {"case_digest": "z"}, (0, ["(a not_comparable)"])),
        (FIVE, FIVE | {"seconds": 1.3}, (0, ["(a more_work)", "(a slower)"])),
        (FIVE, FIVE | {"seconds": 1.5}, (1, ["(a more_work)", "a slower"])),
        ({}, {"seconds": 1.2}, (1, ["a slower"])),
    ],
)
def test_a_baseline_accepts_only_what_it_records(recorded, actual, expected):
    start()
    record(a=recorded, b={})
    change(a=actual, b={})
    assert gate() == expected


def test_one_cells_acceptance_is_not_anothers():
    start()
    record(a=FIVE, b={})
    change(a=FIVE, b=FIVE | {"seconds": 1.2})
    assert gate() == (1, ["(a more_work)", "b more_work", "b slower"])
    text = cli("check", "suite.yaml", "--against", "HEAD").stdout
    assert "### More work: 1" in text
    assert "### Accepted by the baseline: 1" in text


def test_a_cell_may_be_dropped_and_the_only_cell_may_fail():
    start()
    change(a={})
    assert gate() == (1, ["b missing"])
    record(a={})
    assert gate() == (0, ["(b missing)"])
    record(c={})
    assert gate() == (0, ["c added", "(a missing)", "(b missing)"])


def test_a_baseline_that_is_out_of_date_accepts_nothing():
    start()
    change(a={"factorizations": 3}, b={})
    commit("Improve it, and forget the baseline")
    record(a={}, b={})
    assert gate() == (1, ["a more_work"])
    assert "better than its own baseline" in cli("check", "suite.yaml", "--against", "HEAD").stdout


def test_a_slowdown_is_accepted_once_and_by_as_much_as_was_measured():
    start()
    change(a={"seconds": 2}, b={})
    for _ in range(2):
        assert gate("--update") == (0, ["(a slower)"])
    record(a={"seconds": 2}, b={})
    factors = [cell.get("time_factor") for cell in json.loads(BASELINE.read_text())["cells"]]
    assert (factors, gate()) == ([pytest.approx(2, abs=0.011), None], (0, ["(a slower)"]))
    change(a={"seconds": 2.5}, b={})
    assert gate() == (1, ["a slower"])
    change(a={"seconds": 2}, b={})
    commit("Accept it")
    change(a={"seconds": 3}, b={})
    assert (gate(), gate("--update")) == ((1, ["a slower"]), (0, ["(a slower)"]))


def test_a_time_factor_must_be_a_positive_number():
    start()
    BASELINE.write_text(BASELINE.read_text().replace('"status"', '"time_factor": 0, "status"'))
    result = cli("check", "suite.yaml", "--against", "HEAD")
    assert (result.exit_code, "time_factor must be" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("base", "lacked"),
    [({}, "suite.yaml"), (solver(), "suite.yaml"), ({"suite.yaml": "solver.py"}, "solver.py")],
)
def test_the_change_that_adds_the_suite_passes(base, lacked):
    commit("Start", base)
    commit("Add the rest", {"suite.yaml": "solver.py"} | solver())
    result = cli("check", "suite.yaml", "--against", "HEAD^1")
    assert (result.exit_code, f"{lacked} is not in HEAD^1" in result.stdout) == (0, True)
    change(a={"status": "error"})
    assert cli("check", "suite.yaml", "--against", "HEAD^1").exit_code == 2


@pytest.mark.parametrize(
    ("said", "status"),
    [("No module named 'engine'", 0), ("No module named 'other'", 2), ("libwork.so: no file", 2)],
)
def test_a_broken_base_is_excused_only_if_it_lacks_a_new_module(
    said, status, stand_in, monkeypatch
):
    start()
    commit("Add a module", {"engine/steps.py": ""})
    stand_in.also_loads = ["engine/steps.py"]

    def count(tree, progress):
        counted = stand_in.count(tree, progress)
        if tree.root != tree.working_root:
            counted.status, counted.said = 2, said
        return counted

    monkeypatch.setattr("pfbench.regression.counting.count", count)
    result = cli("check", "suite.yaml", "--against", "HEAD^1")
    assert (result.exit_code, "--build" in result.stderr) == (status, status == 2)


def test_a_spec_that_has_moved_is_not_new():
    start()
    git("mv", "suite.yaml", "quick.yaml"), git("mv", BASELINE, "quick.baseline.json")
    change(a=FIVE, b={})
    assert gate(spec="quick.yaml") == (1, ["a more_work"])


def test_the_first_parent_is_there_at_a_depth_of_two(monkeypatch):
    """The merge commit of a pull request has the base branch as its first parent."""
    start()
    git("switch", "--create", "topic"), commit("Document it", {"README.md": ""})
    git("switch", "main"), commit("Someone else's regression", solver(a=FIVE, b={}))
    git("merge", "--no-ff", "topic", "-m", "Merge")
    home = Path.cwd()
    for depth, status in (2, 0), (1, 2):
        git("clone", f"--depth={depth}", home.as_uri(), str(home / f"clone{depth}"))
        monkeypatch.chdir(home / f"clone{depth}")
        result = cli("check", "suite.yaml", "--against", "HEAD^1")
        assert (result.exit_code, "fetch-depth" in result.stderr) == (status, depth == 1)
