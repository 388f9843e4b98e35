"""Gives each plug-in its own modules, although all plug-ins share one process.

Two plug-ins may each have a `helper.py`, or put their own `lib/` on the import path. So whatever a
plug-in adds to `sys.path` and imports from there is in place only while that plug-in runs.
"""

import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import takewhile
from pathlib import Path
from types import ModuleType

_TURN = threading.RLock()


class ImportScope:
    """A plug-in's entries of the import path, and the modules that were found there."""

    current: "ImportScope | None" = None

    def __init__(self, folder: Path, module: ModuleType, siblings: Iterable[str]) -> None:
        """`siblings` names the modules beside the plug-in, which hide others of those names."""
        self._path, self._modules = [str(folder)], {module.__name__: module}
        self._name, self._siblings = module.__name__, frozenset(siblings)
        self._outer_path: list[str] = []
        self._hidden: dict[str, ModuleType] = {}

    def _enter(self) -> None:
        taken = self._modules.keys() & sys.modules.keys()
        taken |= {name for name in self._siblings if self._is_another(sys.modules.get(name))}
        hidden = [name for name in sys.modules if _top(name) in taken] if taken else []
        self._hidden = {name: sys.modules.pop(name) for name in hidden}
        sys.modules.update(self._modules)
        sys.modules[self._name] = sys.modules.pop(self._name)  # what follows it there is new
        self._outer_path = sys.path.copy()
        sys.path[:0] = self._path

    def _leave(self) -> None:
        outer = set(self._outer_path) - set(self._path)
        self._path = [entry for entry in dict.fromkeys(sys.path) if entry not in outer]
        new = list(takewhile(self._name.__ne__, reversed(sys.modules)))
        own = {*self._modules, *(name for name in new if self._holds(sys.modules[name]))}
        sys.path[:] = self._outer_path  # only now, as a namespace package's folders depend on it
        names = [name for name in (*self._modules, *new) if _top(name) in own]
        self._modules |= {name: sys.modules.pop(name) for name in names if name in sys.modules}
        sys.modules.update(self._hidden)

    def _is_another(self, module: ModuleType | None) -> bool:
        """Return whether a module is the user's, but not from this plug-in's folders."""
        return bool(module and _users_location(module) and not self._holds(module))

    def _holds(self, module: ModuleType) -> bool:
        if (place := _users_location(module)) is None:
            return False
        return any(place.is_relative_to(Path(entry).absolute()) for entry in self._path)


def switch_to(scope: ImportScope | None) -> None:
    """Put this scope in place. It stays until another is, so a solve's time includes no switch."""
    if scope is not ImportScope.current:
        if ImportScope.current:
            ImportScope.current._leave()
        ImportScope.current = scope
        if scope:
            scope._enter()


@contextmanager
def callers_imports_restored() -> Iterator[None]:
    """Put the caller's own modules back after a block that runs plug-ins. Threads take turns."""
    with _TURN:
        before = ImportScope.current
        try:
            yield
        finally:
            switch_to(before)


@cache
def python_folders() -> tuple[str, ...]:
    """Return where Python, its installed packages and pfbench are, each ending in a separator."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return tuple(f"{folder}{os.sep}" for folder in (*folders, Path(__file__).parent.parent))


def _top(name: str) -> str:
    return name.partition(".")[0]


def _users_location(module: ModuleType) -> Path | None:
    """Return a module's file or a package's folder, or None if it is installed or has neither."""
    facts = getattr(module, "__dict__", {})
    place = facts.get("__file__") or next(iter(facts.get("__path__") or ()), None)
    if not isinstance(place, str) or place.startswith(python_folders()):
        return None
    return Path(place).absolute()
