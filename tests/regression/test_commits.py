"""Runs record the commits of their spec and solvers."""

from pathlib import Path

from conftest import DATA, cli
from made_up_library import commit, git

import pfbench
from pfbench.bench.commits import commits_of
from pfbench.runs.store import Store


def test_a_tree_is_dirty_if_a_tracked_file_has_changed_or_the_solver_is_untracked(write):
    spec = write("spec.yaml", "")
    assert commits_of([spec]) == []
    git("init")
    assert commits_of([spec]) == []
    commit("Start", {"other.py": ""})
    solver = write("new.py", "")
    assert [[each.dirty for each in commits_of(files)] for files in ([spec], [spec, solver])] == [
        [False],
        [True],
    ]
    write("other.py", "edited")
    assert [each.dirty for each in commits_of([spec, Path(pfbench.__file__)])] == [True]


def test_a_solver_in_another_repository_has_its_own_commit(write, monkeypatch):
    files, hashes = [write("paper/spec.yaml", ""), write("library/mine.py", "")], []
    for file in files:
        monkeypatch.chdir(file.parent)
        commit("Start")
        hashes.append(git("rev-parse", "HEAD"))
    found = [(each.repository, each.hash) for each in commits_of(files)]
    assert found == list(zip(["paper", "library"], hashes, strict=True))


def test_a_run_records_its_commit_and_a_new_commit_measures_nothing_again():
    commit("Start", {"spec.yaml": "{cases: case9, methods: nr, repeats: 1}", ".gitignore": "out"})
    pfbench.run("spec.yaml", out="out")
    before = list(Store.open(Path("out")).records())
    commit("Say more", {"README.md": ""})
    unfinished = Store.open(Path("out")).manifest.model_copy(update={"finished": None})
    Path("out/run.json").write_text(unfinished.model_dump_json(), encoding="utf-8")
    pfbench.run("spec.yaml", out="out")
    after = Store.open(Path("out"))
    assert [(c.hash, c.dirty) for c in after.manifest.commits] == [
        (git("rev-parse", "HEAD"), False)
    ]
    assert [r.cost.samples for r in after.records()] == [r.cost.samples for r in before]
    assert git("rev-parse", "HEAD")[:8] in cli("compare", "out", "out", "--counts-only").stdout
    assert Store.open(DATA / "format1").manifest.commits == []
