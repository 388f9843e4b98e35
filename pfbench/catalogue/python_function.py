"""A method that is given as a decorated function, as from a notebook's cell.

It travels to a worker by cloudpickle, with the globals and helpers that it uses. A stored run keeps
only its name and a hash, so opening one runs no code.
"""

import hashlib
import inspect
import io
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cached_property, lru_cache
from importlib import import_module
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from pfbench.catalogue.plugin_file import PluginFile
from pfbench.driver.import_scope import python_folders
from pfbench.driver.method import Method
from pfbench.errors import InputError

IN_MEMORY = "(a Python function)"
"""What a stored run has in place of such a method's file."""
_CACHED = type(lru_cache(len))


class PythonFunction:
    """Stands where a plug-in's file would. Nothing is pickled until a run needs it."""

    siblings: tuple[tuple[str, str], ...] = ()

    def __init__(self, function: Callable[..., Any]) -> None:
        method = getattr(function, "pfbench_method", None)
        if not isinstance(method, Method):
            name = getattr(function, "__name__", type(function).__name__)
            raise InputError(
                f'{name} is not declared as a method; put @pfbench.method("name") above a '
                'generator of iterates, or @pfbench.black_box("name") above any other solver'
            )
        self.path, self.name = Path.cwd() / IN_MEMORY, method.name
        self.methods = {method.name: method}

    def __getstate__(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("path", "name", "text", "_pickled")}

    @cached_property
    def methods(self) -> dict[str, Method]:
        """A worker loads the function in its first cell, which is then blamed for any failure."""
        return self.loaded_again()

    def loaded_again(self) -> dict[str, Method]:
        """Return the method with its globals as they were sent, unless a module holds it."""
        pickled = io.BytesIO(self._pickled)
        for name, (folder, values) in pickle.load(pickled).items():
            if folder not in sys.path:
                sys.path.append(folder)
            vars(import_module(name)).update(values)
        return {self.name: pickle.load(pickled)}

    @cached_property
    def text(self) -> str:
        """What counts as its code: a hash of all that it uses, and its source if there is any."""
        method, hashed = self.methods[self.name], io.BytesIO()
        modules = self._dump(fingerprinter := _Fingerprinter(hashed))
        fingerprinter.dump({name: values for name, (_, values) in modules.items()})
        texts = [hashlib.sha256(hashed.getvalue()).hexdigest()]
        module = sys.modules.get(method.function.__module__)
        with suppress(OSError, TypeError, InputError):
            if module and _is_imported_by_name(method.function):  # its pickle holds no code
                file = PluginFile.read(Path(inspect.getfile(module)))
                texts += [file.text, *(text for _, text in file.siblings)]
            else:
                texts.append(inspect.getsource(method.function))
        return "\n".join(texts)

    @cached_property
    def _pickled(self) -> bytes:
        modules = self._dump(_Pickler(pickled := io.BytesIO()))
        return pickle.dumps(modules) + pickled.getvalue()

    def _dump(self, pickler: "_Pickler") -> dict[str, tuple[str, dict[str, Any]]]:
        """Pickle the method. Return the folder and settings of each user's module that it names."""
        try:
            pickler.dump(self.methods[self.name])
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to a worker process, because of something that it "
                f"uses: {error}; make that object inside the function, or in a module that it "
                "imports"
            ) from None
        return {
            name: (str(place.parents[name.count(".") + (place.stem == "__init__")]), _plain(module))
            for name, module in sorted(sys.modules.items())
            if name.partition(".")[0] in pickler.packages - {"__main__"}
            and (file := getattr(module, "__file__", None))
            and not file.startswith(python_folders())
            and (place := Path(file).absolute())
        }


def _plain(module: ModuleType) -> dict[str, Any]:
    """Return a module's settings, which a notebook may have changed since it was imported."""
    return {
        name: value
        for name, value in vars(module).items()
        if not name.startswith("_") and isinstance(value, Number | str | None)
    }


def _is_imported_by_name(function: Callable[..., Any]) -> bool:
    return function.__module__ != "__main__" and "<locals>" not in function.__qualname__


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also takes a helper under `functools.cache`, which would be looked up by name in a worker."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.packages: set[str] = set()
        """Those whose modules, functions or classes the pickle names."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.packages.add(value.__name__.partition(".")[0])
        elif isinstance(value, FunctionType | type) and _is_imported_by_name(value):
            self.packages.add(str(value.__module__).partition(".")[0])
        if isinstance(value, _CACHED) and not _is_imported_by_name(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


class _Fingerprinter(_Pickler):
    """Leaves out of a pickle what differs between two Python sessions that ran the same code."""

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:  # pickle would tell apart equal texts that are different objects
            return value.encode("utf-8", "surrogatepass") + b"."
        if type(value) in (set, frozenset) and all(type(item) is str for item in value):
            return ["set", *sorted(value)]
        if isinstance(value, CodeType):  # without its cell's file and its line numbers
            names = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
            counts = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            code = value.co_code + value.co_exceptiontable
            return [code.hex(), repr(names), *counts, *value.co_consts]
        return None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Method):  # without what it has cached
            return tuple, (), [getattr(value, field.name) for field in fields(value)]
        reduced = super().reducer_override(value)
        if isinstance(value, type) and reduced is not NotImplemented:
            make, arguments, *state = reduced
            return make, tuple(a for a in arguments if not _is_a_random_id(a)), *state
        return reduced


def _is_a_random_id(argument: Any) -> bool:
    """Whether this is the number by which cloudpickle knows a class again."""
    return isinstance(argument, str) and bool(re.fullmatch("[0-9a-f]{32}", argument))
