"""An Octave or MATLAB process that stays open, and takes its requests through files.

MATLAB on Windows does not read a pipe. So the interpreter is given a single statement, which starts
the loop in `pfbench_serve.m`. That loop and this module take turns to wait for each other's files.
"""

import atexit
import codecs
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.driver.outcome import CannotRunError, Status
from pfbench.errors import NotApplicableError

_SERVER = "pfbench_serve"
_FOLDER_VARIABLE = "PFBENCH_SERVE_FOLDER"
_ONE_THREAD = "-singleCompThread"
_WINDOWS = os.name == "nt"
# The pause between two looks for an answer is a share of the time waited, so a solve is seldom
# disturbed.
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S, _SHARE_OF_WAIT = 0.001, 0.05, 0.2
# The guard's input ends when pfbench does, however that dies. It stops the interpreter even in the
# middle of a solve, with its children: on Windows, `matlab` only launches the real program.
_GUARD = """
import contextlib, os, shutil, signal, subprocess, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.stdin.read()
with contextlib.suppress(OSError):
    if os.name == "nt":
        subprocess.run(["taskkill", "/F", "/T", "/PID", sys.argv[1]])
    else:
        os.killpg(int(sys.argv[1]), signal.SIGKILL)
shutil.rmtree(sys.argv[2], ignore_errors=True)
"""


class Launch(NamedTuple):
    """How an interpreter is started: its command, and the text that it is given as input."""

    command: list[str]
    typed: str = ""


class Interpreter:
    """A running interpreter, which works in a temporary folder of its own."""

    def __init__(self, interpreter: str) -> None:
        # Files in the working folder hide the user's, so ours get a name that no user's file has.
        self.prefix = f"{_SERVER}_{secrets.token_hex(4)}"
        command, typed = launch(interpreter, self.prefix)
        self.folder = Path(tempfile.mkdtemp(prefix="pfbench-octave-"))
        atexit.register(shutil.rmtree, self.folder, ignore_errors=True)
        server = Path(__file__).with_name(f"{_SERVER}.m").read_text(encoding="utf-8")
        (self.folder / f"{self.prefix}.m").write_text(
            server.replace(_SERVER, self.prefix), encoding="utf-8"
        )
        self._requests, self._last_line = 0, ""
        self._file("input").write_text(typed, encoding="utf-8")
        with self._file("input").open("rb") as given, self._file("output").open("wb") as printed:
            self._process = subprocess.Popen(
                command,
                cwd=self.folder,
                env=os.environ | {_FOLDER_VARIABLE: str(self.folder)},
                stdin=given,
                stdout=printed,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self._process.pid), self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._output = self._file("output").open("rb", buffering=0)
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        atexit.register(self.close)

    @property
    def ended(self) -> bool:
        return self._process.poll() is not None

    def ask(self, task: str, **given: Any) -> dict[str, Any]:
        """Have the serving loop do a task, and return its answer.

        What the interpreter prints meanwhile goes to stderr, as for a Python plug-in.
        """
        from scipy import io  # slow to import

        self._requests += 1
        request, asked, answer, answered = files = [
            self._file(f"{self._requests}_{name}")
            for name in ("request.mat", "asked", "answer.mat", "answered")
        ]
        io.savemat(request, given | {"task": task}, oned_as="column")
        try:
            asked.touch()  # an empty file says that the one before it is complete
            self._wait_for(answered)
        except BaseException:  # after Ctrl-C, the interpreter would still be busy with this task
            self.close()
            raise
        result: dict[str, Any] = io.loadmat(answer, squeeze_me=True)
        for file in files:
            with suppress(OSError):  # Windows refuses while the interpreter has the file open
                file.unlink()
        return result

    def close(self) -> None:
        """Stop the interpreter, and delete its folder."""
        atexit.unregister(self.close)
        self._output.close()
        assert self._guard.stdin
        self._guard.stdin.close()
        with suppress(subprocess.TimeoutExpired):  # a forked process may hold its input open
            self._guard.wait(2)
        self._process.kill()
        self._process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _file(self, name: str) -> Path:
        return self.folder / f"{self.prefix}_{name}"

    def _wait_for(self, file: Path) -> None:
        began = time.monotonic()
        while True:
            ended, answered = self.ended, file.exists()
            self._pass_on_output()
            if answered:
                return
            if ended:
                cause = f"the interpreter ended with status {self._process.returncode}."
                raise CannotRunError(Status.ERROR, f"{cause} {self._last_line}".strip())
            pause = _SHARE_OF_WAIT * (time.monotonic() - began)
            time.sleep(min(max(pause, _SHORTEST_PAUSE_S), _LONGEST_PAUSE_S))

    def _pass_on_output(self) -> None:
        if text := self._decoder.decode(self._output.read()):
            sys.stderr.write(text)
            self._last_line = text.strip().rpartition("\n")[2] or self._last_line


def as_bytes(text: str) -> NDArray[np.uint8]:
    """Return text in the form in which the serving loop takes it, whatever its characters."""
    return np.frombuffer(text.encode("utf-8", "surrogateescape"), np.uint8).reshape(1, -1)


def launch(interpreter: str, function: str) -> Launch:
    """Say how to start an interpreter, given by its name or path, so that it calls a function.

    Any arguments after the name replace the usual ones, but not those that make the call or
    that keep MATLAB to one thread.
    """
    program, *arguments = [interpreter] if shutil.which(interpreter) else _words(interpreter)
    if not (found := (program == "octave" and shutil.which("octave-cli")) or shutil.which(program)):
        cure = "install it with `apt install octave` or the like, or name another `interpreter`"
        raise NotApplicableError(f"{program} is not on the PATH; {cure}")
    path = str(Path(found).absolute())
    if "matlab" not in Path(program).name.lower():
        usual = ["--quiet", "--norc", "--no-history"]
        return Launch([path, *(arguments or usual)], f"{function};\n")
    # A user's startup.m may have changed the folder.
    statement = f"cd(getenv('{_FOLDER_VARIABLE}')); {function}; builtin('exit')"
    if _ONE_THREAD not in arguments:  # MATLAB ignores the variables that limit other libraries
        arguments.insert(0, _ONE_THREAD)
    if _WINDOWS and "-wait" not in arguments:  # without it, the launcher returns at once
        arguments.insert(0, "-wait")
    flag = next((flag for flag in ("-batch", "-r") if flag in arguments), None)
    if flag is None:
        return Launch([path, *arguments, "-batch", statement])
    place = arguments.index(flag) + 1  # MATLAB takes one statement, so ours follows the user's
    own = [word for word in arguments[place : place + 1] if not word.startswith("-")]
    arguments[place : place + len(own)] = ["; ".join([*(s.rstrip("; ") for s in own), statement])]
    return Launch([path, *arguments])


def _words(command: str) -> list[str]:
    """Split a command as a shell does. On Windows, a backslash is part of a path."""
    return shlex.split(command.replace("\\", "\\\\") if _WINDOWS else command) or [""]
