"""A library gains a suite, regresses, accepts the change, and looks back. Every run is real."""

import csv
import json
import os
from pathlib import Path

from conftest import cli
from made_up_library import ENGINE, SUITE, WASTEFUL, commit, git

PLUGIN = """
import pfbench

@pfbench.method("mine")
def mine(eq, x):
    import life_engine
    return life_engine.iterates(eq, x)
"""
CODE, SPEC = "python/life_engine/__init__.py", "bench/suite.yaml"


def write_about_it(commits):
    for number in commits:
        commit(f"Note {number}", {("README.md", "tests/test_it.py")[number % 2]: f"# {number}"})


def test_the_life_of_a_library(write, monkeypatch):
    commit("Start", {"README.md": "", ".gitignore": "__pycache__"})
    write(CODE, ENGINE), write("bench/mine.py", PLUGIN), write(SPEC, SUITE)
    monkeypatch.syspath_prepend(Path("python").absolute())
    monkeypatch.setenv("PYTHONPATH", str(Path("python").absolute()), prepend=os.pathsep)

    commit("Add the suite")
    first = cli("check", SPEC, "--against", "HEAD^1", "--update")
    assert (first.exit_code, "the suite is new" in first.stdout) == (0, True)
    assert f"{Path(SPEC)} is not in HEAD^1" in first.stdout.replace("\\\\", "\\")
    commit("Add its baseline")
    git("tag", "v1")
    write_about_it(range(16))

    git("switch", "--create", "topic")
    commit("Factorise at the start", {CODE: WASTEFUL})
    # No time comes near this ratio, so none earns more rounds.
    timing = "--rounds", 2, "--ratio", 100, "--format", "json"
    red = cli("check", SPEC, "--against", "main", *timing)
    report = json.loads(red.stdout)
    assert (red.exit_code, report["timings_compared"]) == (1, 1)
    assert [each["detail"] for each in report["findings"]] == ["factorizations 4 → 5"]
    assert "round 2 of 2" in red.stderr

    assert cli("check", SPEC, "--update").exit_code == 0
    commit("Accept it")
    git("switch", "main")
    git("merge", "--no-ff", "topic", "-m", "Merge the topic")
    guilty = git("rev-parse", "HEAD")
    green = cli("check", SPEC, "--against", "HEAD^1", "--counts-only")
    assert green.exit_code == 0
    assert green.stdout.startswith("## No regression: the baseline accepts more work in 1 cell")

    write_about_it(range(16, 28))
    commit("Explain the engine", {CODE: f"{WASTEFUL}# Newton's method"})
    assert git("rev-list", "--count", "--first-parent", "v1..") == "30"
    write(CODE, "half written (")
    index = Path(".git/index").read_bytes()
    monkeypatch.chdir("bench")
    looking = "history", "suite.yaml", "v1..HEAD", "--counts-only"
    found = cli(*looking, "--format", "csv")
    (row,) = csv.DictReader(found.stdout.splitlines())
    assert (found.exit_code, row["commit"], row["kinds"]) == (0, guilty, "more_work")
    assert row["change"] == "Accepted: more work in 1 cell. mine on case9: factorizations 4 → 5"
    assert found.stderr.count("running") == 3
    assert "Ran 0 commits, and reused 3" in cli(*looking).stdout
    assert Path("../.git/index").read_bytes() == index
    assert git("status", "--porcelain") == f"M {CODE}"
