"""How Octave and MATLAB are started, driven and stopped. A script stands in for MATLAB."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import posix_only

import pfbench
from pfbench.bench.execution.child import environment
from pfbench.peers import interpreter

pytestmark = posix_only
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="no Octave here")
HEAD = "function [V, ok, i] = mine(Ybus, Sbus, V0, ref, pv, pq, mpopt)\n"
NEWTON = "[V, ok, i] = newtonpf(Ybus, Sbus, V0, ref, pv, pq, mpopt);\n"
ONE = "-singleCompThread"
# Like MATLAB on Windows, it reads no input and does its work in a child. It also leaves the folder,
# as a startup.m may.
LAUNCHER = """#!/bin/sh
while [ "$1" != -batch ]; do shift || exit 9; done
cd /
octave-cli --quiet --norc --no-history --eval "$2" < /dev/null
exit $?
"""


@pytest.fixture
def matlab(write):
    path = Path(write("bin/matlab", LAUNCHER)).absolute()
    path.chmod(0o755)
    return str(path)


@needs_octave
@pytest.mark.parametrize("command", ["octave", "octave-cli -q --no-history", "{}", "{} -nojvm"])
def test_a_function_runs_and_what_it_prints_reaches_stderr(write, matlab, capsys, command):
    solver = write("mine.m", f"{HEAD}fprintf('é out'); fprintf(2, 'an error');\n{NEWTON}")
    for _ in range(2):
        solution = pfbench.solve("case9", str(solver), interpreter=command.format(matlab))
        assert solution.converged, solution.detail
        out, err = capsys.readouterr()
        assert (out, err.count("é out"), err.count("an error")) == ("", 1, 1)


@needs_octave
def test_a_function_may_clear_everything_and_close_every_file(write):
    solver = write("mine.m", f"{HEAD}{NEWTON}fclose('all'); clear functions; clear global;\n")
    assert all(pfbench.solve("case9", str(solver)).converged for _ in range(2))


@pytest.mark.parametrize(
    ("windows", "arguments", "expected"),
    [
        (False, "", [ONE, "-batch", "OURS"]),
        (True, "", ["-wait", ONE, "-batch", "OURS"]),
        (True, r"-wait -c C:\licence", [ONE, "-wait", "-c", r"C:\licence", "-batch", "OURS"]),
        (False, "-nodesktop -r", [ONE, "-nodesktop", "-r", "OURS"]),
        (False, "-r 'setup;' -nojvm", [ONE, "-r", "setup; OURS", "-nojvm"]),
        (False, f"-nojvm {ONE}", ["-nojvm", ONE, "-batch", "OURS"]),
    ],
)
def test_matlab_gets_its_statement_as_an_argument(
    matlab, monkeypatch, windows, arguments, expected
):
    monkeypatch.setattr(interpreter, "_WINDOWS", windows)
    ours = "cd(getenv('PFBENCH_SERVE_FOLDER')); serve; builtin('exit')"
    command = [matlab, *(word.replace("OURS", ours) for word in expected)]
    assert interpreter.launch(f"{matlab} {arguments}", "serve") == (command, "")


@needs_octave
@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_octave_starts_no_thread_for_a_factorisation_in_a_workers_environment():
    """Its sparse Cholesky asks OpenMP for four threads, whatever OMP_NUM_THREADS says."""
    count = "disp(numel(readdir('/proc/self/task')));"
    work = "gallery('poisson', 150) \\ ones(150^2, 1); rand(300) ^ 2;"
    command = ["octave-cli", "--quiet", "--norc", "--eval", count + work + count]
    printed = subprocess.run(command, env=environment(), capture_output=True, text=True).stdout
    before, after = printed.split()
    assert after == before


def test_an_interpreter_that_does_not_start_is_reported_with_its_last_words(write, matlab):
    Path(matlab).write_text("#!/bin/sh\necho 'No licence is free.'\nexit 4\n")
    detail = pfbench.solve("case9", "matpower", interpreter=matlab).detail
    assert "ended with status 4. No licence is free." in detail


def comes_true(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@needs_octave
@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_busy_interpreter_and_its_folder_are_gone_once_pfbench_is_killed(write, matlab, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    solver = write("mine.m", f"{HEAD}fprintf('pid %d\\n', getpid()); fflush(1);\nwhile true, end\n")
    code = f"import pfbench; pfbench.solve('case9', {str(solver)!r}, interpreter={matlab!r})"
    with subprocess.Popen(
        [sys.executable, "-c", code],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        pid = next(int(line.split()[1]) for line in process.stderr if line.startswith("pid "))
        assert is_running(pid)
        process.kill()
    assert comes_true(lambda: not is_running(pid) and not any(scratch.glob("pfbench-octave-*")))


@needs_octave
def test_an_idle_interpreter_ends_by_itself_once_its_folder_is_deleted():
    octave = interpreter.Interpreter("octave")
    octave.ask("add_to_path", folder=interpreter.as_bytes("."))
    shutil.rmtree(octave.folder)
    assert comes_true(lambda: octave.ended)
    octave.close()
