"""A small library in a git repository, and a stand-in for running it that starts no process."""

import json
import os
import subprocess
from pathlib import Path

from conftest import DATA, altered

from pfbench.regression import counting, gate, past_runs
from pfbench.regression.counting import Counted
from pfbench.runs.store import Store

SUITE = "{cases: case9, methods: mine.py}"
ENGINE = """
def iterates(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))
"""
WASTEFUL = ENGINE.replace("    while", "    eq.factorize(x)\n    while")
SOLVED = next(r for r in Store.open(DATA / "format1").records() if r.status == "converged")


def git(*arguments, given=""):
    who = "-c", "user.name=Ann", "-c", "user.email=ann@example.org", "-c", "commit.gpgsign=false"
    command = ["git", *who, *arguments]
    done = subprocess.run(command, input=given.encode(), check=True, capture_output=True)
    return done.stdout.decode().strip()


def commit(subject, files=None):
    """Write these files, or remove those that are None, and commit everything."""
    if not Path(".git").exists():
        git("init", "--initial-branch=main")
    for name, text in (files or {}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).unlink() if text is None else Path(name).write_text(text, encoding="utf-8")
    git("add", "--all")
    git("commit", "--allow-empty", "-m", subject)


def solver(note="", **cells):
    """The file `solver.py` for `StandIn`: by its case, each cell's columns and its `seconds`."""
    return {"solver.py": f"{json.dumps(cells or {'a': {}})}\n# {note}"}


class StandIn:
    """Takes a tree's records and times from its `solver.py`, and lists what it was asked for."""

    def __init__(self, monkeypatch):
        self.runs, self.timings, self.also_loads = [], [], []
        for module in counting, past_runs:
            monkeypatch.setattr(module, "count", self.count)
        for module in gate, past_runs:
            monkeypatch.setattr(module, "time_in_turns", self.time)

    def count(self, tree, progress):
        self.runs.append(tree.name)
        spec = tree.root / tree.spec
        file = self._solver_of(tree)
        if not file.exists():
            return Counted(tree, status=2, said=f"{spec}: methods: {file}: cannot be read")
        loaded = {spec, file, *(tree.root / name for name in self.also_loads)}
        try:
            cells = self._cells(tree)
        except ValueError:
            return Counted(tree, loaded=loaded, status=2, said=f"{file}, line 1: invalid syntax")
        usual = {"iterations": 4, "factorizations": 4, "shared_as": None}
        records = [
            altered(
                SOLVED, cell=k, case=case, case_label=case, **usual | {"case_digest": case} | own
            )
            for k, (case, own) in enumerate(cells.items())
        ]
        return Counted(tree, records, loaded)

    def time(self, sides, rounds, threshold, progress, pairs):
        self.timings.append([tree.name for tree in sides])
        old, new = map(self._cells, sides)
        cases = [record.problem.case for _, record in pairs]
        seconds = [(old[case].get("seconds", 1), new[case].get("seconds", 1)) for case in cases]
        return [[(a, b * noise) for noise in (0.999, 1, 1, 1.001)] for a, b in seconds]

    def _solver_of(self, tree):
        """The first word of the spec names it."""
        spec = tree.root / tree.spec
        return Path(os.path.normpath(spec.parent / spec.read_text(encoding="utf-8").split()[0]))

    def _cells(self, tree):
        return json.loads(self._solver_of(tree).read_text(encoding="utf-8").splitlines()[0])
