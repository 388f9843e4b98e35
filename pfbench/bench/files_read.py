"""The files that a plug-in reads, such as trained weights. Its results hold only while they do.

A worker sees every file that Python opens, imports or loads as a library. It cannot see what
compiled code or Octave opens, so it also takes each file that the plug-in's text or options name.
"""

import os
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec, source_from_cache
from itertools import product
from pathlib import Path
from types import FrameType
from typing import Any, Literal, NamedTuple

from pfbench.bench.cells import Cell, Plan
from pfbench.catalogue.matlab_file import MatlabFile
from pfbench.catalogue.plugin_file import PluginFile, imported_names
from pfbench.driver.import_scope import python_folders
from pfbench.files.digest import ABSENT, file_digest
from pfbench.files.locate import bundled
from pfbench.linalg.compiled import CLOCK
from pfbench.runs.record import Record
from pfbench.spec.method_entry import Plugin

_OPENING_EVENTS = ("open", "import", "ctypes.dlopen", "sqlite3.connect")
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND  # a file opened to be updated is also read
_CODE_SUFFIXES = (".py", ".pyc", ".so", ".pyd")
_SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")
_COMPILERS_CACHE = re.compile(r"__pycache__|\.nb[ci](\.tmp\.\w+)?$")  # Python's and numba's
_QUOTED = re.compile(r"""(?=(['"])([^'"\n]{1,255})\1)""")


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
    zipped = Path(sysconfig.get_path("stdlib")).with_name(
        "python{}{}.zip".format(*sys.version_info)
    )
    return *python_folders(), str(zipped), *(f"{folder}{os.sep}" for folder in others)


class FileNotice(NamedTuple):
    """A worker's word to its supervisor that a file was opened."""

    reader: str | None
    """The plug-in that opened it; or None if that was code which plug-ins may share."""
    path: str
    use: Literal["input", "output", "rewritten"]
    """An input that the plug-in goes on to write to is `rewritten`. An output is never an input."""
    digest: str = ""


def _readers_of(cell: Cell) -> list[str]:
    """Name each plug-in that a cell runs. Two copies of one plug-in may read different files."""
    installed = filter(None, [cell.description.solver.code_digest])
    return [str(plugin.path) for plugin in cell.method.plugins] or list(installed)


class FileLog:
    """Gathers a worker's notices, so that each record can list its plug-in's files."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._folder = plan, plan.experiment.path.parent
        self._files: dict[str | None, dict[str, str]] = {}
        self._rewritten: set[str] = set()
        self._shares: dict[str, bool] = {}

    def note(self, notice: FileNotice) -> None:
        path = path_from(self._folder, notice.path)
        if notice.use == "input":
            self._files.setdefault(notice.reader, {}).setdefault(path, notice.digest)
        elif notice.use == "rewritten":
            self._rewritten.add(path)
        else:
            for files in self._files.values():
                files.pop(path, None)

    def add_to(self, record: Record) -> None:
        if not record.solver.code_digest:
            return
        cell, files = self._plan.cell(record.cell), record.provenance.files_read
        if (label := record.solver.method_label) not in self._shares:
            plugins = cell.method.plugins
            self._shares[label] = not plugins or any(map(_may_use_shared_modules, plugins))
        for reader in (*[None] * self._shares[label], *_readers_of(cell)):
            files |= self._files.get(reader, {})
        record.provenance.files_rewritten = sorted(self._rewritten & files.keys())


def _may_use_shared_modules(plugin: Plugin) -> bool:
    """Whether a plug-in imports any module of the user's, which another may have loaded first."""
    if not isinstance(plugin, PluginFile):
        return not isinstance(plugin, MatlabFile)
    if plugin.siblings or re.search(r"__import__|importlib|sys\.path", plugin.text):
        return True
    specs = map(find_spec, imported_names(plugin.text) - sys.stdlib_module_names)
    return not all(spec and (spec.origin or "").startswith(installed_folders()) for spec in specs)


class FileCheck:
    """Tells whether files are as a record has them. Each is read once."""

    def __init__(self, spec_folder: Path) -> None:
        self._folder, self._digests = spec_folder.resolve(), dict[str, str]()

    def unchanged(self, files: Mapping[str, str], left: Mapping[str, str]) -> bool:
        """A file that the plug-in itself rewrote is unchanged if it is as the run `left` it."""
        for path in files.keys() - self._digests.keys():
            self._digests[path] = file_digest(self._folder / path)
        return all(self._digests[path] in (then, left.get(path)) for path, then in files.items())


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
        self._sent: dict[tuple[str | None, str], str] = {}
        self._inputs: set[str] = set()
        """The files that were there, and were opened for reading before any writing."""
        self._outputs: set[str] = set()
        self._rewritten: set[str] = set()
        self._busy = False

    def introduce(self, cell: Cell) -> Cell:
        """Begin to watch for this cell's method if it is a plug-in, and return the cell."""
        readers = _readers_of(cell)
        label = cell.description.solver.method_label
        if not readers or label in self._introduced:
            return cell
        if not self._introduced:
            sys.addaudithook(self._on_event)
        self._introduced.add(label)
        for plugin in cell.method.plugins:
            beside = [plugin.path.parent / name for name, _ in plugin.siblings]
            self._own_code += [f"{module}{end}" for module in beside for end in (".py", os.sep)]
            self._own_code.append(str(plugin.path))
        self._busy = True
        for path, reader in product(self._named_files(cell), readers):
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
        if path.startswith(self._ignored) or _COMPILERS_CACHE.search(path) or path in self._outputs:
            return
        if path.endswith(".py") and path.startswith(tuple(self._own_code)):
            return
        if writes and path not in self._inputs:
            self._outputs.add(path)
            self._send(FileNotice(None, path, "output"))
        elif writes and path not in self._rewritten:
            self._rewritten.add(path)
            self._send(FileNotice(None, path, "rewritten"))
        if writes or not (readers := _readers_of(cell := self._plan.cell(self._running()))):
            return
        if ABSENT not in [self._note_reading(reader, path) for reader in readers]:
            self._inputs.add(path)
        # A module from elsewhere is loaded once, and may keep what it reads for other plug-ins too.
        own = tuple(f"{plugin.path.parent}{os.sep}" for plugin in cell.method.plugins)
        running = self._users_files_running() | ({path} if path.endswith(_CODE_SUFFIXES) else set())
        if not all(file.startswith(own) for file in running):
            self._note_reading(None, path)

    def _users_files_running(self) -> set[str]:
        files = set()
        frame: FrameType | None = sys._getframe()
        while frame:
            files.add(frame.f_code.co_filename)
            frame = frame.f_back
        return {file for file in files if not file.startswith((*self._ignored, "<"))}

    def _note_reading(self, reader: str | None, path: str) -> str:
        """Return the file's hash, as this reader first found it."""
        if (reader, path) not in self._sent:
            with CLOCK.paused():
                self._sent[reader, path] = found = file_digest(path)
                self._send(FileNotice(reader, path, "input", found))
        return self._sent[reader, path]
