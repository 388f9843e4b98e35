"""A worker that is forked from the template behaves as a new Python would."""

import json
import os
import sys

import psutil
import pytest

import pfbench

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")

TELLING = """
import json, os, pathlib, sys, tempfile, numpy, pfbench, psutil

@pfbench.method("telling")
def telling(eq, x):
    print("printed by the plug-in", flush=True)
    seen = {
        "traces": getattr(sys, "traces", 0), "random": numpy.random.rand(), "pid": os.getpid(),
        "mark": os.environ.get("MARK"), "temporary": tempfile.gettempdir(),
        "is_forked": psutil.Process().parent().cmdline() == psutil.Process().cmdline(),
    }
    if not seen["traces"]:
        pathlib.Path("seen.json").write_text(json.dumps(seen))
    sys.traces = 1
    while True:
        yield (x := x + eq.newton_step(x))
"""


@pytest.fixture
def seen_in(tmp_path, monkeypatch):
    def seen_in(name):
        (folder := tmp_path / name).mkdir()
        monkeypatch.chdir(folder)
        (folder / "telling.py").write_text(TELLING, encoding="utf-8")
        frame = pfbench.run({"cases": "case9", "methods": "telling.py"}, repeats=1).to_frame()
        assert list(frame.status) == ["converged"]
        return json.loads((folder / "seen.json").read_text(encoding="utf-8"))

    return seen_in


def test_each_run_has_a_fresh_worker_in_its_own_folder_and_environment(seen_in, monkeypatch, capfd):
    seen_in("warm")
    capfd.readouterr()
    first, second = seen_in("a"), seen_in("b")
    assert (first["is_forked"], second["is_forked"]) == (True, True)
    assert all(first[fact] != second[fact] for fact in ("random", "pid", "temporary"))
    assert not psutil.pid_exists(first["pid"])
    assert "printed by the plug-in" in capfd.readouterr().err

    for template in psutil.Process().children():
        if template.cmdline()[-1:] == ["pfbench.bench.execution.worker"]:
            template.kill()
    assert not seen_in("after its death")["is_forked"]
    monkeypatch.setenv("MARK", "new")
    assert seen_in("c")["mark"] == os.environ["MARK"]
