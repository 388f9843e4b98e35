"""Methods from a user's Python file. Loading one runs its code."""

import ast
import hashlib
import importlib
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from pfbench.driver.hosting import Hosting
from pfbench.driver.import_scope import ImportScope, callers_imports_restored, switch_to
from pfbench.driver.method import Method
from pfbench.errors import InputError
from pfbench.files.text import read_text


@dataclass(frozen=True)
class PluginFile:
    """A plug-in's Python file. Its text is kept so that it runs on a worker that lacks the file."""

    path: Path
    text: str
    siblings: tuple[tuple[str, str], ...] = ()
    """The name and text of each module or package beside the file that it imports, even indirectly.
    """

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        text, found = read_text(path), dict[str, str]()
        wanted = imported_names(text)
        while wanted:
            name = wanted.pop()
            files = [*(path.parent / name).rglob("*.py"), *path.parent.glob(f"{name}.py")]
            if files and name not in found and name != "pfbench":
                texts = [read_text(file) for file in sorted(files)]
                found[name] = "\n".join(texts)
                wanted.update(*map(imported_names, texts))
        return cls(path.absolute(), text, tuple(sorted(found.items())))

    @property
    def methods(self) -> dict[str, Method]:
        return _loaded(self)

    def loaded_again(self) -> dict[str, Method]:
        """Run the file and its own modules anew, for methods that share no state with others."""
        return _loaded.__wrapped__(self)


def methods_in(module: ModuleType) -> dict[str, Method]:
    """Return the methods that a module defines, leaving out those that it imports."""
    found = (getattr(value, "pfbench_method", None) for value in vars(module).values())
    own = (m for m in found if isinstance(m, Method) and m.function.__module__ == module.__name__)
    return {m.name: m for m in own}


def imported_names(text: str) -> set[str]:
    """Return the top-level modules that the code imports anywhere, without running it."""
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return set()  # loading it reports the mistake
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    return {name.partition(".")[0] for name in names}


def _module_name(plugin: PluginFile) -> str:
    """Return the file's own name if no other module has it, so that a new process can import it."""
    name = plugin.path.stem
    is_free = name.isidentifier() and name not in sys.modules
    if is_free and ((other := find_spec(name)) is None or other.origin == str(plugin.path)):
        return name
    return f"pfbench_plugin_{hashlib.sha256(repr(plugin).encode()).hexdigest()[:12]}"


@cache
def _loaded(plugin: PluginFile) -> dict[str, Method]:
    path = plugin.path
    try:
        with callers_imports_restored(), redirect_stdout(sys.stderr):
            switch_to(None)
            importlib.invalidate_caches()
            module = ModuleType(_module_name(plugin))
            module.__file__ = str(path)
            imports = ImportScope(path.parent, module, (name for name, _ in plugin.siblings))
            with Hosting(imports):
                exec(compile(plugin.text, path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        place = f"{path}, line {frames[-1].lineno}" if frames else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    if not (methods := methods_in(module)):
        raise InputError(
            f"{path}: it declares no method with @pfbench.method or @pfbench.black_box"
        )
    return {name: replace(method, imports=imports) for name, method in methods.items()}
