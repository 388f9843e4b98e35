"""The files that a plug-in reads, such as trained weights. Its results hold only while they do.

A worker sees every file that Python opens, imports or loads as a library. It cannot see what
compiled code or Octave opens, so it also takes each file that the plug-in's text or options name.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec, source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from pfbench.bench.cells import Cell, Plan
from pfbench.catalogue.matlab_file import MatlabFile
from pfbench.catalogue.plugin_file import PluginFile, imported_names
from pfbench.driver.import_scope import python_folders
from pfbench.files.locate import bundled
from pfbench.linalg.compiled import CLOCK
from pfbench.runs.record import Record

_ABSENT = "absent"
_OPENING_EVENTS = ("open", "import", "ctypes.dlopen", "sqlite3.connect")
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND  # a file opened to be updated is also read
_CODE_SUFFIXES = (".py", ".pyc", ".so", ".pyd")
_SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")
_QUOTED = re.compile(r"""(?=(['"])([^'"\n]{1,255})\1)""")


def file_digest(path: str | Path) -> str:
    try:
        if not Path(path).is_file():
            return _ABSENT
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except (OSError, ValueError):
        return _ABSENT


def path_from(folder: Path, path: str | Path) -> str:
    """A relative path where there is one, since results are meant to be published and moved.

    A symbolic link in `path` is kept, since it may later point at another file.
    """
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(path).absolute().as_posix()


def installed_folders() -> tuple[str, ...]:
    """Where Python, its packages, pfbench and the system keep files that are not the user's."""
    others = bundled("cases"), bundled("papers"), *_SYSTEM_FOLDERS
    return *python_folders(), *(f"{folder}{os.sep}" for folder in others)


class FileNotice(NamedTuple):
    """A worker's word to its supervisor that a file was opened."""

    reader: str | None
    """The hash of a plug-in's code; or None if code that plug-ins may share opened the file."""
    path: str
    digest: str | None
    """None if the file was opened for writing, which makes it an output."""


class FileLog:
    """Gathers a worker's notices, so that each record can list its plug-in's files."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._folder = plan, plan.experiment.path.parent
        self._files: dict[str | None, dict[str, str]] = {}
        self._shares: dict[str, bool] = {}

    def note(self, notice: FileNotice) -> None:
        path = path_from(self._folder, notice.path)
        if notice.digest:
            self._files.setdefault(notice.reader, {}).setdefault(path, notice.digest)
        else:
            for files in self._files.values():
                files.pop(path, None)

    def read_by(self, record: Record) -> dict[str, str]:
        if not (reader := record.solver.code_digest):
            return {}
        if reader not in self._shares:
            plugins = self._plan.cell(record.cell).method.plugins
            self._shares[reader] = not plugins or any(map(_may_use_shared_modules, plugins))
        shared = self._files.get(None, {}) if self._shares[reader] else {}
        return shared | self._files.get(reader, {})


def _may_use_shared_modules(plugin: PluginFile | MatlabFile) -> bool:
    """Whether a plug-in imports any module of the user's, which another may have loaded first."""
    if not isinstance(plugin, PluginFile):
        return False
    if plugin.siblings or re.search(r"__import__|importlib|sys\.path", plugin.text):
        return True
    specs = map(find_spec, imported_names(plugin.text) - sys.stdlib_module_names)
    return not all(spec and (spec.origin or "").startswith(installed_folders()) for spec in specs)


class FileCheck:
    """Tells whether files are as a record has them. Each is read once."""

    def __init__(self, spec_folder: Path) -> None:
        self._folder, self._digests = spec_folder.resolve(), dict[str, str]()

    def unchanged(self, files: Mapping[str, str]) -> bool:
        for path in files.keys() - self._digests.keys():
            self._digests[path] = file_digest(self._folder / path)
        return all(self._digests[path] == then for path, then in files.items())


class FileWatcher:
    """Runs in a worker, and sends a notice when a plug-in's cell first opens a file."""

    def __init__(
        self,
        plan: Plan,
        running: Callable[[], int],
        send: Callable[[FileNotice], None],
        scratch: Path,
    ) -> None:
        """`running` gives the number of the cell in hand. Files under `scratch` do not count."""
        self._plan, self._running, self._send = plan, running, send
        self._ignored = (*installed_folders(), f"{scratch}{os.sep}")
        self._introduced: set[str] = set()
        self._own_code: list[str] = []
        """The modules beside plug-ins, which are part of the hash of their code already."""
        self._sent: set[tuple[str | None, str]] = set()
        self._busy = False

    def introduce(self, cell: Cell) -> Cell:
        """Begin to watch for this cell's method if it is a plug-in, and return the cell."""
        reader = cell.description.solver.code_digest
        label = cell.description.solver.method_label
        if not reader or label in self._introduced:
            return cell
        if not self._introduced:
            sys.addaudithook(self._on_event)
        self._introduced.add(label)
        for plugin in cell.method.plugins:
            beside = [plugin.path.parent / name for name, _ in plugin.siblings]
            self._own_code += [f"{module}{end}" for module in beside for end in (".py", os.sep)]
            self._own_code.append(str(plugin.path))
        self._busy = True
        for path in self._named_files(cell):
            self._note_reading(reader, path)
        self._busy = False
        return cell

    def _named_files(self, cell: Cell) -> Iterator[str]:
        texts = [repr(cell.description.solver.options)]
        folders = [self._plan.experiment.path.parent, Path()]
        for plugin in cell.method.plugins:
            texts += [plugin.text, *(text for _, text in plugin.siblings)]
            folders.append(plugin.path.parent)
        names = {found[2] for text in texts for found in _QUOTED.finditer(text)}
        for name in names | {name.lstrip("/\\") for name in names}:  # as in folder + "/w.npy"
            for path in (folder.absolute() / name for folder in folders):
                with suppress(OSError, ValueError):
                    if path.is_file() and not str(path).startswith(self._ignored):
                        yield str(path)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _OPENING_EVENTS or self._busy:
            return
        self._busy = True
        try:
            path = arguments[1] if event == "import" else arguments[0]
            if isinstance(path, str | bytes | os.PathLike) and self._running() >= 0:
                writes = event == "open" and arguments[2] & _WRITING
                self._on_opening(str(Path(os.fsdecode(path)).absolute()), bool(writes))
        finally:
            self._busy = False

    def _on_opening(self, path: str, writes: bool) -> None:
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = source_from_cache(path)
        if path.startswith(self._ignored) or "__pycache__" in path:
            return
        if path.endswith(".py") and path.startswith(tuple(self._own_code)):
            return
        if writes:
            if stale := {sent for sent in self._sent if sent[1] == path}:
                self._sent -= stale
                self._send(FileNotice(None, path, None))
            return
        cell = self._plan.cell(self._running())
        if not (reader := cell.description.solver.code_digest):
            return
        # A module is loaded once, and may keep what it reads, whichever plug-ins then use it.
        own = {str(plugin.path) for plugin in cell.method.plugins}
        self._note_reading(reader, path)
        if path.endswith(_CODE_SUFFIXES) or self._users_files_running() - own:
            self._note_reading(None, path)

    def _users_files_running(self) -> set[str]:
        files = set()
        frame: FrameType | None = sys._getframe()
        while frame:
            files.add(frame.f_code.co_filename)
            frame = frame.f_back
        return {file for file in files if not file.startswith((*self._ignored, "<"))}

    def _note_reading(self, reader: str | None, path: str) -> None:
        if (reader, path) not in self._sent:
            self._sent.add((reader, path))
            with CLOCK.paused():
                self._send(FileNotice(reader, path, file_digest(path)))
