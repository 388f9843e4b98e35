"""Methods from a user's Python file. Loading one runs its code."""

import hashlib
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType

from pfbench.errors import InputError
from pfbench.formats.text import read_text
from pfbench.methods.registry import Method, methods_in


@dataclass(frozen=True)
class PluginFile:
    """Holds the text itself, so that it runs unchanged on a worker that has no such file."""

    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        return cls(path.absolute(), read_text(path))

    @property
    def methods(self) -> dict[str, Method]:
        return _loaded(self)

    def sources(self) -> list[str]:
        """Its text, and that of the modules it has imported from its own folder."""
        files = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
        own = (
            path
            for path in sorted(Path(file) for file in files if isinstance(file, str))
            if path.is_relative_to(self.path.parent) and path != self.path and path.suffix == ".py"
            if not {"site-packages", "pfbench"} & set(path.relative_to(self.path.parent).parts)
            if not path.is_relative_to(sys.base_prefix)
        )
        return [self.text, *(read_text(path) for path in own if path.is_file())]


@cache
def _loaded(plugin: PluginFile) -> dict[str, Method]:
    path = plugin.path
    module = ModuleType(f"pfbench_plugin_{hashlib.sha256(plugin.text.encode()).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        with redirect_stdout(sys.stderr):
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
    return methods
