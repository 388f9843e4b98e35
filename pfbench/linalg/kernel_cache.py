"""numba's cache on disk, made safe: a fault in it costs a compilation, and nothing else.

numba compiles a kernel again only when the kernel's own file changes. Yet the machine code also
holds the constants and the other kernels that it uses, from any file. So each cached kernel is
stored here under a fingerprint of everything that it uses.
"""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_LOCK_SECONDS = 30
# The fingerprint stops at these packages, and takes their versions in place of their code.
_LIBRARIES = {"numba", "llvmlite", "numpy", "scipy", *sys.stdlib_module_names}
_SCALARS = (type(None), bool, int, float, complex, str, bytes)
_UNKNOWN_NUMBA = (
    f"compiled code cannot be kept, since the cache of numba {numba.__version__} is not as pfbench "
    "expects; every start will be slow until you install another version of numba"
)


def keep_on_disk(kernel: Any, function: Callable[..., object]) -> None:
    """Give a disk cache to the `kernel` that numba has made of `function`.

    This rests on private parts of numba. If they have changed, a note says so and the kernel is
    compiled in every process.
    """
    if kernel is function:  # NUMBA_DISABLE_JIT is set
        return
    try:
        if not hasattr(kernel._cache, "load_overload"):
            raise TypeError("numba's kernel keeps something else under this name")
        kernel._cache = _KernelCache(function, kernel)
    except Exception:
        _say_once(_UNKNOWN_NUMBA)


class _KernelCache:
    """Stands between a kernel and numba's cache, and adds the fingerprint to every key."""

    def __init__(self, function: Callable[..., object], kernel: Any) -> None:
        from numba.core.caching import FunctionCache

        self._kernel, self._no_cache = kernel, kernel._cache
        self._keys: dict[Any, tuple[Any, str]] = {}
        self._disk: Any = None
        self._load_absent: Callable[[], object] = lambda: None
        """Asks numba's cache for a key that was never saved, to check that it tells keys apart."""
        self._obstacle = ""
        """The reason why the disk is not used, or "" while it is."""
        try:
            self._disk = FunctionCache(function)
        except (RuntimeError, OSError):  # it found no folder to write to
            self._obstacle = (
                "compiled code cannot be kept; set NUMBA_CACHE_DIR to a folder that you can write"
            )
            return
        self._folder = Path(self._disk.cache_path)
        self._file_stem = self._disk._impl.filename_base
        self._load_index = self._disk._cache_file._load_index

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks of a cache is answered by numba's own."""
        return getattr(vars(self).get("_disk") or vars(self).get("_no_cache"), name)

    def load_overload(self, signature: Any, *more: Any, **named: Any) -> Any:
        """Load a kernel. One that is damaged or has other argument types is compiled anew."""
        if self._obstacle:
            return None
        try:
            load = self._disk.load_overload
            # The key is made before compiling, from the values that the compiler is about to see.
            key = self._keys[signature] = signature, _fingerprint(self._kernel, signature)
        except Exception:
            self._obstacle = _UNKNOWN_NUMBA
            return None
        with suppress(Exception):
            found = load(key, *more, **named)
            if found is not None and tuple(found.signature.args) == tuple(signature):
                return found
        self._load_absent = partial(load, (signature, "no fingerprint"), *more, **named)
        return None

    def save_overload(self, signature: Any, *more: Any, **named: Any) -> None:
        if not self._obstacle:
            try:
                self._save(self._keys[signature], *more, **named)
            except OSError:  # a full disk or a busy lock, which costs only a compilation
                pass
            except Exception:
                self._obstacle = _UNKNOWN_NUMBA
        if self._obstacle:
            _say_once(self._obstacle)

    def _save(self, key: tuple[Any, str], *more: Any, **named: Any) -> None:
        """Save a kernel under a lock, lest two processes give one file's number to two versions."""
        from filelock import FileLock  # slow to import

        with FileLock(self._folder / "kernels.lock", timeout=_LOCK_SECONDS):
            if not self._has_index():
                self._delete_files()
            try:
                self._disk.save_overload(key, *more, **named)
                if self._load_absent() is not None:
                    raise TypeError("numba finds a kernel whatever its fingerprint")
            except Exception:
                self._delete_files()
                raise

    def _has_index(self) -> bool:
        with suppress(Exception):
            return bool(self._load_index())
        return False

    def _delete_files(self) -> None:
        for file in self._folder.glob(f"{self._file_stem}.*"):
            file.unlink()


def _fingerprint(kernel: Any, argument_types: Any) -> str:
    """Hash all that goes into the kernel's machine code. The hash is the same in every process."""
    description = _Description()
    description.add((kernel, tuple(argument_types), np.__version__))
    return hashlib.sha256("\0".join(description.parts).encode(errors="replace")).hexdigest()


class _Description:
    """Describes values in text, following functions to the globals and functions that they use."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        # Keeping each value alive stops Python from giving its id to another.
        self._seen: dict[tuple[int, tuple[str, ...]], tuple[int, Any]] = {}

    def add(self, value: Any, names: tuple[str, ...] = ()) -> None:
        """Describe a value.

        `names` are those in the code that uses it: maybe a module's attributes.
        """
        if type(value) in _SCALARS:
            self.parts.append(repr(value))
        elif isinstance(value, np.ndarray | np.generic):
            content = hashlib.sha256(value.tobytes()).hexdigest()
            self.parts.append(f"{value.dtype!r} {value.shape} {value.strides} {content}")
        elif isinstance(value, tuple):
            self.parts.append(f"tuple of {len(value)}: {getattr(value, '_fields', '')}")
            for element in value:
                self.add(element, names)
        elif isinstance(value, set | frozenset):
            self.add(tuple(sorted(value, key=repr)))
        elif isinstance(value, CodeType):
            self.add((value.co_code, value.co_consts, value.co_names, value.co_varnames))
            self.add((value.co_argcount, value.co_exceptiontable))
        elif isinstance(value, numba.types.Type):
            self._add_numba_type(value)
        elif self._is_new(value, names if isinstance(value, ModuleType) else ()):
            self._add_object(value, names)

    def _is_new(self, value: Any, names: tuple[str, ...]) -> bool:
        """Return whether a value is met for the first time. If not, describe it by a number."""
        if (key := (id(value), names)) in self._seen:
            self.parts.append(f"see {self._seen[key][0]}")
            return False
        self._seen[key] = len(self._seen), value
        return True

    def _add_object(self, value: Any, names: tuple[str, ...]) -> None:
        if isinstance(value, ModuleType):
            self._add_module(value, names)
        elif isinstance(value, list):
            self.add(tuple(value), names)
        elif isinstance(value, dict):
            self.add(tuple(value.items()), names)
        elif isinstance(value, Enum):
            self.add((type(value), value.name, value.value))
        elif isinstance(value, FunctionType | type) and _is_library(value.__module__):
            self.parts.append(f"{value.__module__}.{value.__qualname__}")
        elif isinstance(value, FunctionType):
            self._add_function(value)
            for implementation in _overloads_of(value):
                self._add_extension(implementation)
        elif isinstance(value, type):
            self._add_class(value)
        elif numba.extending.is_jitted(value):
            self.add((value.py_func, value.targetoptions, value.locals))
        elif isinstance(wrapped := getattr(value, "__wrapped__", None), FunctionType):
            self._add_extension(wrapped)  # an intrinsic, or a function made by `vectorize`
        elif _is_library(type(value).__module__):
            self.parts.append(re.sub(r" at 0x\w+", "", repr(value)))
        else:
            self.add((type(value), getattr(value, "__dict__", None)))

    def _add_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self.parts.append(module.__name__)
        if _is_library(module.__name__):
            self.add(vars(module).get("__version__"))
        else:
            self.add(tuple((n, getattr(module, n)) for n in names if hasattr(module, n)), names)

    def _add_function(self, function: FunctionType) -> None:
        names = tuple(dict.fromkeys(_names_in(function.__code__)))
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__), names)
        self.add(tuple(cell.cell_contents for cell in function.__closure__ or ()), names)
        known = function.__globals__
        self.add(tuple((name, known[name]) for name in names if name in known), names)

    def _add_class(self, kind: type) -> None:
        """Describe a class by its constants and methods, enumeration members or tuple fields."""
        self.add((kind.__qualname__, kind.__bases__))
        for name, value in list(vars(kind).items()):
            if isinstance(value, FunctionType):
                if name == "__init__" or not name.startswith("_"):
                    self.add((name, value))
            elif isinstance(value, (*_SCALARS, tuple, Enum)) and not name.startswith("__"):
                self.add((name, value))

    def _add_numba_type(self, kind: Any) -> None:
        self.parts.append(re.sub(r" at 0x\w+", "", kind.name))
        if not _is_library(type(kind).__module__):
            self._add_extension(type(kind))
        if isinstance(kind, numba.types.BaseTuple):
            self.add((tuple(kind), tuple(getattr(kind, "fields", ()))))
        if isinstance(kind, numba.types.EnumMember):
            self.add(kind.instance_class)

    def _add_extension(self, definition: Any) -> None:
        """A module that teaches numba new types or operations counts as a whole.

        It registers its code with numba, so no chain of names leads to that code from a kernel.
        """
        self.add(definition)
        module = sys.modules.get(definition.__module__)
        if module is None or _is_library(module.__name__) or not self._is_new(vars(module), ()):
            return
        with suppress(AttributeError, OSError):  # a module need not have a file
            self.parts.append(hashlib.sha256(Path(str(module.__file__)).read_bytes()).hexdigest())
        for name, value in list(vars(module).items()):
            own = isinstance(value, FunctionType | type) and value.__module__ == module.__name__
            if (own or isinstance(value, (*_SCALARS, tuple))) and not name.startswith("__"):
                self.add((name, value))


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the names of the globals and attributes that this code and its inner functions use."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _overloads_of(function: FunctionType) -> list[Any]:
    """Return the functions that numba's `overload` compiles in place of this one."""
    from numba.core.typing.templates import builtin_registry

    return [
        template._overload_func
        for overloaded, kind in builtin_registry.globals
        if overloaded is function
        for template in kind.templates
        if hasattr(template, "_overload_func") or "Overload" in template.__name__
    ]


def _is_library(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] in _LIBRARIES


@cache
def _say_once(note: str) -> None:
    print(f"note: {note}", file=sys.stderr)
