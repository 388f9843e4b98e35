"""`pfbench history` on real repositories, with a stand-in for the runs and their times."""

import csv
import json
import random
from pathlib import Path

import pytest
from conftest import cli, posix_only
from made_up_library import StandIn, commit, git, solver

from pfbench.bench.progress import Progress
from pfbench.regression import past_runs
from pfbench.regression.compare import TimingRule
from pfbench.regression.history import trace_history
from pfbench.regression.history_plot import history_figure
from pfbench.regression.history_report import history_csv

FIVE = {"factorizations": 5}
SPEC = {"suite.yaml": "solver.py"}


@pytest.fixture(autouse=True)
def stand_in(monkeypatch):
    return StandIn(monkeypatch)


def library(*states):
    """Commit each state of the cell `a`, or each mapping of files, with its number as subject."""
    git("init", "--initial-branch=main")
    script = []
    for number, state in enumerate(states):
        files = state if any("." in key for key in state) else solver(f"v{number}", a=state)
        script += [
            "commit refs/heads/main",
            f"committer Ann <a@example.org> {10**9 + number} +0000",
        ]
        script += [f"data {len(str(number))}", str(number)]
        for name, text in (files if number else SPEC | files).items():
            added = [f"M 644 inline {name}", f"data {len(text or '')}", text]
            script += [f"D {name}"] if text is None else added
    git("fast-import", "--quiet", given="\n".join(script) + "\n")
    git("reset", "--hard")
    git("tag", "v0", f"HEAD~{len(states) - 1}")


def traced(span="v0..HEAD", rule=TimingRule(), steps=1, **options):  # noqa: B008
    return trace_history(
        "suite.yaml", span, Progress(), rule=rule, rounds=4, steps=steps, **options
    )


def rows(*arguments, **options):
    lines = history_csv(traced(*arguments, **options).history).splitlines()
    return {row["subject"]: row["kinds"] for row in csv.DictReader(lines)}


def test_it_bisects_to_the_guilty_commit_among_thirty(stand_in):
    library(*[{}] * 19, *[FIVE] * 12)
    assert rows(rule=None) == {"19": "more_work"}
    assert (len(stand_in.runs) <= 2 + 5, stand_in.timings) == (True, [])


@pytest.mark.parametrize("seed", range(3))
def test_every_change_of_a_count_or_a_time_is_found(seed):
    rng, state, states, expected = random.Random(seed), {"factorizations": 4, "seconds": 1}, [], {}
    guilty = rng.sample(range(1, 12), 3)
    for number in range(12):
        if number in guilty:
            key, kind = rng.choice([("factorizations", "more_work"), ("seconds", "slower")])
            state, expected[str(number)] = state | {key: 2 * state[key]}, kind
        states.append(
            state if number in [0, *guilty] or rng.random() < 0.5 else {"a.md": f"{number}"}
        )
    library(*states)
    assert rows() == expected


def test_only_commits_that_may_change_the_run_are_run(stand_in):
    stand_in.also_loads = ["lib/steps.py"]
    first = {"lib/steps.py": "open('weights.h5')", "data/weights.h5": "", "lib/other.py": ""}
    quiet = {"README.md": "a"}, {"tests/test_a.py": ""}, {"lib/other.py": "a"}
    loud = {"lib/steps.py": "# weights.h5"}, {"data/weights.h5": "a"}, {"lib/fast.py": ""}
    library(solver() | first, *quiet, *loud, {"README.md": "b"}, solver(a=FIVE))
    assert [point.at for point in traced(steps=None).history.points] == [0, 4, 5, 6, 8]
    built = traced(steps=None, build="git --version").history
    assert [point.at for point in built.points] == [0, 2, 3, 4, 5, 6, 8]


def test_a_change_that_was_undone_is_found_by_its_trace_or_by_steps():
    library({}, {}, {}, FIVE, {"a.md": ""}, solver("v2"), {}, {}, FIVE, FIVE, {}, {})
    reverted = {"3": "more_work", "5": "less_work"}
    assert (rows(rule=None), traced(rule=None).history.passed_over) == (reverted, 5)
    assert rows(rule=None, steps=None) == reverted | {"8": "more_work", "10": "less_work"}
    assert "8" in rows(rule=None, steps=5, fresh=True)


def test_commits_that_cannot_be_run_are_shown_and_looked_past():
    broken = [{"solver.py": f"half written {k}"} for k in range(2)]
    library({"a.md": ""}, {"a.md": "a"}, {}, {}, *broken, FIVE, FIVE)
    assert rows(steps=None) == {"2": "runs", "4": "cannot_run", "6": "runs more_work"}
    text = history_csv(traced().history)
    assert "Cannot be run: solver.py, line 1: invalid syntax" in text
    assert f"any commit from {git('rev-parse', 'HEAD~3')[:8]} on may have caused this" in text


def test_small_slowdowns_add_up_and_a_failure_hides_none():
    steps = [{"seconds": 1.04**k} for k in range(5)]
    library(*steps, {"status": "diverged"}, {"seconds": 2})
    assert rows(steps=None) == {"3": "slower", "5": "newly_failing", "6": "slower newly_solved"}
    history = traced().history
    assert f"in all since {git('rev-parse', 'v0')[:8]}" in history.changes[0].findings[0].detail
    *_, times = (axes for axes in history_figure(history, "").axes if axes.get_ylabel())
    drawn = times.lines[1].get_ydata()
    assert list(drawn) == pytest.approx(
        [*(1.04**k for k in range(5)), float("nan"), 2], 1e-3, nan_ok=True
    )


def test_a_merge_is_blamed_and_can_be_looked_into():
    library({})
    git("switch", "--create", "topic")
    commit("Guilty", solver(a=FIVE)), commit("Innocent", solver("tidy", a=FIVE))
    git("switch", "main"), commit("Meanwhile", {"a.md": ""})
    git("merge", "--no-ff", "topic", "-m", "Merge")
    assert (rows(), rows("HEAD^1..HEAD^2")) == ({"Merge": "more_work"}, {"Guilty": "more_work"})


def test_measurements_are_reused_until_they_are_stale(stand_in, monkeypatch, tmp_path_factory):
    (outside := tmp_path_factory.mktemp("outside") / "model.py").write_text("environ['MY_MODE']")
    stand_in.also_loads = [outside]
    library({}, {"seconds": 2})
    assert (traced().measured, traced().measured, len(stand_in.timings)) == (2, 0, 1)
    commit("2", solver("more", a={"seconds": 2}))
    assert (traced().measured, len(stand_in.timings), rows()) == (1, 2, {"1": "slower"})
    stored = next(traced().folder.glob(f"measured/*/{git('rev-parse', 'HEAD^{tree}')}.json"))
    stored.write_text("{")
    assert traced().measured == 1
    for make_stale in (
        lambda: Path("suite.yaml").write_text("solver.py # edited"),
        lambda: outside.write_text("environ['MY_MODE'] # edited"),
        lambda: monkeypatch.setenv("MY_MODE", "fast"),
        lambda: monkeypatch.setattr(past_runs, "installation", lambda: "another"),
    ):
        make_stale()
        timed = len(stand_in.timings)
        assert (traced("v0..HEAD^").measured, len(stand_in.timings)) == (2, timed + 1)


def test_an_interrupted_search_resumes(stand_in, monkeypatch):
    library({}, {}, FIVE, FIVE)

    def count(tree, progress):
        if len(stand_in.runs) == 2:
            raise KeyboardInterrupt
        return stand_in.count(tree, progress)

    with monkeypatch.context() as patch:
        patch.setattr(past_runs, "count", count)
        result = cli("history", "suite.yaml", "v0..")
    assert (result.exit_code, "the same command resumes" in result.stderr) == (130, True)
    assert (rows(), len(stand_in.runs)) == ({"2": "more_work"}, 4)


def test_a_commit_falls_back_on_its_own_spec_and_may_borrow_files():
    moved = {"solver.py": None, "new.py": solver(a=FIVE)["solver.py"], "suite.yaml": "new.py"}
    library({}, {"seconds": 2}, moved)
    assert rows() == {"1": "slower", "2": "more_work faster"}
    assert rows(keep=[Path("new.py")]) == {}


@posix_only
def test_nothing_is_written_through_a_link_in_a_commit(write):
    write("real/data.txt", "mine"), Path("data").symlink_to(Path("real").absolute())
    commit("0", SPEC | solver()), git("tag", "v0")
    Path("data").unlink()
    commit("1", {"data/data.txt": "today's"})
    assert rows(keep=[Path("data")]) == {"1": "runs"}
    assert Path("real/data.txt").read_text() == "mine"


def test_the_command_gives_each_format_and_a_plot():
    library({})
    commit("=1+1 | $x$", solver(a=FIVE))
    result = cli(
        "history", "suite.yaml", "v0..HEAD", "--out", "out", "--plot", "a.svg", "--format", "json"
    )
    (change,) = json.loads(result.stdout)["changes"]
    assert (change["commit"], change["regression"]) == (git("rev-parse", "HEAD"), True)
    assert r"=1+1 \| \$x\$" in Path("out/history.md").read_text(encoding="utf-8")
    assert ",'=1+1 | $x$," in Path("out/history.csv").read_text(encoding="utf-8")
    points = csv.DictReader(Path("out/points.csv").read_text(encoding="utf-8").splitlines())
    assert [point["factorizations"] for point in points] == ["4", "5"]
    assert change["commit"][:8] in Path("a.svg").read_text(encoding="utf-8")


def test_bad_input_is_refused():
    library({"a.md": ""}, {"a.md": "a"})
    for arguments, words in (
        (["v0"], "write FIRST..LAST"),
        (["v0...HEAD"], "write FIRST..LAST"),
        (["HEAD..v0"], "the older one must come first"),
        (["v9..HEAD"], "git knows no revision 'v9'"),
        (["v0..HEAD", "--plot", "a.gif"], "must end in"),
        (["v0..HEAD", "--keep", "absent"], "no such file"),
        (["v0..HEAD", "--keep", ".."], "not a part of the repository"),
        (["v0..HEAD"], "no commit of v0..HEAD could be run"),
    ):
        result = cli("history", "suite.yaml", *arguments)
        assert (result.exit_code, words in result.stderr) == (2, True), arguments
